using static SaeFast.Jobs.EstimateOption;

namespace SaeFast.Jobs;

/// <summary>The tables of one estimate run, read and joined by area code.</summary>
internal sealed class EstimateInput : IDisposable
{
    private readonly JobRun run;
    private readonly Arguments given;
    private readonly AreaFile? areaFile;
    private readonly AreaTable? register;
    private readonly SurveyTable? survey;
    private ModelColumns? model;
    private UnitInput? units;
    private PartialRegister? partial;
    private Dictionary<string, LineColumn> lines = [];
    private MethodInput? prepared;

    public EstimateInput(JobRun run)
    {
        (this.run, given) = (run, run.Arguments);
        AreasAreClusters = NamesAreas(given, Cluster);
        string[] area = SpaceTimeOption.Keys(given);
        TableSource? sample = run.Open(EstimateOption.Survey, area[0]);
        areaFile = run.Open(EstimateOption.Areas, area[0]) is TableSource rows ? new AreaFile(rows, run) : null;
        register = run.Open(Population, area[0]) is TableSource all ? new AreaTable(all, area) : null;
        survey = sample is null ? null : new SurveyTable(sample, register, run);
        if (areaFile is null && given.Get(PublishingOption.Aggregate)?.Any(name => name != AggregateLevel.Whole) == true)
        {
            throw new InputException(
                $"{PublishingOption.Aggregate} takes its groups from the area file, so without --areas it can only be all.");
        }
    }

    public AreaList List { get; private set; } = null!;

    public int? UnitCount => survey?.UnitCount;

    /// <summary>Whether the design names the areas themselves as its clusters.</summary>
    public bool AreasAreClusters { get; init; }

    /// <summary>Whether an option's clusters are one of the area columns, with no later stage that would make units alike.</summary>
    public static bool NamesAreas(Arguments given, Option<string> clusters) =>
        given.Get(clusters) is string name && given.Get(Area).Any(area => RandomTerm.Same(area, name));

    /// <summary>
    /// The default rule for a survey that names its areas as its clusters. A cluster's code counts within its stratum, so an area that
    /// spans strata is several PSUs, whose variance the units' own would understate.
    /// </summary>
    public static Smoothing SmoothingOfClusters(SurveyDesign design, int[] unitAreas)
    {
        Dictionary<int, int> strata = [];
        for (int h = 0; h < design.Psus.StratumCount; h++)
        {
            foreach (int unit in design.Psus.UnitsOfStratum(h))
            {
                if (unitAreas[unit] >= 0 && !strata.TryAdd(unitAreas[unit], h) && strata[unitAreas[unit]] != h)
                {
                    return Smoothing.Pooled;
                }
            }
        }

        return Smoothing.WithinAreas;
    }

    /// <summary>Finds every column that the methods need in every table, and only then reads the tables.</summary>
    public void Read(Method[] methods)
    {
        Needs needs = methods.Aggregate(Needs.Nothing, (all, method) => all | method.NeedsOf(given));
        Formula formula = given.Get(EstimateOption.Formula);
        AreaTable[] tables = [.. new[] { register, areaFile?.Table }.OfType<AreaTable>()];
        foreach (Term term in needs.HasFlag(Needs.AreaCovariates) ? formula.Terms : [])
        {
            AreaTable table = tables.FirstOrDefault(table => table.HasColumnsOf(term)) ?? tables.LastOrDefault()
                ?? throw new InputException($"A model needs the area means of {term}. Give --areas or --population.");
            table.Supply(term);
        }

        if (needs.HasFlag(Needs.Units))
        {
            units = new UnitInput(run, needs, survey!, areaFile?.Table, register);
        }

        lines = given.Get(PovertyOption.Line).Columns
            .ToDictionary(name => name, name => new LineColumn(name, areaFile?.Table, register, survey!));
        survey?.Read();
        units?.AfterSurvey();
        areaFile?.Table.ReadAsAreaFile(run);
        register?.ReadAsRegister(run);
        bool mayLack = needs.HasFlag(Needs.UnitMeans) && register is not null
            && (areaFile is null || register.Totals.Count > 0 || needs.HasFlag(Needs.Register));
        List = tables is [.., AreaTable listing]
            ? new AreaList(
                mayLack && areaFile is null ? PartialRegister.Codes(register!, survey!) : listing.Codes, listing.Source,
                keepsOrder: areaFile is not null, run.Warn)
            : new AreaList(survey!.AreaCodes.Levels, survey.Source, keepsOrder: false, run.Warn);
        if (register is not null)
        {
            _ = List.Join(register.Codes, register.Source);
        }

        partial = mayLack ? PartialRegister.Of(run, List, register!, survey!) : null;
        List.FitOnly = partial?.Lacks;
        model = needs.HasFlag(Needs.AreaCovariates) ? new ModelColumns(formula, List, tables) : null;
    }

    public MethodInput Prepare() => prepared ??= Join();

    /// <summary>The levels of --aggregate, in its order.</summary>
    public AggregateLevel[] Aggregates() => [.. (given.Get(PublishingOption.Aggregate) ?? []).Select(name => new AggregateLevel(
        name, name == AggregateLevel.Whole ? [.. Enumerable.Repeat(name, List.Count)] : areaFile!.Groups(name, List, run.Warn), List,
        Prepare().Frame.Panel))];

    /// <summary>The survey as it was typed, with its final weights.</summary>
    public Table WithWeights() => survey!.WithWeights();

    public void Dispose() => units?.Dispose();

    /// <summary>An estimator's refusal in the user's terms: the cell at fault if there is one, and the option that helps.</summary>
    /// <param name="error">The refusal.</param>
    /// <param name="context">The variable and method that met it, or nothing.</param>
    /// <param name="data">The data, if they could be made.</param>
    public InputException Explain(EstimationException error, string context, AreaData? data)
    {
        string message = Remedies.Explain(error.Problem, error.Message);
        if (error.Unit is int unit && units is not null)
        {
            return survey!.Source.Fault(
                unit, error.Problem == Problem.NotPositive ? survey.AnswerColumn : units.ColumnAtFault(error), message);
        }

        if (error.Problem == Problem.Collinear && data is not null
            && model?.UnsampledLevel(area => !double.IsNaN(data.Direct.Values[area])) is { } unsampled)
        {
            return unsampled;
        }

        return error.Area is int area && areaFile?.FieldOf(error, data?.Name) is Selection.Field field
            ? field.Fault(List.RowOf(area), message)
            : error.Problem == Problem.BadSize && register is not null ? new InputException($"{register.Source.Name}: {message}")
            : new InputException(context + message);
    }

    private MethodInput Join()
    {
        Geography geography = new(run, List, SpaceTimeOption.CorrelationOf(given) is double correlation
            ? [.. Enumerable.Repeat(correlation, List.Count)]
            : areaFile?.PeriodCorrelations(List));
        double[]? sizes = areaFile?.Sizes(List) ?? register?.Counts(List);
        sizes = partial?.WithSizes(sizes!) ?? sizes;
        Areas areas = new(model?.Build() ?? Covariates.InterceptOnly(List.Count), sizes, List.Names)
        {
            Panel = geography.Panel,
            FitOnly = List.FitOnly,
            SubpopulationSizes = areaFile?.SubpopulationSizes(List) ?? survey?.SubpopulationSizes(List),
            People = survey?.People(List),
        };
        Smoothing smoothing = given.Find(Smooth) ?? (survey is null ? Smoothing.None : Smoothing.Pooled);

        // A table's weighted counts are totals, for every method that runs on them.
        bool areWeightedCounts = survey is null && OptionRules.IsPoisson(given) && !OptionRules.AreCounts(given);
        Target target = areWeightedCounts ? Estimators.Target.Total : given.Get(EstimateOption.Target);
        if (survey is null)
        {
            AreaData Given(string name, int k) => new(areas, areaFile!.Direct(List, k), smoothing, target) { Name = name };
            return new(run, null, areaFile, List, geography)
            {
                Frame = areas,
                Variables = [.. areaFile!.EstimateNames.Select((name, k) => (name, (Func<AreaData>)(() => Given(name, k))))],
            };
        }

        int[] unitAreas = survey.Join(List, areas);
        List<(string Name, Func<Survey> Survey)> variables =
            survey.Variables(areas.Panel, lines.ToDictionary(own => own.Key, own => own.Value.ByArea(List, areas.Panel)));
        UnitCovariates? covariates = units?.Join(List, areas, unitAreas, variables);
        covariates = partial?.WithUnits(covariates!, unitAreas) ?? covariates;

        // An area that is one PSU has no variance between PSUs to pool.
        Smoothing RuleOf(SurveyDesign design) =>
            AreasAreClusters && !given.Has(Smooth) ? SmoothingOfClusters(design, unitAreas) : smoothing;
        AreaData Made(Survey answers) => new(areas, answers, RuleOf(answers.Design), target) { Units = covariates, Name = answers.Name };
        return new(run, units, areaFile, List, geography)
        {
            Frame = areas,
            Variables = variables.ConvertAll(variable => (variable.Name, (Func<AreaData>)(() => Made(variable.Survey())))),
        };
    }
}
