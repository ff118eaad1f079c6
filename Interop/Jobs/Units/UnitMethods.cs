using static SaeFast.Jobs.EstimateOption;
using static SaeFast.Jobs.UnitOption;

namespace SaeFast.Jobs;

/// <summary>The catalogue's unit-level methods.</summary>
internal static class UnitMethods
{
    private const string Means = "A survey; area means", OneCovariate = "A survey; one covariate and its area means";

    private static readonly Option[] OfModel =
        [UnitOption.Family, Fit, Weighted, AreaModelOption.Select, VarianceFormula, .. SpaceTimeOption.OfModels];

    private static readonly Option[] Resampled = [Bias, Bootstrap];

    private static readonly Choices Fits = Choices.Of(Fit, VarianceFit.Reml, VarianceFit.MaximumLikelihood);

    private static readonly Choices Families =
        Choices.Of(UnitOption.Family, Estimators.Family.Gaussian, Estimators.Family.Binomial, Estimators.Family.Multinomial);

    private static readonly OptionRule[] OfLinks =
    [
        new(SpaceTimeOption.OfModels, "links one effect of each area, but with random slopes, categories or cbind() an area has several.",
            HasSeveralEffects),
        new(SpaceTimeOption.OfModels,
            "makes a logistic fit one of quasi-likelihood, which the few cases of a cluster would bias. hb --family binomial has both.",
            given => !IsLinear(given) && HasClusters(given)),
    ];

    private static readonly OptionRule[] OfFixedModel =
    [
        .. OfLinks,
        new(SpaceTimeOption.OfModels, "links the areas' random effects. Add (1 | area) to --formula.",
            given => given.Get(EstimateOption.Formula).Random.Count == 0),
        new([UnitVariance], "does not suit a yes or a no, whose variance follows from its chance.", given => !IsLinear(given)),
        new([UnitVariance], "is for a fit without random effects. A mixed model needs the variances of the unsampled units too, "
            + "which --variance-formula gives it.", given => given.Get(EstimateOption.Formula).Random.Count > 0),
    ];

    public static IReadOnlyList<Method> All { get; } =
    [
        OnModel("unit-synthetic", "The population mean of a unit-level model's predictions", Means, Resampled,
            input => new UnitSynthetic { Model = ModelOf(input, mayBeFixed: true), Bias = input.UnitBias }).MayBeFixed(),
        OnModel("greg", "A regression's mean, corrected by the area's weighted residuals", $"{Means}; sizes", [Bootstrap],
            input => new Greg { Model = ModelOf(input, mayBeFixed: true) }).MayBeFixed() with { LacksFormula = _ => false },
        OnModel("greg-hajek", "A regression's mean, corrected by the area's mean residual", Means, Resampled,
            input => new HajekGreg { Model = ModelOf(input, mayBeFixed: true), Bias = input.UnitBias }).MayBeFixed(),
        OnModel("unit-composite", "A mixed model's mean, with a share of the weighted residuals", $"{Means}; sizes", Resampled,
            input => new UnitComposite { Model = ModelOf(input), Bias = input.UnitBias }),
        OnModel("eblup", "The sample's answers, and a mixed model's predictions for the other units", Means, [AreaModelOption.FixedOnly],
            input => new Eblup { Model = ModelOf(input), FixedOnly = input.Given.Get(AreaModelOption.FixedOnly) })
            with { LacksFormula = EblupLacksFormula },
        OnModel("simultaneous", "A mixed model's predictions, with the spread of the true means", Means, [UnitOption.Ensemble],
            input => new Simultaneous { Model = ModelOf(input), Ensemble = input.Given.Get(UnitOption.Ensemble) }) with
        {
            Choices = [Fits, Families, Choices.Of(UnitOption.Ensemble, Estimators.Ensemble.Stretch, Estimators.Ensemble.Normal)],
            Limits = [new(SpaceTimeOption.OfModels, "does not suit simultaneous, which spreads independent effects.", _ => true)],
        },
        new("ebp", "Poverty and inequality indicators, from a model of every unit's income", "A survey; --population",
            [Fit, Weighted, AreaModelOption.Transform, AreaModelOption.Select, VarianceFormula, Residuals, .. SpaceTimeOption.OfModels],
            input => new EmpiricalBest
            {
                Model = ModelOf(input),
                Transform = input.Given.Find(AreaModelOption.Transform) ?? Transform.Log,
                HouseholdSize = input.Given.Get(PovertyOption.HouseholdSize),
                Residuals = input.Given.Get(Residuals),
            })
        {
            NeedsOf = _ => Needs.Register,
            LacksFormula = _ => true,
            AddsUnits = _ => false,
            Choices = [Fits, Choices.Of(AreaModelOption.Transform, Transform.None, Transform.Log, Transform.ShiftedLog, Transform.BoxCox)],

            // Its checks use the design, and a line that is a share of the median uses the weights.
            Ignores = given =>
            [
                .. given.Get(PovertyOption.Line).IsShare || given.Has(Weighted) ? [] : (Option[])[Weight, SurveyOption.Calibrate],
                Strata, Cluster, Fpc, ReplicateWeights, SurveyOption.CalibratedOn,
            ],
        },
        new("ratio", "The area's own ratio to a covariate", OneCovariate, [Bootstrap], _ => new Ratio()) { NeedsOf = _ => Needs.UnitMeans },
        new("ratio-synthetic", "The whole sample's ratio to a covariate", OneCovariate, [.. Resampled, VariancePower],
            input => new RatioSynthetic { VariancePower = input.Given.Get(VariancePower), Bias = input.UnitBias })
        {
            NeedsOf = _ => Needs.UnitMeans,
            LacksFormula = _ => true,
        },
        new("power-composite", "Direct and synthetic means, each times a power of a ratio", OneCovariate,
            [.. Resampled, DirectPower, SyntheticPower, DirectWeight, Groups],
            input => new PowerComposite
            {
                DirectPower = input.Given.Find(DirectPower),
                SyntheticPower = input.Given.Find(SyntheticPower),
                DirectWeight = input.Given.Find(DirectWeight),
                Groups = input.Units.Groups(),
                Bias = input.UnitBias,
            })
        {
            NeedsOf = _ => Needs.UnitMeans,
            LacksFormula = _ => true,
            Rules = [new([Groups], "needs --population, for the groups' sizes in each area.", given => !given.Has(Population))],
        },
        new("nearest", "The area's units with the most similar units of other areas", "A survey; covariates or --area-weights",
            [.. Resampled, Nearest, AreaWeights],
            input => input.Given.Has(AreaWeights)
                ? new SimilarAreas(input.Once(AreaWeights, input.Units.Links)) { Bias = input.UnitBias }
                : new NearestUnits { Count = input.Given.Get(Nearest), Bias = input.UnitBias })
        {
            NeedsOf = given => given.Has(AreaWeights) ? Needs.Units : Needs.UnitCovariates,
            LacksFormula = _ => true,
            Rules = [new([Nearest], "does not apply, since --area-weights takes the place of distances.", given => given.Has(AreaWeights))],
        },
        new("nonresponse-ratio", "Ratios in strata, with non-respondents subsampled", "A survey; one covariate; sizes",
            [RatioForm, Responded, FollowedUp, SecondPhase],
            input => new NonresponseRatio(input.Units.Responses()) { Form = input.Given.Get(RatioForm), Strata = input.Units.Strata() })
        {
            NeedsOf = given => HasTwoPhases(given) ? Needs.UnitCovariates : Needs.StratumTotals,
            Requires = given => HasTwoPhases(given) ? [Responded, FollowedUp, SecondPhase] : [Responded, FollowedUp],
            Rules =
            [
                new([SecondPhase], "needs --ratio-form t3.", given => !HasTwoPhases(given)),
                new([Strata], "needs --population under t1 and t2, for the covariate's totals.",
                    given => !HasTwoPhases(given) && !given.Has(Population)),
            ],
        },
    ];

    private static Method OnModel(string name, string description, string data, Option[] options, Func<MethodInput, Estimator> create) =>
        new(name, description, data, [.. OfModel, .. options], create)
        {
            NeedsOf = given => IsLinear(given) ? Needs.UnitModel : Needs.Register,
            LacksFormula = _ => true,
            Choices = [Fits, Families],
            Ignores = FitUnlessLinear,
            Limits = OfLinks,
        };

    private static UnitModel ModelOf(MethodInput input, bool mayBeFixed = false) => input.UnitModel.WithVariance(
        input.Given.Has(VarianceFormula) ? input.Units.VarianceColumns : [], areKnown: mayBeFixed && input.Given.Has(UnitVariance));

    /// <summary>For a method that gives a formula without random effects none.</summary>
    private static Method MayBeFixed(this Method method) => method with
    {
        Options = [.. method.Options, UnitVariance],
        Ignores = FitUnlessMixed,
        Limits = OfFixedModel,
        Rules = [new([UnitVariance], "gives what --variance-formula would model. Leave one out.", given => given.Has(VarianceFormula))],
    };

    private static bool IsLinear(Arguments given) => UnitOption.FamilyOfUnits(given) == Estimators.Family.Gaussian;

    private static bool HasClusters(Arguments given) =>
        given.Get(EstimateOption.Formula).Random.Any(term => !UnitFormula.IsOfAreas(term, given));

    private static bool HasSeveralEffects(Arguments given) =>
        given.Get(UnitOption.Family) == Estimators.Family.Multinomial
        || (!IsLinear(given) && OptionRules.IsJoint(given))
        || !given.Get(EstimateOption.Formula).Random.All(term => term.IsIntercept);

    private static bool HasTwoPhases(Arguments given) => given.Get(RatioForm) == NonresponseForm.DoubleSampling;

    /// <summary>Other mixed models have only Laplace's likelihood.</summary>
    private static Option[] FitUnlessLinear(Arguments given) => IsLinear(given) ? [] : [Fit];

    /// <summary>A model without random effects has no variances to fit, and is weighted in any case.</summary>
    private static Option[] FitUnlessMixed(Arguments given) =>
        given.Get(EstimateOption.Formula).Random.Count == 0 ? [Fit, Weighted] : FitUnlessLinear(given);

    private static bool EblupLacksFormula(Arguments given) => !IsLinear(given) || HasClusters(given) || HasSeveralEffects(given)
        || given.Has(VarianceFormula)
        || (SpaceTimeOption.AreAskedFor(given) && (given.Get(Weighted) || given.Get(AreaModelOption.FixedOnly)));
}
