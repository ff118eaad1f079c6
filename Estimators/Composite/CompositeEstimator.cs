namespace SaeFast.Estimators;

/// <summary>The squared bias that is added to a synthetic or composite estimator's variance to give its MSE.</summary>
public enum SquaredBias
{
    /// <summary>What area effects of the adjusted Fay-Herriot variance would cause. The others can be far too small.</summary>
    Model,

    /// <summary>λ(1 − λ)ψ, which is right if the weight λ is the best one (Čiginas 2021, eq. 9).</summary>
    Balanced,

    /// <summary>The mean of the areas' own terms, at least 0 (Čiginas 2020, eq. 20).</summary>
    Common,

    /// <summary>The same, as if the estimate and the direct estimate were independent (Čiginas 2020, eq. 21).</summary>
    CommonSimple,

    /// <summary>The area's own (estimate − H)² less that difference's variance, which can be negative (Čiginas 2020, eq. 7).</summary>
    PerArea,
}

/// <summary>An estimator that combines the direct estimates H with the regression-synthetic ones S. An unsampled area gets S.</summary>
public abstract class CompositeEstimator : Estimator
{
    private protected CompositeEstimator()
    {
    }

    /// <summary>The squared bias in the MSE.</summary>
    public SquaredBias Bias { get; init => field = Guard.Defined(value); }

    /// <summary>The scale on which S is linear in the covariates. The variances ψ then follow from S.</summary>
    public Transform Transform { get; init => field = ModelScale.Checked(value); }

    /// <summary>
    /// Where the variances come from by which δ, θ and the two-step weights are chosen: <see cref="MseMethod.Analytic"/> or
    /// <see cref="MseMethod.Bootstrap"/>. Null, the default, takes those of the errors, so a bootstrap then moves the estimates too.
    /// </summary>
    public MseMethod? Tuning
    {
        get;
        init => field = Guard.That(value is null or MseMethod.Analytic or MseMethod.Bootstrap, value, "Analytic or Bootstrap");
    }

    internal override AreaData Select(AreaData data, InformationCriterion criterion, Transform scale, Work work) =>
        base.Select(data, criterion, Transform == Transform.None ? scale : Transform, work);

    /// <summary>Settles the estimator's constants on the whole sample. Every replicate then keeps them.</summary>
    private protected abstract Composition Tune(Estimation run, SyntheticFit fit);

    /// <summary>The replicates by which some constants are chosen. Null if formulas take their place.</summary>
    private protected DesignReplicates? TuningReplicates(Estimation run, SyntheticFit fit, string constants)
    {
        if (Tuning is null && run.MseMethod == MseMethod.Bootstrap)
        {
            run.Warn(Problem.Substitution, $"The bootstrap also chooses {constants}, so the estimates differ from those with analytic errors.");
        }

        return (Tuning ?? run.MseMethod) == MseMethod.Bootstrap ? run.Replicates : null;
    }

    private protected override SyntheticFit? CheckedModel(Estimation run) => ModelScale.Fit(run, Transform);

    private protected sealed override AreaEstimates Compute(Estimation run)
    {
        CompositeScale scale = new(run, Transform);
        SyntheticFit fit = scale.Fit;
        if (run.MseMethod != MseMethod.None && Bias == SquaredBias.Model)
        {
            FayHerriot.RequireAreasForAdjustedFit(fit, Problem.TooFewAreasForModelBias, "The model's squared bias");
        }

        Composition composition = Tune(run, fit);
        composition.Evaluate(fit, run.Estimates, run.Weights, run.Work.Stage(0.8, 0.85));
        scale.Describe(run, composition);
        if (run.MseMethod != MseMethod.None)
        {
            CompositeMse.Compute(run, scale, composition, Bias);

            // The intervals are those of the Fay-Herriot model's posterior. On a scale they are its own, widened to hold the estimates.
            run.Posterior = PosteriorSource.Of(run, Transform);
            _ = Bias == SquaredBias.Model ? run.Posterior.WriteIntervals(run, Transform == Transform.None ? run.Estimates : null) : null;
        }

        return new AreaEstimates(run);
    }
}
