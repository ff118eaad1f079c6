namespace SaeFast.Estimators;

/// <summary>A linear model of the areas' normal data, whose variances ψ are known. Any scale can wrap it.</summary>
internal abstract class AreaModel : FittedModel
{
    /// <summary>Whether it predicts x′β̂ alone.</summary>
    public bool FixedOnly { get; set; }

    /// <summary>The data, with their first regression.</summary>
    public abstract SyntheticFit Start { get; }

    /// <summary>Gives a run its estimates on a scale, their errors and intervals, and the fit's account of itself.</summary>
    public void Write(Estimation run, Transform transform)
    {
        ModelScale scale = new(transform, run.AreProportions);
        FittedModel whole = scale.Around(this, run.Work);
        whole.Predict(run.Estimates);
        Describe(run);
        Start.Smoother.Describe(run);

        // The intervals need no resampling, so a study that leaves that out still has them.
        run.Posterior = new(() => Posterior(run, transform), scale);
        if (run.Options.Mse != MseMethod.None && !(scale.IsLinear && HasNormalIntervals(run)))
        {
            double[] centres = new double[Count];
            Predict(centres);
            _ = run.Posterior.WriteIntervals(run, centres);
        }

        run.Truth = () => Truth(scale);
        ModelErrors.Write(run, whole);
        run.Covariance = run.NeedsCovariance && !FixedOnly ? Covariance(scale.IsLinear ? run.Mse : null) : null;
    }

    /// <summary>The true values under its fit, with the parameters known but for β.</summary>
    public FittedTruth Truth(ModelScale scale)
    {
        // The areas' own data tell of their true values also where the estimates leave them out.
        AreaModel full = (AreaModel)MemberwiseClone();
        full.FixedOnly = false;
        ErrorCovariance covariance = full.Covariance(null);
        (double[] means, double[] variances) = (new double[Count], [.. covariance.Variances]);
        full.Predict(means);
        scale.Undo(means, variances);
        return new(means, variances, covariance, scale);
    }

    /// <summary>Writes the coefficients, the parameters, the areas' weights and the warnings.</summary>
    protected abstract void Describe(Estimation run);

    /// <summary>Whether, without a transform, its intervals follow from its MSE and not from the posterior.</summary>
    protected abstract bool HasNormalIntervals(Estimation run);

    protected abstract AreaPosterior Posterior(Estimation run, Transform transform);

    /// <summary>That of the best predictors' errors, with the parameters known but for β.</summary>
    /// <param name="mse">Their MSEs, if those are on the model's scale. What they add to an independent area's error is its own.</param>
    protected abstract ErrorCovariance Covariance(double[]? mse);
}
