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

/// <summary>An estimator that combines the direct estimates H with synthetic ones S. An unsampled area gets S.</summary>
public abstract class CompositeEstimator : Estimator
{
    private (SquaredBias Bias, Transform Transform, SyntheticPart? Source) parts;

    private protected CompositeEstimator()
    {
    }

    /// <summary>The squared bias in the MSE.</summary>
    public SquaredBias Bias { get => parts.Bias; init => parts.Bias = Guard.Defined(value); }

    /// <summary>The scale on which its own regression is linear in the covariates. The variances ψ then follow from S.</summary>
    public Transform Transform { get => parts.Transform; init => parts.Transform = ModelScale.Checked(value); }

    /// <summary>Where S comes from. Null, the default, takes the regression of H on the areas' covariates.</summary>
    public SyntheticPart? Source { get => parts.Source; init => parts.Source = value; }

    /// <summary>
    /// Where the variances come from by which δ, θ and the two-step weights are chosen: <see cref="MseMethod.Analytic"/> or
    /// <see cref="MseMethod.Bootstrap"/>. Null, the default, takes those of the errors, so a bootstrap then moves the estimates too.
    /// </summary>
    public MseMethod? Tuning
    {
        get;
        init => field = Guard.That(value is null or MseMethod.Analytic or MseMethod.Bootstrap, value, "Analytic or Bootstrap");
    }

    /// <summary>Whether its estimates depend on the variance of S.</summary>
    private protected virtual bool TunesOnVariances => false;

    /// <summary>The same kind of composite, with the constants that are best in some samples. Null if it has no constant.</summary>
    internal virtual CompositeEstimator? Oracle(KnownSamples samples, Work work) => null;

    /// <summary>Its own constants, with another composite's synthetic part and squared bias.</summary>
    internal CompositeEstimator WithPartsOf(CompositeEstimator other)
    {
        CompositeEstimator copy = (CompositeEstimator)MemberwiseClone();
        copy.parts = other.parts;
        return copy;
    }

    /// <summary>H, ψ and S in some data, without anything that keeps those in memory.</summary>
    internal SyntheticFit PartsOf(AreaData data, Work work)
    {
        SyntheticFit fit = Scale(new Estimation(data, new() { Mse = MseMethod.None, InStudy = true }, work), needsVariances: false).Fit;
        return fit.Outside is null ? fit : fit.With(fit.Outside with { Posterior = PosteriorSource.None });
    }

    internal override AreaData Select(AreaData data, InformationCriterion criterion, Transform scale, Work work) =>
        Source?.Select(data, criterion, scale, work) ?? base.Select(data, criterion, Transform == Transform.None ? scale : Transform, work);

    /// <summary>Settles the estimator's constants on the whole sample. Every replicate then keeps them.</summary>
    private protected abstract Composition Tune(Estimation run, SyntheticFit fit);

    /// <summary>The replicates by which some constants are chosen. Null if formulas take their place.</summary>
    private protected DesignReplicates? TuningReplicates(Estimation run, SyntheticFit fit, string constants)
    {
        // Where S shares the sample the errors are always a bootstrap's, so there are no other estimates to differ from.
        if (Source is { SharesSample: true })
        {
            return Tuning == MseMethod.Analytic ? null : fit.ReplicatesIn(run);
        }

        if (Tuning is null && run.MseMethod == MseMethod.Bootstrap)
        {
            run.Warn(
                Problem.TunedByBootstrap,
                $"The bootstrap also chooses {constants}, so the estimates differ from those with analytic errors.");
        }

        return (Tuning ?? run.MseMethod) == MseMethod.Bootstrap ? fit.ReplicatesIn(run) : null;
    }

    private protected override SyntheticFit? CheckedModel(Estimation run) =>
        Source is null ? ModelScale.Fit(run, Transform) : Source.CheckedModel(run);

    private protected sealed override AreaEstimates Compute(Estimation run)
    {
        if (Source is { SharesSample: true })
        {
            run.UseMse(MseMethod.Bootstrap, "Its synthetic part rests on the same sample, so its errors come from a bootstrap.");
        }

        CompositeScale scale = Scale(run, TunesOnVariances || run.MseMethod != MseMethod.None);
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
            // The intervals are those of the Fay-Herriot model's posterior. On a scale they are its own, widened to hold the estimates.
            run.Posterior = fit.Outside?.Posterior ?? PosteriorSource.Of(run, Transform);
            double[]? centres = Transform == Transform.None ? run.Estimates : null;
            AreaPosterior? posterior = Bias == SquaredBias.Model ? run.Posterior.WriteIntervals(run, centres) : null;
            CompositeMse.Compute(run, scale, composition, Bias, posterior);
        }

        return new AreaEstimates(run);
    }

    private CompositeScale Scale(Estimation run, bool needsVariances) =>
        Source is null ? new(run, Transform)
        : Transform == Transform.None && this is not LogisticSynthetic ? new(Source.Fit(run, needsVariances))
        : throw new EstimationException(Problem.BadModel, "A scale is that of the composite's own regression, which its source replaces.");
}
