namespace SaeFast.Estimators;

/// <summary>
/// The Fay-Herriot model for several outcomes (Elazar's model A). Each has its own coefficients, and the area effects have an
/// unstructured covariance. An area that lacks some outcomes borrows from the others.
/// </summary>
public sealed class MultivariateFayHerriot : Estimator
{
    private readonly AreaData[] outcomes;
    private readonly double[][]? covariances;
    private readonly Lock gate = new();
    private (Covariates Covariates, JointLikelihood Fit, Estimation[] Runs)? fitted;
    private (InformationCriterion Criterion, Covariates Kept)? selected;

    /// <summary>Takes the outcomes, of which the one to be estimated must be one.</summary>
    /// <param name="outcomes">From 2 to 30 variables in the same <see cref="Areas"/>.</param>
    /// <param name="covariances">
    /// The direct estimates' covariances in each area, for the pairs (0, 1), (0, 2), …, (1, 2) and so on. A survey supplies its own.
    /// </param>
    public MultivariateFayHerriot(IReadOnlyList<AreaData> outcomes, IReadOnlyList<IReadOnlyList<double>>? covariances = null)
    {
        this.outcomes = JointOutcomes.Checked(outcomes, 2);
        int pairs = this.outcomes.Length * (this.outcomes.Length - 1) / 2, areas = this.outcomes[0].Areas.Count;
        this.covariances = covariances is null ? null : [.. Guard.Copy(covariances, pairs).Select(column => Guard.Copy(column, areas))];
    }

    /// <summary>Whether the estimate is x′β̂ alone, without the area's predicted effect.</summary>
    public bool FixedOnly { get; init; }

    /// <summary>How the covariance is estimated: by REML, the default, by maximum likelihood, or adjusted by its determinant.</summary>
    public VarianceFit VarianceFit { get; init => field = FayHerriot.OfSeveralParameters(value); }

    /// <summary>The scale on which the model holds, for every outcome.</summary>
    public Transform Transform { get; init => field = ModelScale.Checked(value); }

    private protected override bool HasJackknife => true;

    /// <summary>All outcomes keep the same covariates.</summary>
    internal override AreaData Select(AreaData data, InformationCriterion criterion, Transform scale, Work work)
    {
        lock (gate)
        {
            if (selected is null || selected.Value.Criterion != criterion)
            {
                SyntheticFit[] full = Starts(outcomes[0].Areas.Covariates, work, out _);
                double[][] sampling = SamplingCovariances.Of(outcomes, full, covariances);
                double Deviance(Covariates kept)
                {
                    JointData own = new(Array.ConvertAll(full, fit => fit.On(kept)), sampling);
                    return JointLikelihood.Fit(own, VarianceFit.MaximumLikelihood, work).FullDeviance;
                }

                double penalty = outcomes.Length * Stepwise.Penalty(criterion, full.Sum(fit => fit.SampledCount));
                selected = (criterion, Stepwise.Select(outcomes[0].Areas.Covariates, penalty, Deviance, work));
            }

            return data.With(selected.Value.Kept);
        }
    }

    private protected override SyntheticFit? CheckedModel(Estimation run) => ModelScale.Fit(run, Transform);

    private protected override AreaEstimates Compute(Estimation run)
    {
        int outcome = JointOutcomes.IndexOf(outcomes, run.Data);
        (_, JointLikelihood fit, Estimation[] runs) = Fitted(run.Data.Areas.Covariates, run.Work.Quiet);
        run.Adopt(runs[outcome]);
        string[] names = [.. outcomes.Select((_, k) => JointOutcomes.NameOf(outcomes, k))];
        new JointModel(fit, outcome, names) { FixedOnly = FixedOnly }.Write(run, Transform);
        return new AreaEstimates(run);
    }

    private (Covariates, JointLikelihood, Estimation[]) Fitted(Covariates covariates, Work work)
    {
        lock (gate)
        {
            if (fitted is null || fitted.Value.Covariates != covariates)
            {
                SyntheticFit[] starts = Starts(covariates, work, out Estimation[] runs);
                JointData data = new(starts, SamplingCovariances.Of(outcomes, starts, covariances));
                fitted = (covariates, JointLikelihood.Fit(data, VarianceFit, work), runs);
            }

            return fitted.Value;
        }
    }

    /// <summary>Each outcome's data on the model's scale, from a model of its own. The runs have what was noted on the way.</summary>
    private SyntheticFit[] Starts(Covariates covariates, Work work, out Estimation[] runs)
    {
        AreaData[] own = Array.ConvertAll(outcomes, data => data.Areas.Covariates == covariates ? data : data.With(covariates));
        Estimation[] all = runs = Array.ConvertAll(own, data => new Estimation(data, new EstimateOptions(), work));
        return JointOutcomes.Each(own, data => ModelScale.Fit(all[Array.IndexOf(own, data)], Transform, VarianceFit));
    }
}
