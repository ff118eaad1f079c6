namespace SaeFast.Estimators;

/// <summary>Refuses the unit-level models that a sample cannot support.</summary>
internal static class ModelLimits
{
    /// <summary>What weights, links and effects of clusters need.</summary>
    public static void Check(UnitSample sample)
    {
        if (sample.Model.IsWeightedMixed && sample.Outcomes.Any(units => Array.Exists(units.Weights, w => w < 0)))
        {
            throw new EstimationException(
                Problem.NegativeWeights, "A weighted mixed model cannot take negative weights, since its likelihood then has no maximum.");
        }

        string? fault = sample.Clusters switch
        {
            null => null,
            _ when !sample.Model.IsMixed =>
                "Without random effects of the areas, those of the clusters would hide what an area's clusters share. Add (1 | area).",
            { DividedAreas: 0 } => "Each sampled area has one cluster, so the variance between areas and that between clusters "
                + "cannot be told apart. Leave out the clusters' effects. If they are groups of whole areas, use an area-level model.",
            { None: int count } when count >= sample.Outcomes.Max(units => units.CountedCount) =>
                "Each cluster has one sampled unit, so its effect cannot be told from that unit's own error. "
                + "Leave out the clusters' effects.",
            _ when sample.BlockSize > ClusterIntegral.MostPredictors => Invariant(
                $"With over {ClusterIntegral.MostPredictors + 1} categories, the mean over a cluster's effects cannot be found reliably. ")
                + "Merge some.",
            _ => null,
        };
        if ((fault ?? FaultOfLinks(sample) ?? FaultOfVariance(sample.Model)) is string reason)
        {
            throw new EstimationException(Problem.BadModel, reason);
        }
    }

    /// <summary>The variables that are modelled together, once they are found to suit the family.</summary>
    public static IReadOnlyList<Survey> OutcomesOf(Survey survey, UnitModel model)
    {
        IReadOnlyList<Survey> all = model.Outcomes.Count > 0 ? model.Outcomes : [survey];
        bool IsOneCategory(int unit) => survey.UnitAreas[unit] == Survey.NoArea
            ? all.All(other => other.UnitAreas[unit] == Survey.NoArea)
            : all.Sum(other => other.Answers[unit]) == 1;
        string? fault = !all.Contains(survey) ? "The variable to estimate must be one of the model's outcomes."
            : all.Any(other => other.Design != survey.Design || !other.AllAreas.AsSpan().SequenceEqual(survey.AllAreas))
                ? "A model's outcomes must have one design and the same areas."
            : model.Family == Family.Gaussian ? (all.Count > 1 ? "A linear model has one outcome." : null)
            : all.Any(other => !other.IsBinary) ? "A logistic model needs answers of 0 and 1."
            : model.Family == Family.Multinomial && (all.Count < 2 || !Enumerable.Range(0, survey.Answers.Length).All(IsOneCategory))
                ? "A multinomial model needs two or more categories, and each answer in exactly one."
            : null;
        return fault is null ? all : throw new EstimationException(Problem.BadFamily, fault);
    }

    private static string? FaultOfVariance(UnitModel model) => model switch
    {
        { HasVarianceModel: false, UnitVariances: false } => null,
        { Family: not Family.Gaussian } => "The variance of a yes or a no follows from its chance, so it can have no model of its own.",
        { UnitVariances: true, HasVarianceModel: true } => "The units' variances are either given or modelled.",
        { UnitVariances: true, IsMixed: true } =>
            "A mixed model's errors depend on the variances of the unsampled units too, so it needs a model of them, and not given ones.",
        { RandomEffects: not ([] or [UnitModel.Intercept]) } =>
            "Random slopes already let the answers' variance depend on the covariates. Give either those or a model of the variance.",
        _ => null,
    };

    private static string? FaultOfLinks(UnitSample sample) => sample switch
    {
        { Model.Structure: null } => null,
        { Predictors: > 1 } or { FirstPredicted: > 0 } or { Model.RandomEffects: not [UnitModel.Intercept] } =>
            "Neighbours and periods link one random intercept of each area, and this model has other effects or none.",
        { IsLinear: false, Clusters: not null } =>
            "A logistic model with neighbours or periods is fitted by quasi-likelihood, which the few cases of a cluster would bias.",
        _ => null,
    };
}
