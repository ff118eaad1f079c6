namespace SaeFast.Estimators;

/// <summary>The scale on which a model holds.</summary>
public enum Transform
{
    /// <summary>That of the direct estimates.</summary>
    None,

    /// <summary>Their logarithms (Maiti 2004). An area whose estimate is not positive counts as unsampled.</summary>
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

/// <summary>Takes the direct estimates and their variances to a model's scale.</summary>
internal static class ModelScale
{
    public static SyntheticFit Fit(Estimation run, Transform transform)
    {
        (AreaData data, DirectEstimates direct) = (run.Data, run.Data.Direct);
        if (transform == Transform.None)
        {
            return data.Synthetic;
        }

        bool isLog = transform == Transform.Log;
        VarianceSmoother smoother = VarianceSmoother.Of(data, h => isLog ? h <= 0 : h is 0 or 1 && direct.SampleSizes is not null);
        (double[] values, double[] smoothed) = ([.. direct.Values], new double[data.Areas.Count]);
        smoother.Apply(direct, data.Areas.Sizes, smoothed);
        if (isLog)
        {
            run.Flag(i => values[i] <= 0, AreaNotes.NotPositive, Problem.Substitution,
                "the direct estimate is not positive, so the model treats the area as unsampled.");
        }
        else
        {
            RequireProportions(run);
        }

        double spread = isLog ? 0 : UnitVariance(direct);
        for (int i = 0; i < values.Length; i++)
        {
            (double h, double psi) = (values[i], smoothed[i]);
            (values[i], smoothed[i]) = double.IsNaN(h) || (isLog && h <= 0) ? (double.NaN, double.PositiveInfinity)
                : isLog ? (Math.Log(h), psi / (h * h))
                : smoother.Rule == Smoothing.None && h is > 0 and < 1 ? OfProportion(transform, h, h * (1 - h) / psi, 0)
                : OfProportion(transform, h, psi > 0 ? spread / psi : direct.SampleSizes![i], 0.5);
        }

        return SyntheticFit.Of(data.Areas.Covariates, values, smoothed, smoother);
    }

    public static void RequireProportions(Estimation run)
    {
        run.AreProportions = true;
        if (Array.FindIndex(run.Data.Direct.Values, h => h is < 0 or > 1) is int area and >= 0)
        {
            throw new EstimationException(
                Problem.BadFamily, $"This model needs proportions, but {run.Data.Areas.Describe(area)} is outside [0, 1].");
        }
    }

    /// <summary>The mean p(1 − p) within the areas, which turns a smoothed variance into an effective sample size.</summary>
    private static double UnitVariance(DirectEstimates direct)
    {
        (double H, double N)[] sampled = [.. direct.Values.Select((h, i) => (H: h, N: (double)(direct.SampleSizes?[i] ?? 1)))
            .Where(area => !double.IsNaN(area.H))];
        double within = sampled.Sum(area => area.N * area.H * (1 - area.H)) / sampled.Sum(area => area.N - 1);
        double mean = sampled.Sum(area => area.N * area.H) / sampled.Sum(area => area.N);
        return within is > 0 and < double.PositiveInfinity ? within
            : mean is > 0 and < 1 ? mean * (1 - mean)
            : throw new EstimationException(Problem.BadFamily, "The proportions are all 0 or all 1, so there is nothing to model.");
    }

    /// <summary>The value and its variance, given an effective sample size. The logit adds some units to each side.</summary>
    private static (double Value, double Variance) OfProportion(Transform transform, double h, double size, double added)
    {
        (double yes, double no) = ((size * h) + added, (size * (1 - h)) + added);
        return transform == Transform.Arcsin ? (Math.Asin(Math.Sqrt(h)), 0.25 / size) : (Math.Log(yes / no), (1 / yes) + (1 / no));
    }
}
