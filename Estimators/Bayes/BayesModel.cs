namespace SaeFast.Estimators;

/// <summary>Normal priors as further rows of a regression in the basis: rows·γ is standard normal about the targets.</summary>
internal sealed record PriorRows(double[][] Rows, double[] Targets);

/// <summary>A Bayesian area-level model with its data, checked to have a proper posterior.</summary>
internal sealed class BayesModel
{
    public BayesModel(HierarchicalBayes settings, AreaData[] outcomes, Estimation run)
    {
        (Areas, Prior, Covariates) = (outcomes[0].Areas, settings.Prior, outcomes[0].Areas.Covariates);
        LikelihoodForm form = settings.Family == Family.Poisson ? LikelihoodForm.Poisson : (LikelihoodForm)settings.Link;
        if (outcomes.Length > 1 && form != LikelihoodForm.Poisson)
        {
            throw new EstimationException(Problem.BadFamily, "Among the Bayesian models, only that for counts takes several outcomes.");
        }

        if (form == LikelihoodForm.Logit)
        {
            ModelScale.RequireProportions(run);
        }

        // Only variances that a table gives stand as they are. Any others follow from the area's value.
        EffectiveSample? sample = form is LikelihoodForm.Log or LikelihoodForm.Logit && !run.Data.HasGivenVariances
            ? EffectiveSample.Of(run, form == LikelihoodForm.Log ? Transform.Log : Transform.Logit)
            : null;
        double[] exposures = ExposuresOf(settings, form);
        Likelihoods = sample is null ? JointOutcomes.Each(outcomes, data => LikelihoodOf(data, form, exposures)) : [sample.Likelihood];
        SyntheticFit[] informed = JointOutcomes.Each(outcomes, data => Informed(data, Likelihoods[Array.IndexOf(outcomes, data)]));
        (Basis, Names) =
            (informed[0].Regression.Basis, [.. outcomes.Select((_, k) => outcomes.Length > 1 ? JointOutcomes.NameOf(outcomes, k) : null)]);
        if (settings.CoefficientPriors.Keys.Except(CoefficientNames).Except(Covariates.Names).FirstOrDefault() is string unknown)
        {
            throw new EstimationException(
                Problem.BadPrior, $"There is a prior for '{unknown}', but the coefficients are {string.Join(", ", CoefficientNames)}.");
        }

        Priors = [.. Names.Select(name => PriorsOf(settings, name))];
        (int spare, int count) =
            informed.Zip(Priors, (fit, prior) => (fit.SampledCount - Basis.ColumnCount + prior.Rows.Length, fit.SampledCount)).Min();
        HasInfiniteVariance = Prior.Decay(spare, outcomes.Length) <= 1;
        Decay = Prior.Decay(spare, outcomes.Length);
        if (Decay <= 0)
        {
            string which = Likelihoods[0].Form >= LikelihoodForm.Poisson ? Bounding(Likelihoods[0]) : "sampled areas";
            int least = count + 1 - (int)(2 * Decay);
            throw new EstimationException(Problem.ImproperPosterior, Invariant(
                $"The posterior is improper: this prior needs at least {least} {which} here, but there are {count}."));
        }

        if (form != LikelihoodForm.Poisson)
        {
            (sample?.Smoother ?? run.Data.Synthetic.Smoother).Describe(run);
        }
    }

    public Areas Areas { get; }

    public Covariates Covariates { get; }

    public VariancePrior Prior { get; }

    public OrthogonalBasis Basis { get; }

    public AreaLikelihood[] Likelihoods { get; }

    public PriorRows[] Priors { get; }

    /// <summary>The outcomes' names. A single one has none.</summary>
    public string?[] Names { get; }

    /// <summary>The power of A by which the posterior of log A falls for large A.</summary>
    public double Decay { get; }

    /// <summary>Whether A has no posterior mean, and so an unsampled area no variance.</summary>
    public bool HasInfiniteVariance { get; }

    public string[] CoefficientNames => [.. Names.SelectMany(outcome => Covariates.Names.Select(name => Qualified(outcome, name)))];

    /// <summary>The coefficients, each outcome's standard deviation, and the correlations.</summary>
    public string[] ParameterNames =>
    [
        .. CoefficientNames,
        .. Names.Select(name => name is null ? "area_sd" : $"sd[{name}]"),
        .. Names.SelectMany((name, k) => Names.Take(k).Select(other => $"correlation[{other}, {name}]")),
    ];

    private static string Qualified(string? outcome, string name) => outcome is null ? name : $"{outcome}:{name}";

    private static AreaLikelihood LikelihoodOf(AreaData data, LikelihoodForm form, double[] exposures)
    {
        double[] values = data.Direct.Values;
        if (form != LikelihoodForm.Poisson)
        {
            return new(form, data.Synthetic.Response, data.Synthetic.Precisions, exposures);
        }

        DirectEstimates.RequireCounts(data.Samples is null
            ? values
            : throw new EstimationException(Problem.BadFamily, "A Poisson model takes the areas' counts, not a survey's units."));
        return new(form, Array.ConvertAll(values, y => double.IsNaN(y) ? 0 : y),
            Array.ConvertAll(values, y => double.IsNaN(y) ? 0.0 : 1), exposures);
    }

    private static string Bounding(AreaLikelihood likelihood) =>
        likelihood.Form == LikelihoodForm.Binomial ? "areas with both kinds of answer" : "areas with a positive count";

    /// <summary>The regression over the areas that bound their predictors on both sides, which a count of 0 does not.</summary>
    private static SyntheticFit Informed(AreaData data, AreaLikelihood likelihood)
    {
        if (likelihood.Form == LikelihoodForm.Identity)
        {
            return data.Synthetic;
        }

        double[] marks =
            [.. likelihood.Data.Zip(likelihood.Precisions, (y, w) => w > 0 && likelihood.UnitVariance(y) > 0 ? 0 : double.NaN)];
        double[] variances = Array.ConvertAll(marks, mark => mark == 0 ? 1 : double.PositiveInfinity);
        try
        {
            return SyntheticFit.Of(data.Areas.Covariates, marks, variances, default);
        }
        catch (EstimationException error) when (likelihood.Form is LikelihoodForm.Poisson or LikelihoodForm.Binomial)
        {
            throw new EstimationException(
                error.Problem, $"The posterior is improper, since only {Bounding(likelihood)} bound it. {error.Message}");
        }
    }

    private double[] ExposuresOf(HierarchicalBayes settings, LikelihoodForm form)
    {
        if (settings.Exposures is null || form < LikelihoodForm.LogShare)
        {
            return form != LikelihoodForm.LogShare
                ? Covariates.Ones(Areas.Count)
                : throw new EstimationException(Problem.BadModel, "The log-share link needs the areas' exposures.");
        }

        double[] exposures = Guard.Copy(settings.Exposures, Areas.Count);
        return Array.FindIndex(exposures, c => c is not (> 0 and <= Guard.Largest)) is int area and >= 0
            ? throw new EstimationException(
                Problem.BadExposure, $"The exposure of {Areas.Describe(area)} must be positive.")
            { Area = area }
            : exposures;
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
