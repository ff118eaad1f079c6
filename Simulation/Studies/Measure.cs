namespace SaeFast.Simulation;

/// <summary>What a study measures. An area's measures count only the runs in which it had an estimate.</summary>
public enum Measure
{
    /// <summary>The mean error.</summary>
    Bias,

    /// <summary>The size of the mean error.</summary>
    AbsoluteBias,

    /// <summary>The mean squared error. Its average over areas is Eurarea's AEMSE.</summary>
    Mse,

    /// <summary>The root of the mean squared error.</summary>
    Rmse,

    /// <summary>The size of the mean error over that of the true value.</summary>
    RelativeBias,

    /// <summary>The root mean squared error over the size of the true value.</summary>
    RelativeRmse,

    /// <summary>The median size of the relative error, to within 1%. It has a Monte Carlo error only for a single area.</summary>
    MedianRelativeError,

    /// <summary>The share of the intervals that hold the true value.</summary>
    Coverage,

    /// <summary>The intervals' mean length.</summary>
    Length,

    /// <summary>The mean estimated MSE over the true one, in the runs that gave one.</summary>
    MseRatio,

    /// <summary>
    /// The estimates' standard deviation over that of the true values. This and the next three are always over all areas.
    /// </summary>
    Spread,

    /// <summary>Zhang's ARDE: the mean size of the relative errors, when estimates and true values are each sorted.</summary>
    DistributionError,

    /// <summary>The relative error of the range.</summary>
    RangeError,

    /// <summary>The largest size of a relative error in a run.</summary>
    LargestRelativeError,

    /// <summary>The estimates' variance about their own mean, with the runs less 1 for its divisor.</summary>
    Variance,

    /// <summary>The root of that.</summary>
    StandardDeviation,

    /// <summary>That root over the size of the mean estimate: Gołata's REE from the variance.</summary>
    RelativeDeviation,

    /// <summary>Gołata's ARE: the mean size of the relative error, to within 1%. It has a Monte Carlo error only for one area.</summary>
    MeanRelativeError,
}

/// <summary>A measure with its Monte Carlo standard error. What does not exist is NaN.</summary>
public readonly struct Measured
{
    internal Measured(double value, double standardError) => (Value, StandardError) = (value, standardError);

    /// <summary>The measure.</summary>
    public double Value { get; }

    /// <summary>Its standard error, by a jackknife over 20 groups of runs.</summary>
    public double StandardError { get; }
}
