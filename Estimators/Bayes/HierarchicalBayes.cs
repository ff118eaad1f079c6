namespace SaeFast.Estimators;

/// <summary>The function of an area's value θ that the regression describes.</summary>
public enum Link
{
    /// <summary>θ itself.</summary>
    Identity,

    /// <summary>log θ.</summary>
    Log,

    /// <summary>log(θ/(1 − θ)), for a proportion.</summary>
    Logit,

    /// <summary>log(θ/(θ + c)), with the exposure c (You, Rao and Dick 2004).</summary>
    LogShare,
}

/// <summary>
/// The hierarchical Bayes estimator: the posterior mean, variance and quantiles of θ, where link(θ) = x′β + v and the direct estimate is
/// normal about θ. The identity link is integrated numerically, as is any model with a <see cref="Structure"/>, of binomial counts, or
/// with a penalised-complexity prior. Other models run Markov chains until those have converged.
/// </summary>
public sealed class HierarchicalBayes : Estimator
{
    private readonly Lock gate = new();
    private ((long Seed, bool KeepsDraws) Key, ChainSet Chains)? joint;

    /// <summary>The link. It does not apply to counts.</summary>
    public Link Link { get; init => field = Guard.Defined(value); }

    /// <summary>
    /// Gaussian, the default. Poisson: the data are counts with the mean θ = c·exp(x′β + v) (Elazar's model B). Those of a
    /// survey are weighted, and count as their effective numbers of cases. Binomial: a survey's
    /// answers are beta-binomial counts in its clusters, or direct estimates are binomial shares of their effective sample sizes.
    /// </summary>
    public Family Family
    {
        get;
        init => field = Guard.That(value is Family.Gaussian or Family.Poisson or Family.Binomial, value, "Gaussian, Poisson or Binomial");
    }

    /// <summary>Neighbours, which make the area effects BYM2, and periods. Without it the areas' effects are independent.</summary>
    public EffectStructure? Structure { get; init; }

    /// <summary>Each area's c, which the log-share link needs. For counts the default is 1.</summary>
    public IReadOnlyList<double>? Exposures { get; init => field = value?.ToArray(); }

    /// <summary>
    /// The prior of the area effects' variance. Unless it is set, it is flat in their standard deviation; but a binomial model, or one
    /// with a <see cref="Structure"/>, then takes a penalised-complexity prior on its own scale, and one of over 10
    /// outcomes the half-t prior with the scale 1 and 10 degrees of freedom.
    /// </summary>
    public VariancePrior Prior
    {
        get => GivenPrior ?? VariancePrior.UniformStandardDeviation;
        init => GivenPrior = value ?? throw new ArgumentNullException(nameof(value));
    }

    /// <summary>Normal priors of coefficients, by name. The others are flat. In a joint model a name may begin "outcome:".</summary>
    public IReadOnlyDictionary<string, (double Mean, double StandardDeviation)> CoefficientPriors
    {
        get;
        init => field = Guard.That(
            value.Values.All(prior => Guard.IsNumber(prior.Mean) && prior.StandardDeviation is >= 1e-60 and <= Guard.Largest),
            value.ToDictionary(), "numbers, with positive standard deviations");
    } = new Dictionary<string, (double, double)>();

    /// <summary>Counts that are modelled together, with correlated area effects. The one to be estimated must be one of them.</summary>
    public IReadOnlyList<AreaData> Outcomes { get; init => field = JointOutcomes.Checked(value, 0); } = [];

    /// <summary>
    /// Whether the estimate is the regression alone, without the area's own effects (Kubacki 2004). Its MSE is then its posterior mean
    /// squared distance from the area's value.
    /// </summary>
    public bool FixedOnly { get; init; }

    /// <summary>Whether a table's counts are a survey's weighted estimates, with the variances that it gives them.</summary>
    public bool CountsAreWeighted { get; init; }

    /// <summary>
    /// For weighted counts: whether what the design adds to their covariances is a second effect on the log scale, as in Elazar's
    /// model B. Without it each count is only scaled down, and the outcomes' sampling errors count as independent. A table then needs
    /// its sample sizes, and the areas' populations for <see cref="Exposures"/>.
    /// </summary>
    public bool SamplingEffects { get; init; }

    /// <summary>For those, a table's covariances in each area, of the pairs of outcomes (0, 1), (0, 2), …, (1, 2) and so on.</summary>
    public IReadOnlyList<IReadOnlyList<double>>? SamplingCovariances
    {
        get;
        init => field = value?.Select(pair => pair.ToArray()).ToArray();
    }

    /// <summary>Whether the result has <see cref="AreaEstimates.Draws"/>: from 1,000 to 2,000 of them.</summary>
    public bool KeepDraws { get; init; }

    /// <summary>Whether even the normal model is sampled, which tests the sampler.</summary>
    internal bool AlwaysSamples { get; init; }

    internal VariancePrior? GivenPrior { get; init; }

    /// <summary>Whether it is integrated as a latent Gaussian model.</summary>
    internal bool IsLatent =>
        Structure is { Neighbours: not null } or { Panel: not null } || Family == Family.Binomial || GivenPrior?.Rate is not null;

    /// <summary>The scale of the Fay-Herriot model that is like this one. Null if there is none.</summary>
    private Transform? Scale => (Family, Link) switch
    {
        (Family.Binomial, _) or (Family.Gaussian, Link.Logit) => Transform.Logit,
        (Family.Gaussian, Link.Log) => Transform.Log,
        (Family.Gaussian, Link.Identity) => Transform.None,
        _ => null,
    };

    internal override AreaData Select(AreaData data, InformationCriterion criterion, Transform scale, Work work)
    {
        if (Family == Family.Gaussian && Scale is Transform own)
        {
            return base.Select(data, criterion, own == Transform.None ? scale : own, work);
        }

        AreaData working = WorkingAreas.Of(this, data, work);
        return data.With(base.Select(working, criterion, Transform.None, work).Areas.Covariates);
    }

    private protected override SyntheticFit? CheckedModel(Estimation run)
    {
        SyntheticFit? all = Family == Family.Binomial ? WorkingAreas.Of(this, run.Data, run.Work).Synthetic
            : Scale is Transform scale ? ModelScale.Fit(run, scale)
            : null;
        return all?.InLastPeriod(Structure?.Panel);
    }

    private protected override AreaEstimates Compute(Estimation run)
    {
        AreaData[] outcomes = Outcomes.Count > 0 ? [.. Outcomes] : [run.Data];
        int outcome = JointOutcomes.IndexOf(outcomes, run.Data);
        if (IsLatent && outcomes.Length > 1)
        {
            throw new EstimationException(Problem.BadModel,
                "A joint model's effects have a covariance matrix, but BYM2, the walks and a penalised-complexity prior are "
                + "defined for one variance. Estimate each outcome by itself.");
        }

        if (Structure?.Panel is Panel panel)
        {
            ArgumentOutOfRangeException.ThrowIfNotEqual(panel.Areas.Length, run.Data.Areas.Count, nameof(Structure));
            run.Panel = panel;
        }

        BayesModel model = new(this, outcomes, run);
        run.UseMse(MseMethod.Analytic, "Its errors are the posterior's own.");
        run.NeedsCovariance = run.Options.Ensemble is not null;
        if (IsLatent)
        {
            LatentModel latent = new(model, Structure ?? new(), run);
            bool isOfSurvey = GivenPrior is null && run.Data.Samples is not null;
            new LatentPosterior(latent, isOfSurvey, run.Work).Write(run, KeepDraws || run.NeedsCovariance);
        }
        else if (model.Likelihoods[0].Form == LikelihoodForm.Identity && !AlwaysSamples)
        {
            new NormalPosterior(model, run.Work).Write(run, KeepDraws);
        }
        else
        {
            Chains(model, run).Write(run, outcome);
        }

        bool hasDefaultPriors = !IsLatent && Prior == VariancePrior.UniformStandardDeviation && CoefficientPriors.Count == 0;
        run.Posterior = Scale is Transform scale ? PosteriorSource.Of(run, scale) : PosteriorSource.None;
        if (run.Data is { Samples: not null, Areas.Sizes: not null } && hasDefaultPriors && Scale is not null
            && !AlwaysSamples && run.MseMethod != MseMethod.None)
        {
            // These intervals allow for the areas' sizes.
            _ = run.Posterior.WriteIntervals(run, Scale == Transform.None ? run.Estimates : null);
        }

        if (run is { NeedsCovariance: true, Covariance: null })
        {
            run.Covariance = DrawnCovariance.OfPosterior(run.Draws!.AreaValues);
            run.Draws = KeepDraws ? run.Draws : null;
        }

        if (model.HasInfiniteVariance)
        {
            bool Lacks(int i) => double.IsNaN(run.Data.Direct.Values[i]);
            run.Flag(Lacks, AreaNotes.NoVariance, Problem.ImproperPosterior,
                "the posterior variance is infinite, since so few areas are sampled.");
            Enumerable.Range(0, run.Mse.Length).Where(Lacks).ToList().ForEach(i => run.Mse[i] = double.NaN);
        }

        PosteriorSummaries summaries = new(model, outcome, run);
        if (FixedOnly)
        {
            run.Regression = summaries.Regression();
            Array.Clear(run.Weights);
        }

        if (run.Options.Ensemble is not null)
        {
            FittedTruth truth = summaries.Truth();
            run.Truth = () => truth;
        }

        if (run.MseMethod == MseMethod.None)
        {
            Array.Fill(run.Mse, double.NaN);
            Array.Fill(run.Changes?.Mse ?? [], double.NaN);
            run.Intervals = null;
        }

        return new AreaEstimates(run);
    }

    /// <summary>A joint model's outcomes share one run.</summary>
    private ChainSet Chains(BayesModel model, Estimation run)
    {
        bool keepsDraws = KeepDraws || run.NeedsCovariance;
        if (Outcomes.Count < 2)
        {
            return new ChainSet(model, run.Options.Seed, keepsDraws, run.Work);
        }

        lock (gate)
        {
            joint = joint is not null && joint.Value.Key == (run.Options.Seed, keepsDraws)
                ? joint
                : ((run.Options.Seed, keepsDraws), new ChainSet(model, run.Options.Seed, keepsDraws, run.Work));
            return joint.Value.Chains;
        }
    }
}
