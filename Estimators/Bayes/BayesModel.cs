namespace SaeFast.Estimators;

/// <summary>Normal priors as further rows of a regression in the basis: rows·γ is standard normal about the targets.</summary>
internal sealed record PriorRows(double[][] Rows, double[] Targets);

/// <summary>A Bayesian area-level model with its data, checked to have a proper posterior.</summary>
internal sealed class BayesModel
{
    // A flat prior of Σ favours large variances the more, the more outcomes there are. With 20 rare ones it loses all the model's gain.
    private const int MostUnderFlatPrior = 10;

    public BayesModel(HierarchicalBayes settings, AreaData[] outcomes, Estimation run)
    {
        Areas = outcomes[0].Areas;
        BayesLikelihoods observed = new(settings, outcomes, run);
        (Likelihoods, Clusters, SamplingEffect) = (observed.Likelihoods, observed.Clusters, observed.SamplingEffect);
        Populations = observed.Populations();
        Covariates = settings.Structure is { Panel: Panel panel, PeriodEffects: PeriodEffects.Fixed or PeriodEffects.Both }
            ? Areas.Covariates.WithPeriods(panel, Likelihoods[0].Precisions)
            : Areas.Covariates;
        SyntheticFit[] informed = JointOutcomes.Each(outcomes, data => Informed(data, Likelihoods[Array.IndexOf(outcomes, data)]));
        Basis = informed[0].Regression.Basis;
        Names = [.. outcomes.Select((_, k) => outcomes.Length > 1 ? JointOutcomes.NameOf(outcomes, k) : null)];
        if (settings.CoefficientPriors.Keys.Except(CoefficientNames).Except(Covariates.Names).FirstOrDefault() is string unknown)
        {
            throw new EstimationException(
                Problem.BadPrior, $"There is a prior for '{unknown}', but the coefficients are {string.Join(", ", CoefficientNames)}.");
        }

        Unit = Likelihoods[0].Form == LikelihoodForm.Identity ? UnitOf(informed[0]) : 1;
        Prior = settings.GivenPrior ?? (settings.IsLatent ? VariancePrior.PenalisedOn(Unit)
            : outcomes.Length > MostUnderFlatPrior ? VariancePrior.HalfT(1, 10)
            : VariancePrior.UniformStandardDeviation);
        Priors = [.. Names.Select(name => PriorsOf(settings, name))];
        (int spare, int count) = informed.Zip(Priors, (fit, prior) => Spare(fit, prior, settings.Structure?.Panel)).Min();
        Decay = Prior.Decay(spare, outcomes.Length);
        if (Decay <= 0)
        {
            string which = Likelihoods[0].Form >= LikelihoodForm.Poisson ? Bounding(Likelihoods[0]) : "sampled areas";
            int least = count + 1 - (int)(2 * Decay);
            throw new EstimationException(Problem.ImproperPosterior, Invariant(
                $"The posterior is improper: this prior needs at least {least} {which} here, but there are {count}."));
        }

        observed.Describe(run, JointOutcomes.IndexOf(outcomes, run.Data));
    }

    public Areas Areas { get; }

    public Covariates Covariates { get; }

    public VariancePrior Prior { get; }

    public OrthogonalBasis Basis { get; }

    public AreaLikelihood[] Likelihoods { get; }

    /// <summary>The counts in a survey's clusters, for a binomial model. Its likelihood then only stands in for them.</summary>
    public ClusterCounts? Clusters { get; }

    public SamplingEffect? SamplingEffect { get; }

    /// <summary>For each outcome that is a weighted count, what the count in the areas' own populations is.</summary>
    public IFinitePopulation?[] Populations { get; }

    /// <summary>A large standard deviation on the predictor's scale: 1, unless that scale is the data's own.</summary>
    public double Unit { get; }

    public PriorRows[] Priors { get; }

    /// <summary>The outcomes' names. A single one has none.</summary>
    public string?[] Names { get; }

    /// <summary>The power of A by which the posterior of log A falls for large A.</summary>
    public double Decay { get; }

    /// <summary>Whether A has no posterior mean, and so an unsampled area no variance.</summary>
    public bool HasInfiniteVariance => Decay <= 1;

    public string[] CoefficientNames => [.. Names.SelectMany(outcome => Covariates.Names.Select(name => Qualified(outcome, name)))];

    /// <summary>The coefficients, each outcome's standard deviation, and the correlations.</summary>
    public string[] ParameterNames =>
    [
        .. CoefficientNames,
        .. Names.Select(name => name is null ? "area_sd" : $"sd[{name}]"),
        .. Names.SelectMany((name, k) => Names.Take(k).Select(other => $"correlation[{other}, {name}]")),
    ];

    /// <summary>From a mixture whose first quantities are the coefficients.</summary>
    public ImmutableArray<Coefficient> CoefficientsOf(MixtureMoments mixture) => [.. Covariates.Names.Select((name, j) =>
        new Coefficient(name, mixture.Means[j], HasInfiniteVariance ? double.NaN : Math.Sqrt(mixture.Variances[j])))];

    private static string Qualified(string? outcome, string name) => outcome is null ? name : $"{outcome}:{name}";

    /// <summary>Three times the root of the mean squared residual plus the harmonic mean of ψ. It scales with the data.</summary>
    private static double UnitOf(SyntheticFit fit)
    {
        double squares = 0;
        for (int i = 0; i < fit.Values.Length; i++)
        {
            double residual = fit.IsSampled(i) ? fit.Response[i] - fit.Values[i] : 0;
            squares += residual * residual;
        }

        double typical = fit.SampledCount / Spans.Sum(fit.Precisions);
        return 3 * Math.Sqrt((squares / fit.SampledCount) + typical);
    }

    private static string Bounding(AreaLikelihood likelihood) =>
        likelihood.Form == LikelihoodForm.Binomial ? "areas with both kinds of answer" : "areas with a positive count";

    /// <summary>The regression over the areas that bound their predictors on both sides, which a count of 0 does not.</summary>
    private SyntheticFit Informed(AreaData data, AreaLikelihood likelihood)
    {
        if (likelihood.Form == LikelihoodForm.Identity)
        {
            SyntheticFit own = data.Synthetic;
            return Covariates == Areas.Covariates ? own : SyntheticFit.Of(Covariates, own.Direct, own.Smoothed, own.Smoother);
        }

        double[] marks =
            [.. likelihood.Data.Zip(likelihood.Precisions, (y, w) => w > 0 && likelihood.UnitVariance(y) > 0 ? 0 : double.NaN)];
        double[] variances = Array.ConvertAll(marks, mark => mark == 0 ? 1 : double.PositiveInfinity);
        try
        {
            Covariates covariates = Covariates == Areas.Covariates ? data.Areas.Covariates : Covariates;
            return SyntheticFit.Of(covariates, marks, variances, default);
        }
        catch (EstimationException error) when (likelihood.Form is LikelihoodForm.Poisson or LikelihoodForm.Binomial)
        {
            throw new EstimationException(
                error.Problem, $"The posterior is improper, since only {Bounding(likelihood)} bound it. {error.Message}");
        }
    }

    /// <summary>The number of areas that bound A beyond the flat coefficients, and that of all which bound it.</summary>
    private (int Spare, int Count) Spare(SyntheticFit fit, PriorRows prior, Panel? panel)
    {
        int p = Basis.ColumnCount;
        if (panel is null)
        {
            return (fit.SampledCount - p + prior.Rows.Length, fit.SampledCount);
        }

        // An area counts once, and only the covariates that are constant over its periods can take the place of its effect.
        IGrouping<int, int>[] places = [.. Enumerable.Range(0, Areas.Count).Where(fit.IsSampled).GroupBy(row => panel.Areas[row])];
        double[] within = new double[Covariates.Values.Length];
        foreach (IGrouping<int, int> place in places)
        {
            for (int column = 0; column < within.Length; column += Areas.Count)
            {
                foreach (int row in place)
                {
                    within[column + row] = Covariates.Values[column + row] - Covariates.Values[column + place.First()];
                }
            }
        }

        int constant = new OrthogonalBasis(within, p, fit.Precisions).CollinearSets.Count;
        return (places.Length - Math.Min(constant, p - prior.Rows.Length), places.Length);
    }

    private PriorRows PriorsOf(HierarchicalBayes settings, string? outcome)
    {
        int p = Basis.ColumnCount;
        double[] transform = new double[p * p], identity = TinyMatrix.Diagonal(p, 1);
        (List<double[]> rows, List<double> targets) = ([], []);
        for (int j = 0; j < p; j++)
        {
            Basis.ToOriginal(identity.AsSpan(j * p, p), transform.AsSpan(j * p, p));
        }

        foreach ((int j, string name) in Covariates.Names.Index())
        {
            if (settings.CoefficientPriors.TryGetValue(Qualified(outcome, name), out (double Mean, double Deviation) prior)
                || settings.CoefficientPriors.TryGetValue(name, out prior))
            {
                rows.Add([.. Enumerable.Range(0, p).Select(k => transform[(k * p) + j] / prior.Deviation)]);
                targets.Add(prior.Mean / prior.Deviation);
            }
        }

        return new([.. rows], [.. targets]);
    }
}
