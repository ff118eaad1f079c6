namespace SaeFast.Estimators;

/// <summary>How the direct variances v become the ψ that area-level estimators treat as known.</summary>
public enum Smoothing
{
    /// <summary>ψ = v. Every sampled area then needs a positive variance.</summary>
    None,

    /// <summary>One variance for a unit, pooled over the areas, divided by each area's effective sample size.</summary>
    Pooled,

    /// <summary>The generalised variance function K·N^γ of the area's size, fitted on logarithms (Čiginas 2020).</summary>
    VarianceFunction,
}

/// <summary>A fitted rule for ψ: Scale·a when pooled, Scale·N^Exponent as a variance function.</summary>
internal readonly record struct VarianceSmoother(Smoothing Rule, double Scale, double Exponent)
{
    /// <summary>False if the variances did not determine the rule.</summary>
    public bool IsFitted => Scale is > 0 and < double.PositiveInfinity && double.IsFinite(Exponent);

    /// <summary>Fits the rule to the whole sample, or says why that cannot be done.</summary>
    /// <param name="data">The data.</param>
    /// <param name="isExcused">Tells from its direct estimate that an area needs no usable variance.</param>
    public static VarianceSmoother Of(AreaData data, Predicate<double>? isExcused = null)
    {
        DirectEstimates direct = data.Direct;
        if (data.Smoothing == Smoothing.Pooled && direct.SampleSizes is null)
        {
            throw new EstimationException(Problem.NeedsSampleSizes, "Pooled smoothing needs the areas' sample sizes.");
        }

        double[]? sizes = data.Smoothing == Smoothing.VarianceFunction ? data.Areas.RequireSizes("The variance function") : null;
        for (int i = 0; i < direct.Values.Length; i++)
        {
            if (data.Smoothing == Smoothing.None && !double.IsNaN(direct.Values[i]) && !(direct.Variances[i] > 0)
                && isExcused?.Invoke(direct.Values[i]) != true)
            {
                string fault = direct.Variances[i] == 0 ? "a variance of zero"
                    : data.Samples is null ? "no variance"
                    : "one PSU and so no variance";
                throw new EstimationException(
                    Problem.UnusableVariance, $"A model cannot use {data.Areas.Describe(i)}, which has {fault}.")
                { Area = i };
            }

            if (sizes?[i] == 0 && !double.IsNaN(direct.Values[i]))
            {
                throw new EstimationException(
                    Problem.BadSize, $"The size of {data.Areas.Describe(i)} is 0, yet it has a direct estimate.")
                { Area = i };
            }
        }

        VarianceSmoother smoother = Fit(data.Smoothing, direct, sizes);
        string need = sizes is null ? "an area with a positive variance" : "two areas of different sizes, each with a positive variance";
        return smoother.IsFitted
            ? smoother
            : throw new EstimationException(
                Problem.CannotSmooth, $"The variances cannot be smoothed: that takes {need} from two or more PSUs.");
    }

    public static VarianceSmoother Fit(Smoothing rule, DirectEstimates direct, double[]? sizes) => rule switch
    {
        Smoothing.Pooled => new(rule, PooledUnitVariance(direct), 0),
        Smoothing.VarianceFunction when sizes is not null => FitVarianceFunction(direct, sizes),
        _ => new(rule, rule == Smoothing.None ? 1 : double.NaN, 0),
    };

    /// <summary>Writes ψ. It is infinite in an unsampled area, which so gets no weight in any regression.</summary>
    public void Apply(DirectEstimates direct, double[]? sizes, Span<double> smoothed)
    {
        for (int i = 0; i < smoothed.Length; i++)
        {
            smoothed[i] = double.IsNaN(direct.Values[i]) ? double.PositiveInfinity
                : Rule == Smoothing.Pooled ? Scale * direct.Concentrations![i]
                : Rule == Smoothing.VarianceFunction ? Scale * Math.Pow(sizes![i], Exponent)
                : direct.Variances[i];
        }
    }

    /// <summary>
    /// κ = Σ(m·v/a)/Σ(m − 1). A linearised variance is short by the factor (m − 1)/m, which this undoes.
    /// A variance from a table is taken to be unbiased, so there m − 1 replaces m.
    /// </summary>
    private static double PooledUnitVariance(DirectEstimates direct)
    {
        double sum = 0, freedom = 0, lost = direct.WeightSums is null ? 1 : 0;
        double[] variances = direct.Variances, psus = direct.PsuCounts!, concentrations = direct.Concentrations!;
        for (int i = 0; i < variances.Length; i++)
        {
            if (psus[i] > 1 && !double.IsNaN(variances[i]))
            {
                sum += (psus[i] - lost) * variances[i] / concentrations[i];
                freedom += psus[i] - 1;
            }
        }

        return sum / freedom;
    }

    /// <summary>Least squares of log v on log N, by Welford's updates.</summary>
    private static VarianceSmoother FitVarianceFunction(DirectEstimates direct, double[] sizes)
    {
        double count = 0, meanX = 0, meanY = 0, sxx = 0, sxy = 0;
        for (int i = 0; i < sizes.Length; i++)
        {
            if (direct.Variances[i] > 0 && (direct.PsuCounts is null || direct.PsuCounts[i] > 1))
            {
                double x = Math.Log(sizes[i]), y = Math.Log(direct.Variances[i]), step = x - meanX;
                meanX += step / ++count;
                meanY += (y - meanY) / count;
                sxx += step * (x - meanX);
                sxy += step * (y - meanY);
            }
        }

        return new(Smoothing.VarianceFunction, Math.Exp(meanY - (sxy / sxx * meanX)), sxy / sxx);
    }
}
