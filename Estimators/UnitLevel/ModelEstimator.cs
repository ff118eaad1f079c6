namespace SaeFast.Estimators;

/// <summary>An estimator that is built on the predictions ŷ of a unit-level model, and on its residuals e.</summary>
public abstract class ModelEstimator : UnitEstimator
{
    private protected ModelEstimator()
    {
    }

    /// <summary>The model. The default is linear in all covariates, with no area effects.</summary>
    public UnitModel Model { get; init => field = value ?? throw new ArgumentNullException(nameof(value)); } = new();

    /// <summary>Whether a model without random effects gets a random intercept.</summary>
    private protected virtual bool NeedsRandomEffects => false;

    private protected virtual ModelUse Use => ModelUse.Means;

    /// <summary>Whether its MSE takes the model's units as independent.</summary>
    private protected virtual bool HasModelErrors => true;

    private UnitModel Fitted => NeedsRandomEffects ? Model.AsMixed() : Model;

    /// <summary>The same data, in which the model has only the common effects that a stepwise search keeps.</summary>
    /// <param name="data">The data.</param>
    /// <param name="criterion">What the search minimises. It compares fits by maximum likelihood.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public AreaData SelectCovariates(AreaData data, InformationCriterion criterion, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(data);
        return Select(data, Guard.Defined(criterion, nameof(criterion)), Transform.None, new Work(1, null, cancellationToken));
    }

    internal override AreaData Select(AreaData data, InformationCriterion criterion, Transform scale, Work work)
    {
        // Estimators with one model share the search, and so do the outcomes of a joint one.
        Survey outcome = Model.Outcomes is [Survey first, ..] ? first : data.RequireSamples("A selection").Survey;
        object key = (Fitted.Signature, Model.Structure, outcome, data.Areas, criterion);
        return data.RequireUnits("A selection").Selected(key, () => UnitSelection.Dropped(data, Fitted, criterion, work)).In(data);
    }

    private protected sealed override AreaEstimates Compute(Estimation run)
    {
        UnitFit fit = FitOf(run);
        fit.Report.Value.CopyTo(run);
        Compute(run, fit, fit.OutcomeOf(run.Data));
        IgnoredDesign.Of(fit).Flag(run, Use == ModelUse.Means && run.Intervals is null && HasModelErrors ? ModelUse.Intervals : Use);
        return new AreaEstimates(run);
    }

    private protected override SyntheticFit? CheckedModel(Estimation run)
    {
        UnitFit fit = FitOf(run);
        return ResidualPosterior.Regression(run, fit, fit.OutcomeOf(run.Data));
    }

    /// <summary>
    /// For an estimator whose MSE rests on its model: intervals that allow for the design, if it has no random slopes. Where the weights
    /// bias the model's variances, the MSE comes from the design too.
    /// </summary>
    /// <remarks>Where only the model knows of clusters, the design cannot allow for them, and the intervals follow from the MSE.</remarks>
    /// <param name="run">The run, with its MSE.</param>
    /// <param name="fit">The fit.</param>
    /// <param name="outcome">The outcome's index.</param>
    /// <param name="kept">A bootstrap's errors, which give the covariance where the intervals follow from the MSE.</param>
    private protected static void AllowForDesign(Estimation run, UnitFit fit, int outcome, double[]?[]? kept)
    {
        if (run.MseMethod == MseMethod.None)
        {
            return;
        }

        SurveyDesign design = fit.Sample.Outcomes[outcome].Survey.Design;
        bool isDescribed = fit.Sample.Clusters is null || design.Psus.PsuCount <= fit.Sample.Clusters.None;
        bool areBiased = IgnoredDesign.Of(fit).BiasesVariances;
        bool serves = areBiased || (isDescribed && fit.Sample.Model.RandomEffects is [UnitModel.Intercept]);
        AreaPosterior? posterior = serves ? ResidualPosterior.Of(run, fit, outcome) : null;
        run.Posterior = new(() => ResidualPosterior.Of(run, fit, outcome));
        _ = serves && isDescribed ? run.Posterior.WriteIntervals(run, run.Estimates) : null;
        run.Covariance = run.Posterior.GivesIntervals ? null : ModelBootstrap.CovarianceOf(run, kept, outcome);
        if (!areBiased)
        {
            return;
        }

        string result = posterior is null ? "Its errors may be too small."
            : isDescribed ? "The errors therefore come from the areas' weighted residuals."
            : "The errors are therefore raised to those of the areas' weighted residuals. The design lacks the model's clusters, "
                + "so if the sample was drawn in those, they may still be too small.";
        run.Warn(Problem.Substitution, $"The model's variances are fitted without weights, and differ from the population's. {result}");
        for (int i = 0; posterior is not null && i < run.Mse.Length; i++)
        {
            double expected = posterior.SquaredError(i, run.Estimates[i]);
            run.Mse[i] = isDescribed ? expected : Math.Max(expected, run.Mse[i]);
        }
    }

    private protected abstract void Compute(Estimation run, UnitFit fit, int outcome);

    private UnitFit FitOf(Estimation run) => run.Data.RequireUnits("A unit-level model").Fit(run.Data, Fitted, run.Work);
}
