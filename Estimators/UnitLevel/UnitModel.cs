namespace SaeFast.Estimators;

/// <summary>The form of a model.</summary>
public enum Family
{
    /// <summary>Linear.</summary>
    Gaussian,

    /// <summary>Logistic, for answers of 0 and 1.</summary>
    Binomial,

    /// <summary>Multinomial logistic, for the categories in <see cref="UnitModel.Outcomes"/>.</summary>
    Multinomial,

    /// <summary>Log-linear, for the areas' counts. Only <see cref="HierarchicalBayes"/> has it.</summary>
    Poisson,
}

/// <summary>A model for a unit's answer given its covariates, which are named as in <see cref="UnitCovariates"/>.</summary>
/// <remarks>A model without random effects is fitted with the survey's weights. One with them has them if <see cref="Weighted"/>.</remarks>
public sealed class UnitModel
{
    /// <summary>The name of the column of ones.</summary>
    public const string Intercept = Covariates.Intercept;

    /// <summary>A linear model in all covariates, with no area effects, unless the properties say otherwise.</summary>
    public UnitModel()
    {
    }

    private UnitModel(UnitModel other)
    {
        (Family, Weighted, VarianceFit) = (other.Family, other.Weighted, other.VarianceFit);
        (CommonEffects, AreaEffects, RandomEffects) = (other.CommonEffects, other.AreaEffects, other.RandomEffects);
        (ClusterEffects, Structure, Outcomes) = (other.ClusterEffects, other.Structure, other.Outcomes);
        (VarianceCovariates, IsOfDistribution) = (other.VarianceCovariates, other.IsOfDistribution);
        UnitVariances = other.UnitVariances;
    }

    /// <summary>The model's form.</summary>
    public Family Family { get; init => field = Guard.That(value is >= 0 and < Family.Poisson, value, "a unit-level family"); }

    /// <summary>The columns with one coefficient for all areas. Null, the default, takes the intercept and every covariate.</summary>
    public IReadOnlyList<string>? CommonEffects { get; init => field = value is null ? null : [.. value]; }

    /// <summary>The columns with a fixed coefficient of its own in each area. They are left out of the common ones.</summary>
    public IReadOnlyList<string> AreaEffects { get; init => field = [.. value]; } = [];

    /// <summary>The columns whose coefficients vary between areas at random, with an unstructured covariance.</summary>
    public IReadOnlyList<string> RandomEffects { get; init => field = [.. value]; } = [];

    /// <summary>
    /// Whether each of <see cref="UnitCovariates.Clusters"/> has a random intercept, beside the random effects of its area.
    /// </summary>
    public bool ClusterEffects { get; init; }

    /// <summary>
    /// Whether a mixed model uses the survey's weights, as it must where they are related to the answers given the covariates.
    /// </summary>
    public bool Weighted { get; init; }

    /// <summary>How the areas' random intercepts are linked. Null, the default, makes them independent.</summary>
    public EffectStructure? Structure { get; init; }

    /// <summary>How a linear mixed model is fitted: by REML, the default, or by maximum likelihood.</summary>
    public VarianceFit VarianceFit
    {
        get;
        init => field = Guard.That(value is VarianceFit.Reml or VarianceFit.MaximumLikelihood, value, "Reml or MaximumLikelihood");
    }

    /// <summary>
    /// The variables that are modelled together, of which the one to be estimated must be one. They are the indicators of a multinomial
    /// model's categories, with the base first, or binary outcomes with correlated random effects.
    /// </summary>
    public IReadOnlyList<Survey> Outcomes { get; init => field = [.. value]; } = [];

    /// <summary>The columns in which the logarithm of a unit's variance is linear. With none, all units have one variance.</summary>
    public IReadOnlyList<string> VarianceCovariates { get; init => field = [.. value.Except([Intercept])]; } = [];

    /// <summary>
    /// Whether a linear model without random effects is fitted with the weights w/c, where c is <see cref="UnitCovariates.Variances"/>
    /// (Lehtonen, Särndal and Veijanen 2003, eq. 4.3 and 4.7).
    /// </summary>
    public bool UnitVariances { get; init; }

    internal bool HasVarianceModel => VarianceCovariates.Count > 0;

    internal bool IsMixed => RandomEffects.Count > 0;

    internal bool IsWeightedMixed => IsMixed && Weighted;

    /// <summary>Whether it predicts the units' whole distribution, and not only their mean.</summary>
    internal bool IsOfDistribution { get; private init; }

    /// <summary>Under a linear model the variances bias no mean, so there they are fitted without weights (You and Rao 2002).</summary>
    /// <remarks>A model of the units' variances describes the population, and so is weighted.</remarks>
    internal bool HasWeightedVariances => IsWeightedMixed && (Family != Family.Gaussian || IsOfDistribution || HasVarianceModel);

    /// <summary>Whether it is linear with random intercepts: of the areas, and perhaps of the clusters.</summary>
    internal bool HasLinearIntercepts => Family == Family.Gaussian && RandomEffects is [Intercept];

    internal bool IsNestedError => HasLinearIntercepts && !ClusterEffects && Structure is null;

    internal string Signature => string.Join('\n',
    [
        $"{Family} {VarianceFit} {ClusterEffects} {IsWeightedMixed} {HasWeightedVariances} {Structure is null} {UnitVariances}",
        .. CommonEffects ?? ["\0"], "\t", .. AreaEffects, "\t", .. RandomEffects, "\t", .. VarianceCovariates,
    ]);

    /// <summary>This model if it has random effects of the areas, and else with a random intercept for them.</summary>
    internal UnitModel AsMixed() => IsMixed ? this : With([Intercept], Outcomes);

    /// <summary>The mixed model, for the units' whole distribution.</summary>
    internal UnitModel ForDistribution() => new(AsMixed()) { IsOfDistribution = true };

    /// <summary>The model without any random effects.</summary>
    internal UnitModel Regression(IReadOnlyList<Survey>? outcomes = null) =>
        new() { Family = Family, CommonEffects = CommonEffects, VarianceCovariates = VarianceCovariates, Outcomes = outcomes ?? [] };

    /// <summary>
    /// The model whose likelihood can be compared between sets of common columns: not REML's, and with all of it weighted if any is.
    /// The links of a logistic model leave only a quasi-likelihood, so its areas count as independent.
    /// </summary>
    internal UnitModel ForComparison(IReadOnlyList<string>? commonEffects) => new(this)
    {
        CommonEffects = commonEffects,
        VarianceFit = VarianceFit.MaximumLikelihood,
        IsOfDistribution = true,
        Structure = Family == Family.Gaussian ? Structure : null,
    };

    internal UnitModel WithVariance(IReadOnlyList<string> columns, bool areKnown = false) =>
        columns.Count == 0 && !areKnown ? this : new(this) { VarianceCovariates = columns, UnitVariances = areKnown };

    internal UnitModel With(IReadOnlyList<string> randomEffects, IReadOnlyList<Survey> outcomes, EffectStructure? structure = null) =>
        new(this) { RandomEffects = randomEffects, Outcomes = outcomes, Structure = structure ?? Structure };
}
