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
/// <param name="Make">Makes the estimator, from an input with only the options that it takes.</param>
internal sealed record Method(string Name, string Description, string Data, Option[] Options, Func<MethodInput, Estimator> Make)
{
    public const string Either = "A survey, or direct estimates in --areas";

    public static IReadOnlyList<Method> All { get; } =
    [
        new("direct", "The weighted mean of the area's own sample", Either, [Bootstrap], _ => new Hajek())
        {
            NeedsOf = _ => Needs.Nothing,
        },
        new("ht", "The Horvitz-Thompson estimate", "A survey; sizes for a mean", [Bootstrap], _ => new HorvitzThompson())
        {
            AddsUnits = _ => true,
            NeedsOf = _ => Needs.Nothing,
        },
        .. CompositeMethods.All.Select(method => method.WithEnsembles()),
        FayHerriotMethod.Entry,
        BayesMethod.Entry,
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
        get => field ?? (given => NeedsOf(given).HasFlag(Needs.Units));
        init;
    }

    /// <summary>The options that it takes or that describe the data, but that do not move its result in this run.</summary>
    public Func<Arguments, Option[]> Ignores { get; init; } = _ => [];

    /// <summary>The values that it has of those options of which it does not have all.</summary>
    public Choices[] Choices { get; init; } = [];

    /// <summary>When it does not take one of its options after all, and why. Another chosen method may then take that.</summary>
    public OptionRule[] Limits { get; init; } = [];

    /// <summary>What it refuses, and why.</summary>
    public OptionRule[] Rules { get; init; } = [];

    /// <summary>The options that it cannot do without.</summary>
    public Func<Arguments, Option[]> Requires { get; init; } = _ => [];

    /// <summary>Whether it takes the formula's random effects.</summary>
    public Func<Arguments, bool> TakesEffects
    {
        get => field ?? (given => NeedsOf(given).HasFlag(Needs.UnitModel));
        init;
    }

    public bool HasJackknife { get; init; }

    /// <summary>Whether --ensemble corrects its finished estimates, as it does those of any area-level model.</summary>
    private bool SpreadsEstimates { get; init; }

    /// <summary>The same method, whose estimates can be corrected for overshrinkage.</summary>
    public Method WithEnsembles() => this with
    {
        Options = [.. Options, UnitOption.Ensemble],
        Choices = [.. Choices, Jobs.Choices.Of(UnitOption.Ensemble, Ensemble.Stretch, Ensemble.Quantiles)],
        SpreadsEstimates = true,
    };

    /// <summary>Whether it takes the formula's right side.</summary>
    public bool ReadsTerms(Arguments given) => NeedsOf(given) is not (Needs.Nothing or Needs.Units);

    /// <summary>Whether it draws replicates for its estimates, whatever its errors.</summary>
    public bool TunesOnReplicates(Arguments given) => Takes(CompositeOption.Tune, given)
        && (given.Find(CompositeOption.Tune) == MseMethod.Bootstrap || given.Has(CompositeOption.SyntheticMethod));

    /// <summary>Whether it takes an option in this run.</summary>
    public bool Takes(Option option, Arguments given) => Options.Contains(option) && Objection(option, given) is null;

    /// <summary>Why it does not take one of its own options in this run. Null if it does.</summary>
    public string? Objection(Option option, Arguments given) =>
        Array.Find(Choices, own => own.Option == option && !own.HasValue(given)) is Choices values
            ? $"{given.Given[option.Name]} is not for {Name}, which has {values}."
            : Array.Find(Limits, limit => limit.Options.Contains(option) && limit.IsBroken(given))?.Reason;

    /// <summary>The run's options without those of its own that it does not take.</summary>
    public Arguments ArgumentsFor(Arguments given) =>
        given.Without(Array.FindAll(Options, option => given.Has(option) && Objection(option, given) is not null));

    public Estimator Create(MethodInput input) => Make(input.Under(ArgumentsFor(input.Given)));

    /// <summary>The data with the covariates that --select keeps.</summary>
    public AreaData Selected(JobRun run, Estimator estimator, AreaData data)
    {
        if (run.Arguments.Find(AreaModelOption.Select) is not InformationCriterion criterion || !Options.Contains(AreaModelOption.Select))
        {
            return data;
        }

        Transform scale = FayHerriotMethod.Entry.ArgumentsFor(run.Arguments).Get(AreaModelOption.Transform);
        return estimator.Select(data, criterion, scale, run.Work.Nested);
    }

    /// <summary>The run's options as they apply to this method.</summary>
    public EstimateOptions OptionsFor(Arguments given, EstimateOptions options)
    {
        bool resamples = options.Mse is null && (given.Has(Replicates) || given.Has(Bootstrap)) && LacksFormula(given);
        bool spreads = SpreadsEstimates && given.Has(UnitOption.Ensemble) && Takes(UnitOption.Ensemble, given);
        return options with
        {
            Mse = resamples ? MseMethod.Bootstrap : options.Mse,
            Ensemble = spreads ? given.Get(UnitOption.Ensemble) : null,
        };
    }

    public static Method Find(string name) => All.FirstOrDefault(method => method.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw new InputException(
            $"There is no method {Phrases.Quote(name)}. {Phrases.Suggest(name, All.Select(method => method.Name), "methods")}");

    /// <summary>The entry as it is in a run with these options.</summary>
    public static Method Find(string name, Arguments given) => CompositeMethods.InRun(Find(name), given);

    /// <summary>The catalogue as a table.</summary>
    public static Table Describe() => new(
    [
        TextColumn.Of("method", All.Select(method => method.Name)),
        TextColumn.Of("description", All.Select(method => method.Description)),
        TextColumn.Of("needs", All.Select(method => method.Data)),
        TextColumn.Of("options", All.Select(method => string.Join(", ", method.Options.Select(option => option.Name)))),
    ]);
}
