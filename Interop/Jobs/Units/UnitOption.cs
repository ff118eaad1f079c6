using static SaeFast.Jobs.EstimateOption;

namespace SaeFast.Jobs;

/// <summary>The options of the unit-level methods.</summary>
internal static class UnitOption
{
    public static readonly Option<Family> Family = Option.Choice<Family>(
        "family",
        "The model's form: linear, logistic, multinomial logistic, or for hb log-linear in counts.",
        ("gaussian", Estimators.Family.Gaussian),
        ("binomial", Estimators.Family.Binomial),
        ("multinomial", Estimators.Family.Multinomial),
        ("poisson", Estimators.Family.Poisson)).Or("gaussian");

    public static readonly Option<Ensemble> Ensemble = Option.Choice<Ensemble>(
        "ensemble",
        "How simultaneous spreads the area effects: by stretching them, or as normal order statistics.",
        ("stretch", Estimators.Ensemble.Stretch),
        ("normal", Estimators.Ensemble.Normal)).Or("stretch");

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
        Family, Ensemble, VariancePower, DirectPower, SyntheticPower, DirectWeight, Groups, Nearest, AreaWeights,
        RatioForm, Responded, FollowedUp, SecondPhase,
    ];

    /// <summary>Refuses options and formulas that do not go together.</summary>
    public static void Check(Arguments given, Method[] methods)
    {
        Method? First(Needs needs) => methods.FirstOrDefault(method => method.NeedsOf(given).HasFlag(needs));
        if (First(Needs.Units) is Method onUnits && !given.Has(EstimateOption.Survey))
        {
            throw new InputException($"{onUnits.Name} works on the sampled units. Give --survey.");
        }

        bool hasModel = First(Needs.UnitModel) is not null;
        if (given.Get(EstimateOption.Formula).Random is not null && !hasModel
            && (First(Needs.AreaCovariates) ?? First(Needs.UnitCovariates)) is Method other)
        {
            throw new InputException($"{other.Name} takes no term such as (1 | area) in --formula. That is for a unit-level model.");
        }

        given.Forbid("must be reml or ml for a unit-level model.", hasModel && given.Get(Fit) > VarianceFit.MaximumLikelihood ? [Fit] : []);
        Family family = given.Get(Family);
        if (methods.FirstOrDefault(method => method.Options.Contains(Family) && !method.Families.Contains(family)) is Method wrong)
        {
            string[] takers =
                [.. Jobs.Method.All.Where(m => m.Options.Contains(Family) && m.Families.Contains(family)).Select(m => m.Name)];
            throw new InputException($"{wrong.Name} has no --family {given.Given[Family.Name]}. That is for {Phrases.List(takers)}.");
        }

        if (family != Estimators.Family.Gaussian && hasModel && !given.Has(Population))
        {
            throw new InputException("A logistic or multinomial model predicts every unit, so it needs --population.");
        }

        if (First(Needs.Register) is Method onRegister && !given.Has(Population))
        {
            throw new InputException($"{onRegister.Name} predicts every unit, so it needs --population.");
        }

        given.Forbid("needs --population, for the groups' sizes in each area.", given.Has(Population) ? [] : [Groups]);
        given.Forbid("does not apply, since --area-weights takes the place of distances.", given.Has(AreaWeights) ? [Nearest] : []);
        if (methods.FirstOrDefault(method => method.Options.Contains(Responded)) is Method nonresponse)
        {
            bool twoPhases = given.Get(RatioForm) == NonresponseForm.DoubleSampling;
            Array.ForEach(twoPhases ? [Responded, FollowedUp, SecondPhase] : (Option[])[Responded, FollowedUp],
                option => given.RequireOne(nonresponse.Name, option));
            given.Forbid("needs --ratio-form t3.", twoPhases ? [] : [SecondPhase]);
            given.Forbid(
                "needs --population under t1 and t2, for the covariate's totals.", twoPhases || given.Has(Population) ? [] : [Strata]);
        }
    }

    private static Option<double> Power(string name, string part) => Option.Number(
        name, $"The power in power-composite's {part} part. Without it the data choose.", "a number from -10 to 10",
        x => Math.Abs(x) <= 10);
}
