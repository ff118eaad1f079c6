namespace SaeFast.Estimators;

/// <summary>
/// The <see cref="AreaPosterior"/> for unit-level estimators. A regression predicts each area's mean, and the area's weighted mean residual
/// is the direct estimate of what it misses. That one's variance comes from the design, so weights and clusters count.
/// </summary>
internal static class ResidualPosterior
{
    /// <summary>From a model without its area effects. Null if the sample is too thin for that.</summary>
    public static AreaPosterior? Of(Estimation run, UnitFit fit, int outcome) => fit.Shared(Invariant($"posterior {outcome}"), null, () =>
    {
        (double[][] residuals, double[][] means) = fit.CommonPart(run.Work.Quiet);
        AreaSamples own = fit.Sample.Outcomes[outcome].With(residuals[outcome], run.Data.Areas);
        return Of(run.Data, own, means[outcome], fit.Sample.Links);
    });

    /// <summary>From a linear model in the covariates if their area means are known, and else from the answers alone.</summary>
    public static AreaPosterior? Of(Estimation run)
    {
        try
        {
            return run.Data.Units is { HasAreaMeans: true } units
                ? Of(run, units.Fit(run.Data, new UnitModel(), run.Work.Quiet), 0)
                : Of(run.Data, run.Data.Samples!, new double[run.Estimates.Length]);
        }
        catch (EstimationException)
        {
            return null;
        }
    }

    /// <summary>The areas' mean residuals about a constant, with pooled variances. Null if the sample is too thin for that.</summary>
    public static SyntheticFit? Regression(AreaData data, AreaSamples residuals)
    {
        DirectEstimates source = data.Smoothing == Smoothing.WithinAreas ? UnitVariances.Of(residuals) : residuals.Direct;
        VarianceSmoother smoother = VarianceSmoother.Fit(Smoothing.Pooled, source, null);
        if (!smoother.IsFitted || residuals.Direct.SampledCount < 3)
        {
            return null;
        }

        double[] smoothed = new double[residuals.Direct.Values.Length];
        smoother.Apply(residuals.Direct, null, smoothed);
        return SyntheticFit.Of(Covariates.InterceptOnly(smoothed.Length), residuals.Direct.Values, smoothed, smoother);
    }

    /// <summary>The same for one outcome's residuals from a model without its area effects.</summary>
    public static SyntheticFit? Regression(Estimation run, UnitFit fit, int outcome) =>
        Regression(run.Data, fit.Sample.Outcomes[outcome].With(fit.CommonPart(run.Work).Residuals[outcome], run.Data.Areas));

    private static AreaPosterior? Of(AreaData data, AreaSamples residuals, double[] predictions, LinkedAreas? links = null)
    {
        if (Regression(data, residuals) is not SyntheticFit fit)
        {
            return null;
        }

        // The periods' means are estimated too, and their errors are shared by all areas.
        if (links?.Lattice is { HasPeriodMeans: true, Panel: Panel panel })
        {
            fit = fit.On(fit.Covariates!.WithPeriods(panel, fit.Precisions));
        }

        Lattice? lattice = links?.Lattice.WithCorrelationsOf(residuals);
        EffectModelOf? effects = lattice is null
            ? null
            : new SpaceTimeModel(lattice, links!.Free, fit, VarianceFit.Reml, null, new Work(1)).Effects();
        return AreaPosterior.Of(data, residuals, fit, 1, Transform.None, effects, predictions);
    }
}
