namespace SaeFast.Estimators;

/// <summary>Normal data on a model's own scale, on which Fay-Herriot fits can choose its terms and check it.</summary>
internal static class WorkingAreas
{
    // A site that only tilts its area has no precision. It keeps this share of that at the likelihood's peak.
    private const double LeastShare = 1e-6;

    /// <summary>The sites of the model with independent effects, at the mode of its hyperparameters.</summary>
    public static AreaData Of(HierarchicalBayes settings, AreaData data, Work work)
    {
        HierarchicalBayes independent = new()
        {
            Family = settings.Family,
            Link = settings.Link,
            Exposures = settings.Exposures,
            CountsAreWeighted = settings.CountsAreWeighted,
            Prior = VariancePrior.PenalisedOn(1),
        };
        Estimation scratch = new(data, new EstimateOptions(), work);
        LatentModel model = new(new BayesModel(independent, [data], scratch), new EffectStructure(), scratch);
        HyperSurface surface = new(model, work);
        Site[] sites = surface.Anchor([.. HyperMode.Find(surface)[0].Centre]).Sites;

        (double[] values, double[] variances) = (new double[sites.Length], new double[sites.Length]);
        foreach ((int i, Site site) in sites.Index())
        {
            bool isSampled = model.Likelihood.Precisions[i] > 0;
            variances[i] = isSampled ? 1 / Math.Max(site.Precision, LeastShare * model.Likelihood.Peak(i).Precision) : double.NaN;
            values[i] = site.Centre + (site.Slope * variances[i]);
        }

        return new(new Areas(data.Areas.Covariates), new DirectEstimates(values, variances));
    }
}
