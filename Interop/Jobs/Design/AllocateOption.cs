using SaeFast.Optimization;

namespace SaeFast.Jobs;

/// <summary>An entry in the catalogue of allocation rules.</summary>
/// <param name="Name">Its name in --rule.</param>
/// <param name="Takes">Those of <see cref="AllocateOption.OfRules"/> that it takes.</param>
/// <param name="Needs">The options that it cannot do without.</param>
/// <param name="Create">Makes the rule. Null for the one that meets several limits at once.</param>
internal sealed record Rule(string Name, Option[] Takes, Option[] Needs, Func<Arguments, AllocationRule>? Create)
{
    /// <summary>Whether, under a budget, dear strata give way to cheap ones.</summary>
    public bool WeighsCosts { get; init; } = true;
}

/// <summary>The options of the allocate command.</summary>
internal static class AllocateOption
{
    public static readonly Option<string> TableFile = Option.Operand("table", "One row for each stratum or planned area.");

    public static readonly Option<string[]> Stratum = Option.Names("stratum", "COL[,COL]", "The stratum's code.").Required();

    public static readonly Option<string> Size = Option.Column("size", "The number of population units.").Required();

    public static readonly Option<string[]> Sd = Option.Names(
        "sd", "COL[,COL]", "The variable's standard deviation, on the divisor N - 1. Only multivariate takes several.");

    public static readonly Option<string[]> Mean = Option.Names("mean", "COL[,COL]", "The mean of each variable, which a CV needs.");

    public static readonly Option<string> Cost = Option.Column("cost", "The cost of one sampled unit.");

    public static readonly Option<int> N = DesignOption.SampleSize("The sample size to share out.");

    public static readonly Option<double> Budget = Option.Amount("budget", "What there is to spend on units, after the fixed costs.");

    public static readonly Option<double[]> Cv = DesignOption.Cvs(
        "cv", "The coefficient of variation to reach for the total. multivariate takes one for each variable, and meets it in each group.");

    public static readonly Option<int> Min = Option.Count("min", "The least sample in a stratum.", 0).Or("2");

    public static readonly Option<int> Max = Option.Count("max", "The largest sample in a stratum.", 1);

    public static readonly Option<double> Priority = Option.Number(
        "priority", "The power q of an area's size in its importance.", "a number from 0 to 2", q => q is >= 0 and <= 2).Or("0.5");

    public static readonly Option<double> VarianceRatio = Option.Number(
        "variance-ratio", "The variance between areas over that within them.", "a number from 1e-6 to 1e6", x => x is >= 1e-6 and <= 1e6);

    public static readonly Option<double> NationalShare = Option.Number(
        "national-share", "The share that compromise gives the national estimate.", "a number from 0 to 1", x => x is >= 0 and <= 1)
        .Or("0.7");

    public static readonly Option<string> By = Option.Column("by", "Groups of strata, such as regions, in each of which --cv holds.");

    public static readonly Option<double[]> NationalCv = DesignOption.Cvs("national-cv", "Limits for the whole, beside those of --by.");

    public static readonly Rule[] Rules =
    [
        new("neyman", [], [], _ => AllocationRule.Neyman),
        new("area-direct", [Priority], [], given => AllocationRule.AreaDirect(given.Get(Priority))),
        new("area-composite", [Priority, VarianceRatio], [VarianceRatio],
            given => AllocationRule.AreaComposite(given.Get(Priority), given.Get(VarianceRatio))),
        new("proportional", [], [], _ => AllocationRule.Proportional) { WeighsCosts = false },
        new("equal", [], [], _ => AllocationRule.Equal) { WeighsCosts = false },
        new("power", [Priority], [], given => AllocationRule.Power(given.Get(Priority))) { WeighsCosts = false },
        new("compromise", [Priority, NationalShare], [], given => AllocationRule.Compromise(given.Get(Priority), given.Get(NationalShare))),
        new("multivariate", [By, NationalCv], [Cv], null),
    ];

    public static readonly Option<Rule> Rule = Option.Choice<Rule>(
        "rule", "How the sample is shared.", Array.ConvertAll(Rules, rule => (rule.Name, (object)rule))).Required();

    /// <summary>Those that only some rules take.</summary>
    public static readonly Option[] OfRules = [Priority, VarianceRatio, NationalShare, By, NationalCv];

    public static readonly Option[] All = [TableFile, Stratum, Size, Sd, Mean, Cost, N, Budget, Cv, Rule, Min, Max, .. OfRules];
}
