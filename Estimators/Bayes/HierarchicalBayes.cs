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
/// normal about θ. The identity link is integrated numerically. Other models run Markov chains until those have converged.
/// </summary>
public sealed class HierarchicalBayes : Estimator
{
    private readonly Lock gate = new();
    private (EstimateOptions Options, ChainSet Chains)? joint;

    /// <summary>The link. It does not apply to counts.</summary>
    public Link Link { get; init => field = Guard.Defined(value); }

    /// <summary>Gaussian, the default, or Poisson: the data are counts with the mean θ = c·exp(x′β + v) (Elazar's model B).</summary>
    public Family Family { get; init => field = Guard.That(value is Family.Gaussian or Family.Poisson, value, "Gaussian or Poisson"); }

    /// <summary>Each area's c, which the log-share link needs. For counts the default is 1.</summary>
    public IReadOnlyList<double>? Exposures { get; init => field = value?.ToArray(); }

    /// <summary>The prior of the area effects' variance. The default is flat in their standard deviation.</summary>
    public VariancePrior Prior { get; init => field = value ?? throw new ArgumentNullException(nameof(value)); } =
        VariancePrior.UniformStandardDeviation;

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

    /// <summary>Whether the result has <see cref="AreaEstimates.Draws"/>: from 1,000 to 2,000 of them.</summary>
    public bool KeepDraws { get; init; }

    /// <summary>Whether even the normal model is sampled, which tests the sampler.</summary>
    internal bool AlwaysSamples { get; init; }

    private Transform Scale => Link == Link.Log ? Transform.Log : Link == Link.Logit ? Transform.Logit : Transform.None;

    private protected override SyntheticFit? CheckedModel(Estimation run) => Family != Family.Gaussian || Link == Link.LogShare
        ? null
        : ModelScale.Fit(run, Scale);

    private protected override AreaEstimates Compute(Estimation run)
    {
        AreaData[] outcomes = Outcomes.Count > 0 ? [.. Outcomes] : [run.Data];
        int outcome = JointOutcomes.IndexOf(outcomes, run.Data);
        BayesModel model = new(this, outcomes, run);
        run.UseMse(MseMethod.Analytic, "Its errors are the posterior's own.");
        if (model.Likelihoods[0].Form == LikelihoodForm.Identity && !AlwaysSamples)
        {
            new NormalPosterior(model, run.Work).Write(run, KeepDraws);
        }
        else
        {
            Chains(model, run).Write(run, outcome);
        }

        if (run.Data is { Samples: not null, Areas.Sizes: not null } && Prior == VariancePrior.UniformStandardDeviation
            && CoefficientPriors.Count == 0 && Link != Link.LogShare && !AlwaysSamples && run.MseMethod != MseMethod.None)
        {
            run.Intervals = IntervalsOfFiniteAreas(run);
        }

        if (model.HasInfiniteVariance)
        {
            bool Lacks(int i) => double.IsNaN(run.Data.Direct.Values[i]);
            run.Flag(Lacks, AreaNotes.NoVariance, Problem.ImproperPosterior,
                "the posterior variance is infinite, since so few areas are sampled.");
            Enumerable.Range(0, run.Mse.Length).Where(Lacks).ToList().ForEach(i => run.Mse[i] = double.NaN);
        }

        if (run.MseMethod == MseMethod.None)
        {
            Array.Fill(run.Mse, double.NaN);
            run.Intervals = null;
        }

        return new AreaEstimates(run);
    }

    /// <summary>Those of <see cref="AreaPosterior"/>, which allow for the areas' sizes.</summary>
    private (double[] Lower, double[] Upper) IntervalsOfFiniteAreas(Estimation run)
    {
        if (Link == Link.Identity)
        {
            return run.Data.Posterior.About(run.Estimates, run.Options.Level);
        }

        AreaPosterior posterior = run.Data.PosteriorOf(ModelScale.Fit(new(run.Data, run.Options, run.Work.Quiet), Scale));
        return new ModelScale(Scale, run.AreProportions).Undo(run, posterior.About(posterior.Means, run.Options.Level));
    }

    /// <summary>A joint model's outcomes share one run.</summary>
    private ChainSet Chains(BayesModel model, Estimation run)
    {
        if (Outcomes.Count < 2)
        {
            return new ChainSet(model, run.Options.Seed, KeepDraws, run.Work);
        }

        lock (gate)
        {
            joint = joint?.Options.Seed == run.Options.Seed
                ? joint
                : (run.Options, new ChainSet(model, run.Options.Seed, KeepDraws, run.Work));
            return joint.Value.Chains;
        }
    }
}
