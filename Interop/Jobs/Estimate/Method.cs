using static SaeFast.Jobs.EstimateOption;

namespace SaeFast.Jobs;

/// <summary>What has to be read for a method, beyond the design and the answers.</summary>
[Flags]
internal enum Needs
{
    Nothing = 0,

    /// <summary>The formula's terms in each area, for an area-level regression.</summary>
    AreaCovariates = 1,

    /// <summary>The survey's units, and what the unit-level options name.</summary>
    Units = 2,

    /// <summary>The formula's terms in each sampled unit.</summary>
    UnitCovariates = 4 | Units,

    /// <summary>Their population means.</summary>
    UnitMeans = 8 | UnitCovariates,

    /// <summary>The formula as a unit-level model, and every unit of the population if it is not linear.</summary>
    UnitModel = 16 | UnitMeans,

    /// <summary>The covariate's totals in each stratum of each area.</summary>
    StratumTotals = 32 | UnitMeans,

    /// <summary>Every unit of the population, whatever the model.</summary>
    Register = 64 | UnitModel,
}

/// <summary>An entry in the catalogue of estimators, which is where every front end finds them.</summary>
/// <param name="Name">Its name in --method.</param>
/// <param name="Description">What it is.</param>
/// <param name="Data">What data it needs.</param>
/// <param name="Options">Those of <see cref="OfMethods"/> that it takes.</param>
/// <param name="Create">Makes the estimator.</param>
internal sealed record Method(string Name, string Description, string Data, Option[] Options, Func<MethodInput, Estimator> Create)
{
    private const string Either = "A survey, or direct estimates in --areas";

    private static readonly Option[] Composite = [Smooth, Bias, Bootstrap, AreaModelOption.Select];

    public static IReadOnlyList<Method> All { get; } =
    [
        new("direct", "The weighted mean of the area's own sample", Either, [Bootstrap], _ => new Hajek())
        {
            GivesGroups = true,
            NeedsOf = _ => Needs.Nothing,
        },
        new("ht", "The Horvitz-Thompson estimate", "A survey; sizes for a mean", [Bootstrap], _ => new HorvitzThompson())
        {
            GivesGroups = true,
            AddsUnits = _ => true,
            NeedsOf = _ => Needs.Nothing,
        },
        new("synthetic", "The regression on area covariates", Either, [.. Composite, UnitOption.Family],
            input => input.Given.Get(UnitOption.Family) == Family.Gaussian
                ? new Synthetic { Bias = input.Given.Get(Bias) }
                : new LogisticSynthetic { Bias = input.Given.Get(Bias) })
        {
            Families = [Family.Gaussian, Family.Binomial],
        },
        new("composite-area", "Direct and synthetic, each area estimating its own weight", Either, Composite,
            input => new AreaWeightComposite { Bias = input.Given.Get(Bias) }),
        new("composite-common", "Direct and synthetic, with one weight for all areas", Either, Composite,
            input => new CommonWeightComposite { Bias = input.Given.Get(Bias) }),
        new("composite-ssd", "Direct and synthetic, weighted by the area's share of the sample", $"{Either}; sizes", [.. Composite, Delta],
            input => new SampleSizeComposite { Bias = input.Given.Get(Bias), Delta = input.Given.Find(Delta) }),
        new("composite-two-step", "Direct and synthetic, weighted in two steps", Either, Composite,
            input => new TwoStepComposite { Bias = input.Given.Get(Bias) }),
        new("composite-rank", "Borrows from areas with similar synthetic estimates", Either, [.. Composite, Theta, SimulateRanks, Draws],
            input => new RankComposite
            {
                Bias = input.Given.Get(Bias),
                Theta = input.Given.Find(Theta),
                Draws = input.Given.Get(SimulateRanks) ? input.Given.Get(Draws) : null,
            }),
        .. AreaModels.All,
        .. UnitMethods.All,
    ];

    public Func<Arguments, Needs> NeedsOf { get; init; } = _ => Needs.AreaCovariates;

    /// <summary>
    /// Whether it has no variance formula of its own, so that --replicates or --bootstrap is enough to ask for a bootstrap.
    /// </summary>
    public Func<Arguments, bool> LacksFormula { get; init; } = _ => false;

    /// <summary>Whether it adds up the units' own answers, and so cannot serve an indicator that is no mean of them.</summary>
    public Func<Arguments, bool> AddsUnits
    {
        get => field ?? (given => NeedsOf(given).HasFlag(Needs.Units) && !NeedsOf(given).HasFlag(Needs.Register));
        init;
    }

    /// <summary>Whether it gives the groups of --aggregate estimates of their own.</summary>
    public bool GivesGroups { get; init; }

    /// <summary>The options that it takes or that describe the data, but that do not move its result in this run.</summary>
    public Func<Arguments, Option[]> Ignores { get; init; } = _ => [];

    /// <summary>The values of --transform that it has, if it takes that option.</summary>
    public Transform[] Transforms { get; init; } = [];

    /// <summary>The values of --family that it has, if it takes that option.</summary>
    public Family[] Families { get; init; } = [];

    /// <summary>The run's options as they apply to this method.</summary>
    public EstimateOptions OptionsFor(Arguments given, EstimateOptions options) =>
        options.Mse is null && (given.Has(Replicates) || given.Has(Bootstrap)) && LacksFormula(given)
            ? options with { Mse = MseMethod.Bootstrap }
            : options;

    public static Method Find(string name) => All.FirstOrDefault(method => method.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw new InputException(
            $"There is no method {Phrases.Quote(name)}. {Phrases.Suggest(name, All.Select(method => method.Name), "methods")}");

    /// <summary>The catalogue as a table.</summary>
    public static Table Describe() => new(
    [
        TextColumn.Of("method", All.Select(method => method.Name)),
        TextColumn.Of("description", All.Select(method => method.Description)),
        TextColumn.Of("needs", All.Select(method => method.Data)),
        TextColumn.Of("options", All.Select(method => string.Join(", ", method.Options.Select(option => option.Name)))),
    ]);
}
