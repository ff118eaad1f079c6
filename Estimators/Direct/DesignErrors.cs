namespace SaeFast.Estimators;

/// <summary>What estimators share whose errors rest on the design alone.</summary>
internal static class DesignErrors
{
    /// <summary>Fills in what direct estimators share, once the estimates and their variances are in place.</summary>
    public static AreaEstimates Finish(Estimation run, AreaSamples? ofMeans = null)
    {
        for (int i = 0; i < run.Estimates.Length; i++)
        {
            bool sampled = !double.IsNaN(run.Estimates[i]);
            run.Weights[i] = sampled ? 1 : double.NaN;
            run.Mse[i] = sampled && run.MseMethod != MseMethod.None
                ? DirectEstimates.WithoutNoise(run.Mse[i], run.Estimates[i])
                : double.NaN;
        }

        Flag(run);
        run.Intervals = run.Data.Direct.EffectiveSizes is double[] sizes ? DirectIntervals.OfEffectiveSizes(run, sizes)
            : ofMeans is null ? null
            : run.Indicator is { Kind: Indicator.Form.Quantile } quantile
                ? QuantileIntervals.Of(run, ofMeans.Survey.Source!.Value.Set, quantile.Value)
            : DirectIntervals.Of(run, ofMeans);
        return new AreaEstimates(run);
    }

    /// <summary>Gives design variances their degrees of freedom, and flags those that are zero.</summary>
    public static void Flag(Estimation run)
    {
        DirectEstimates direct = run.Data.Direct;
        run.AreDesignBased = true;
        if (run.Data.Samples is not null)
        {
            run.DegreesOfFreedom = Array.ConvertAll(direct.PsuCounts!, m => Math.Max(1, m - 1));
        }

        // An area whose units were all observed is exact. Anywhere else a zero only shows that the few answers agreed.
        run.Flag(
            i => run.Mse[i] == 0 && !(direct.SampleSizes?[i] >= run.Data.Areas.Sizes?[i]),
            AreaNotes.ZeroVariance,
            Problem.ZeroDirectVariance,
            "the direct variance is zero, which gives no CV.");
    }
}
