using MathNet.Numerics.Distributions;
using MathNet.Numerics.Integration;

namespace SaeFast.Estimators;

/// <summary>The scale on which a model holds.</summary>
public enum Transform
{
    /// <summary>That of the direct estimates.</summary>
    None,

    /// <summary>The logarithm (Maiti 2004).</summary>
    Log,

    /// <summary>The arcsine of the square root of a proportion.</summary>
    Arcsin,

    /// <summary>The log odds of a proportion.</summary>
    Logit,

    /// <summary>For <see cref="EmpiricalBest"/>: the logarithm after adding a shift, which is estimated.</summary>
    ShiftedLog,

    /// <summary>For <see cref="EmpiricalBest"/>: Box and Cox's power, which is estimated from 0 to 2.</summary>
    BoxCox,
}

/// <summary>Takes the direct estimates to a model's scale, and the model's normal distributions back from it.</summary>
/// <param name="Transform">The scale.</param>
/// <param name="OfProportions">Whether the values that come back stop at 1.</param>
internal readonly record struct ModelScale(Transform Transform, bool OfProportions)
{
    private static readonly Lazy<GaussLegendreRule> Rule = new(() => new(-1, 1, 24));

    public bool IsLinear => Transform == Transform.None;

    /// <summary>The normal data on which a linear model of this scale is fitted.</summary>
    /// <param name="run">The run, which gets the warnings.</param>
    /// <param name="transform">The scale.</param>
    /// <param name="fit">How a model of independent areas estimates their variance.</param>
    /// <param name="linked">Fits the model to any such data, if its areas are not independent.</param>
    public static SyntheticFit Fit(
        Estimation run, Transform transform, VarianceFit fit = VarianceFit.Reml, Func<SyntheticFit, SingleModel>? linked = null)
    {
        if (transform == Transform.None)
        {
            return run.Data.Synthetic;
        }

        return transform == Transform.Log && run.Data.HasGivenVariances
            ? OfLogarithms(run)
            : WorkingData.Fit(run, EffectiveSample.Of(run, transform), fit, linked);
    }

    /// <summary>One of the scales of direct estimates.</summary>
    public static Transform Checked(Transform value) =>
        Guard.That(value is >= 0 and <= Transform.Logit, value, "one for direct estimates", nameof(Transform));

    public static void RequireProportions(Estimation run)
    {
        run.AreProportions = true;
        if (Array.FindIndex(run.Data.Direct.Values, h => h is < 0 or > 1) is int area and >= 0)
        {
            throw new EstimationException(
                Problem.BadFamily, $"This model needs proportions, but {run.Data.Areas.Describe(area)} is outside [0, 1].");
        }
    }

    /// <summary>The model of the values, given that of their predictors.</summary>
    public FittedModel Around(AreaModel model, Work work) => IsLinear ? model : new ScaledModel(model, model, this, work);

    /// <summary>A value on the model's scale. One at an end of its range is taken as just inside, so that it stays finite.</summary>
    public double Apply(double value) => Transform switch
    {
        Transform.None => value,
        Transform.Log => Math.Log(Math.Max(1 / Guard.Largest, value)),
        Transform.Arcsin => Math.Asin(Math.Sqrt(Math.Clamp(value, 0, 1))),
        _ => Math.Log(Math.Max(1e-15, value) / Math.Max(1e-15, 1 - value)),
    };

    /// <summary>A value of the model's scale on that of the direct estimates.</summary>
    public double Undo(double value) => Transform switch
    {
        Transform.None => value,
        Transform.Log => Math.Exp(OfProportions ? Math.Min(0, value) : value),
        Transform.Arcsin => Math.Pow(Math.Sin(Math.Clamp(value, 0, Math.PI / 2)), 2),
        _ => 1 / (1 + Math.Exp(-value)),
    };

    /// <summary>Turns the means and variances of normal values into those on the scale of the direct estimates.</summary>
    public void Undo(double[] means, double[] variances)
    {
        if (Transform == Transform.Logit)
        {
            ShareMoments.OfLogOdds(means, variances);
        }
        else if (Transform == Transform.Arcsin)
        {
            ShareMoments.OfArcsines(means, variances, Rule.Value.Abscissas, Rule.Value.Weights);
        }

        for (int i = 0; Transform == Transform.Log && i < means.Length; i++)
        {
            (means[i], variances[i]) = Lognormal(means[i], variances[i]);
        }
    }

    /// <summary>Transforms the ends of intervals back, in place. They then hold the run's estimates.</summary>
    public (double[] Lower, double[] Upper) Undo(Estimation run, (double[] Lower, double[] Upper) intervals)
    {
        (double[] lower, double[] upper) = intervals;
        for (int i = 0; !IsLinear && i < lower.Length; i++)
        {
            lower[i] = Math.Min(Undo(lower[i]), run.Estimates[i]);
            upper[i] = Math.Max(Undo(upper[i]), run.Estimates[i]);

            // No finite logarithm gives an area without a case. It is held once the end is less than one case.
            if (OfProportions && Transform != Transform.Arcsin && run.Data is { Samples: not null, Areas.Sizes: double[] sizes })
            {
                double direct = run.Data.Direct.Values[i];
                lower[i] = lower[i] * sizes[i] < 1 && !(direct > 0) ? 0 : lower[i];
                upper[i] = (1 - upper[i]) * sizes[i] < 1 && !(direct < 1) ? 1 : upper[i];
            }
        }

        return intervals;
    }

    /// <summary>Maiti's (2004) model of log H, with the variance ψ/H².</summary>
    private static SyntheticFit OfLogarithms(Estimation run)
    {
        DirectEstimates direct = run.Data.Direct;
        VarianceSmoother smoother = VarianceSmoother.Of(run.Data, isExcused: h => h <= 0);
        run.Flag(i => direct.Values[i] <= 0, AreaNotes.NotPositive, Problem.NoLogarithm,
            "the direct estimate is not positive, so the model treats the area as unsampled.");
        double[] logs = Array.ConvertAll(direct.Values, h => h > 0 ? Math.Log(h) : double.NaN);
        double[] variances = [.. direct.Values.Zip(direct.Variances, (h, v) => h > 0 ? v / (h * h) : double.PositiveInfinity)];
        return SyntheticFit.Of(run.Data.Areas.Covariates, logs, variances, smoother);
    }

    private (double Mean, double Variance) Lognormal(double mean, double variance)
    {
        double value = Math.Exp(mean + (variance / 2));
        double deviation = Math.Sqrt(variance);
        if (!OfProportions || mean + (2 * variance) < -8 * deviation)
        {
            return (value, value * value * (Math.Exp(variance) - 1));
        }

        // E min(1, exp η)ᵏ = exp(kμ + k²σ²/2)·Φ(−(μ + kσ²)/σ) + Φ(μ/σ).
        double Moment(int k) => Normal.CDF(0, 1, mean / deviation)
            + Math.Exp((k * mean) + (k * k * variance / 2) + Math.Log(Normal.CDF(0, 1, -(mean + (k * variance)) / deviation)));
        return variance > 0 ? (Moment(1), Math.Max(0, Moment(2) - Math.Pow(Moment(1), 2))) : (Math.Min(1, value), 0);
    }
}
