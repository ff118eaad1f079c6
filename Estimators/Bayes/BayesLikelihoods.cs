namespace SaeFast.Estimators;

/// <summary>The likelihood that a Bayesian model's link and family give each of its outcomes.</summary>
internal sealed class BayesLikelihoods
{
    private readonly EffectiveSample? sample;
    private readonly WeightedCounts[]? counts;

    public BayesLikelihoods(HierarchicalBayes settings, AreaData[] outcomes, Estimation run)
    {
        LikelihoodForm form = settings.Family switch
        {
            Family.Poisson => LikelihoodForm.Poisson,
            Family.Binomial => LikelihoodForm.Binomial,
            _ => (LikelihoodForm)settings.Link,
        };
        if (outcomes.Length > 1 && form != LikelihoodForm.Poisson)
        {
            throw new EstimationException(Problem.BadFamily, "Among the Bayesian models, only that for counts takes several outcomes.");
        }

        bool areWeighted = form == LikelihoodForm.Poisson && (settings.CountsAreWeighted || run.Data.Samples is not null);
        if (settings.SamplingEffects && (!areWeighted || settings.IsLatent))
        {
            throw new EstimationException(Problem.BadModel, areWeighted
                ? "A model with neighbours, periods or a pc prior has one outcome, whose effective counts hold the design's variance."
                : "Sampling effects are what a design adds to the variance of Poisson counts, so they need weighted counts.");
        }

        if (form == LikelihoodForm.Logit)
        {
            ModelScale.RequireProportions(run);
        }

        if (form == LikelihoodForm.Binomial && run.Data.Samples is AreaSamples samples)
        {
            Clusters = new(run, samples);
            Likelihoods = [Clusters.AsBinomial(Clusters.Correlation)];
        }
        else if (form == LikelihoodForm.Binomial || (form is LikelihoodForm.Log or LikelihoodForm.Logit && !run.Data.HasGivenVariances))
        {
            // Only variances that a table gives stand as they are. Any others follow from the area's value.
            sample = EffectiveSample.Of(run, form == LikelihoodForm.Log ? Transform.Log : Transform.Logit);
            Likelihoods = [sample.Likelihood];
        }
        else if (areWeighted)
        {
            if (run.Data.Samples is not null && settings.Exposures is not null)
            {
                throw new EstimationException(Problem.BadModel, "A survey's means are rates already, so they take no exposures.");
            }

            double[] exposures = ExposuresOf(settings, form, outcomes[0].Areas);
            WeightedCounts[] own = counts = JointOutcomes.Each(outcomes, data => new WeightedCounts(data, exposures, run));
            WeightedCounts Of(AreaData data) => own[Array.IndexOf(outcomes, data)];
            Likelihoods = JointOutcomes.Each(outcomes, data => settings.SamplingEffects ? Of(data).Plain() : Of(data).Effective());
            SamplingEffect = settings.SamplingEffects
                ? new(Array.ConvertAll(own, count => count.Rates), CovariancesOf(settings, own.Length, exposures))
                : null;
        }
        else
        {
            double[] exposures = ExposuresOf(settings, form, outcomes[0].Areas);
            Likelihoods = JointOutcomes.Each(outcomes, data => LikelihoodOf(data, form, exposures));
        }
    }

    public AreaLikelihood[] Likelihoods { get; }

    public ClusterCounts? Clusters { get; }

    public SamplingEffect? SamplingEffect { get; }

    public IFinitePopulation?[] Populations() =>
        [.. Likelihoods.Select((own, k) => counts?[k].Units is double[] units ? new FiniteCounts(own, units) : null)];

    /// <summary>Adds to an outcome's run the rule that smoothed its variances, if there is one, and the caveats of counts.</summary>
    public void Describe(Estimation run, int outcome)
    {
        if (Clusters is null && (sample is not null || Likelihoods[0].Form != LikelihoodForm.Poisson))
        {
            (sample?.Smoother ?? run.Data.Synthetic.Smoother).Describe(run);
        }

        counts?[outcome].Smoother?.Describe(run);
        run.GivesTotals |= counts is not null && run.Data.Samples is null;
        if (SamplingEffect is not null)
        {
            run.Parameters["sampling_effect_variance"] = SamplingEffect.VarianceOf(outcome);
        }

        bool arePlain = counts is null && sample is null && Likelihoods[0].Form == LikelihoodForm.Poisson;
        if (arePlain && run.Data.Direct.Values.Any(count => count - Math.Floor(count) > 0))
        {
            run.Warn(Problem.WeightedCounts, "Some counts are not whole, yet each is taken to be its own variance. "
                + "That suits effective counts. The errors of weighted ones come out far too small.");
        }
    }

    /// <summary>The covariances of a table's counts, as those of their rates.</summary>
    private static double[][]? CovariancesOf(HierarchicalBayes settings, int outcomes, double[] exposures)
    {
        double[] OfRates(IReadOnlyList<double> pair) => [.. Guard.Copy(pair, exposures.Length).Zip(exposures, (own, c) => own / (c * c))];
        return settings.SamplingCovariances is { } given ? [.. Guard.Copy(given, outcomes * (outcomes - 1) / 2).Select(OfRates)] : null;
    }

    private static AreaLikelihood LikelihoodOf(AreaData data, LikelihoodForm form, double[] exposures)
    {
        if (form != LikelihoodForm.Poisson)
        {
            return new(form, data.Synthetic.Response, data.Synthetic.Precisions, exposures);
        }

        double[] values = data.Direct.Values;
        DirectEstimates.RequireCounts(values);
        double[] counts = Array.ConvertAll(values, y => double.IsNaN(y) ? 0 : y);
        double[] precisions = Array.ConvertAll(values, y => double.IsNaN(y) ? 0.0 : 1);
        return new(form, counts, precisions, exposures);
    }

    private static double[] ExposuresOf(HierarchicalBayes settings, LikelihoodForm form, Areas areas)
    {
        if (settings.Exposures is null || form < LikelihoodForm.LogShare)
        {
            return form != LikelihoodForm.LogShare
                ? Covariates.Ones(areas.Count)
                : throw new EstimationException(Problem.BadModel, "The log-share link needs the areas' exposures.");
        }

        double[] exposures = Guard.Copy(settings.Exposures, areas.Count);
        return Array.FindIndex(exposures, c => c is not (> 0 and <= Guard.Largest)) is int area and >= 0
            ? throw new EstimationException(
                Problem.BadExposure, $"The exposure of {areas.Describe(area)} must be positive.")
            { Area = area }
            : exposures;
    }
}
