namespace SaeFast.Jobs;

/// <summary>The options of the unit-level methods.</summary>
internal static class UnitOption
{
    public static readonly Option<Family> Family = Option.Choice<Family>(
        "family",
        "The model's form: linear, logistic (beta-binomial for hb), multinomial logistic, or for hb log-linear in counts.",
        ("gaussian", Estimators.Family.Gaussian),
        ("binomial", Estimators.Family.Binomial),
        ("multinomial", Estimators.Family.Multinomial),
        ("poisson", Estimators.Family.Poisson)).Or("gaussian");

    public static readonly Option<bool> Weighted = Option.Flag(
        "weighted", "Fit a unit-level mixed model with the survey's weights, as is needed where they are related to the answers.");

    public static readonly Option<Formula> VarianceFormula = new(
        "variance-formula", "TERMS", "Terms in which the logarithm of a unit's variance is linear, such as \"~ urban + age\".",
        text => FormulaParser.ParseTerms(text, "--variance-formula"));

    public static readonly Option<string> UnitVariance = Option.Column(
        "unit-variance", "The survey's relative variance of each unit, by which a fit without random effects divides its weight.");

    public static readonly Option<UnitResiduals> Residuals = Option.Choice<UnitResiduals>(
        "residuals",
        "The distribution of a unit's error in ebp: the normal one, or that of the sample's residuals.",
        ("normal", UnitResiduals.Normal),
        ("sample", UnitResiduals.Sample)).Or("normal");

    public static readonly Option<Ensemble> Ensemble = Option.Choice<Ensemble>(
        "ensemble",
        "How estimates get the spread of the true values. simultaneous has stretch and normal. "
        + "An area-level method has stretch and quantiles, and without this option is not corrected.",
        ("stretch", Estimators.Ensemble.Stretch),
        ("normal", Estimators.Ensemble.Normal),
        ("quantiles", Estimators.Ensemble.Quantiles)).Or("stretch");

    public static readonly Option<int> VariancePower = Option.Count(
        "variance-power", "The power of x in a unit's variance, for ratio-synthetic.", 0, 2).Or("1");

    public static readonly Option<double> DirectPower = Power("direct-power", "direct");

    public static readonly Option<double> SyntheticPower = Power("synthetic-power", "synthetic");

    public static readonly Option<double> DirectWeight = Option.Number(
        "direct-weight", "The weight of power-composite's direct part. Without it the data choose.", "a number from 0 to 1",
        x => x is >= 0 and <= 1);

    public static readonly Option<string> Groups = Option.Column(
        "groups", "Groups within which power-composite is formed, in the survey and the register.");

    public static readonly Option<int> Nearest = Option.Count("nearest", "How many units of other areas each unit brings in.", 1, 1000)
        .Or("2");

    public static readonly Option<string> AreaWeights = Option.Input(
        "area-weights", "For nearest, in place of distances: rows of an area, another that it borrows from, and a weight.");

    public static readonly Option<NonresponseForm> RatioForm = Option.Choice<NonresponseForm>(
        "ratio-form",
        "Where the covariate is known: with the answers (t1), in the whole sample (t2), or in a first phase alone (t3).",
        ("t1", NonresponseForm.AnswersOnly),
        ("t2", NonresponseForm.WholeSample),
        ("t3", NonresponseForm.DoubleSampling)).Or("t1");

    public static readonly Option<string> Responded = Option.Column("responded", "The survey's 1 for a unit that responded at first.");

    public static readonly Option<string> FollowedUp = Option.Column("followed-up", "The survey's 1 for a followed-up non-respondent.");

    public static readonly Option<string> SecondPhase = Option.Column("second-phase", "The survey's 1 for a unit that was asked, for t3.");

    public static readonly Option[] All =
    [
        Family, Weighted, VarianceFormula, UnitVariance, Residuals, Ensemble, VariancePower, DirectPower, SyntheticPower, DirectWeight,
        Groups, Nearest, AreaWeights, RatioForm, Responded, FollowedUp, SecondPhase,
    ];

    /// <summary>Counts are for hb, and a unit-level model beside it ignores that family.</summary>
    public static Family FamilyOfUnits(Arguments given) => OptionRules.IsPoisson(given) ? Estimators.Family.Gaussian : given.Get(Family);

    private static Option<double> Power(string name, string part) => Option.Number(
        name, $"The power in power-composite's {part} part. Without it the data choose.", "a number from -10 to 10",
        x => Math.Abs(x) <= 10);
}
