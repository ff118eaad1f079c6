namespace SaeFast.Estimators;

/// <summary>The moments of the areas' true values given the data, under a fitted area-level model.</summary>
/// <param name="Means">Their means.</param>
/// <param name="Variances">Their variances.</param>
/// <param name="Covariance">How they are correlated.</param>
/// <param name="Scale">The scale on which they are about normal.</param>
internal sealed record FittedTruth(double[] Means, double[] Variances, ErrorCovariance Covariance, ModelScale Scale)
{
    /// <summary>What the values are counts among, if the model is one of rates.</summary>
    public double[]? Exposures { get; init; }

    /// <summary>A composite has no area effects of its own, and takes those of the Fay-Herriot model on its scale.</summary>
    public static FittedTruth Of(CompositeEstimator composite, Estimation run)
    {
        Transform transform = composite is LogisticSynthetic { Transform: Transform.None } ? Transform.Logit : composite.Transform;
        Estimation scratch = new(run.Data, run.Options, run.Work.Quiet);
        IndependentModel model = new(ModelScale.Fit(scratch, transform), VarianceFit.Reml);
        if (model.Variance == 0)
        {
            run.Warn(Problem.Substitution, "The area variance was estimated at zero, so the estimates get hardly any further spread.");
        }

        return model.Truth(new(transform, scratch.AreProportions));
    }

    /// <summary>A lognormal value with the CV c has the skewness c³ + 3c. A share is like one near each end of its range.</summary>
    public double SkewnessOf(int area)
    {
        // The curvature of the scale's inverse, over its squared slope.
        double mean = Means[area];
        double bend = Scale.Transform switch
        {
            Transform.None => 0,
            Transform.Log => 1 / mean,
            _ => (1 - (2 * mean)) / (mean * (1 - mean)) / (Scale.Transform == Transform.Arcsin ? 2 : 1),
        };
        double cv = bend * Math.Sqrt(Variances[area]);
        return double.IsFinite(cv) ? cv * (3 + (cv * cv)) : 0;
    }
}
