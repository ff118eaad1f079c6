using SaeFast.Simulation;
using static SaeFast.Jobs.SimulateOption;

namespace SaeFast.Jobs;

/// <summary>
/// One setting of estimate's options in a study. It reads the population as a census, and then gives any sample's results.
/// </summary>
internal sealed class Variant
{
    private readonly JobRun run;
    private readonly MethodInput source;
    private readonly EstimateOptions[] options;

    // The oracles come after the chosen methods. Each variable has its own, for the design that is being studied.
    private readonly int chosen, oracleRuns;
    private CompositeEstimator[][] oracles = [];

    /// <param name="name">Its name, if the study has several.</param>
    /// <param name="study">The run of simulate, with this variant's options.</param>
    private Variant(string? name, JobRun study)
    {
        run = Inner(study);
        (Name, Methods) = (name, ChosenMethods.Of(run.Arguments));
        (chosen, oracleRuns) = (Methods.Length, study.Arguments.Get(OracleRuns));
        Methods = [.. Methods, .. OracleMethods.Of(Methods, study.Arguments)];
        using EstimateInput input = new(run) { AreasAreClusters = DrawsAreas(study.Arguments) };
        input.Read(Methods);
        try
        {
            source = input.Prepare();
            Levels = input.Aggregates();
            EstimateOptions common = EstimateJob.OptionsOf(run, source) with
            {
                Groups = Array.ConvertAll(Levels, level => level.Groups),
                Threads = 1,
                InStudy = true,
            };
            options = Array.ConvertAll(Methods, method => method.OptionsFor(Given, common));
            Census = [.. source.Variables.Select(variable => variable.Data())];
            Weighting = new(study, input.UnitCount!.Value);
            Array.ForEach(Methods, method => method.Create(source));
            IgnoredOptions.Warn(run, Methods.Take(chosen).Select(method => (method, (MseMethod?)null)));
        }
        catch (EstimationException error)
        {
            throw input.Explain(error, "", null);
        }
    }

    public string? Name { get; }

    public Method[] Methods { get; }

    /// <summary>Each variable's data in the whole population.</summary>
    public AreaData[] Census { get; private set; }

    public Weighting Weighting { get; }

    public AreaList Areas => source.Areas;

    /// <summary>Those of --aggregate.</summary>
    public AggregateLevel[] Levels { get; }

    /// <summary>The areas' numbers of units, inside a subpopulation or not.</summary>
    public double[] Sizes => source.Frame.Sizes!;

    /// <summary>The synthetic estimates and their variances that the area file gives, if it does.</summary>
    public double[] GivenSynthetic => [.. source.AreaFile?.Synthetic(Areas) ?? [], .. source.AreaFile?.SyntheticVariances(Areas) ?? []];

    /// <summary>What it estimates. Only variants that agree in this can be compared.</summary>
    public (Target Target, string? Where, string? Denominator) Estimand =>
        (Census[0].Target, Given.Get(SurveyOption.Where)?.Label, Given.Get(SurveyOption.Denominator)?.Label);

    public Arguments Given => run.Arguments;

    /// <summary>The number of its results: one for each variable and method.</summary>
    public int Count => Census.Length * Methods.Length;

    /// <summary>The command's own setting, or each row of --variants laid over it.</summary>
    public static Variant[] Read(JobRun run)
    {
        if (run.Open(Variants, "variant") is not TableSource table)
        {
            return [new(null, run)];
        }

        Selection selection = new(table);
        Selection.Field names = selection.Add(table.Find("variant", Variants), asText: true);
        (string Option, Selection.Field Field)[] columns = [.. table.ColumnNames.Index().Where(column => column.Index != names.Index)
            .Select(column => (OptionNamed(column.Item, table), selection.Add(column.Index, asText: true, asTyped: true)))];
        selection.ReadAll(run);
        return [.. names.Complete("a name").Text.Codes.Select((code, row) =>
        {
            _ = code == row ? code : throw names.Fault(row, "This variant is listed twice. Give each its own name.");
            try
            {
                return new Variant(names.Text[row], Changed(run, columns.Select(column => (column.Option, column.Field.Text[row]))));
            }
            catch (InputException error)
            {
                throw names.Fault(row, error.Message);
            }
        })];
    }

    /// <summary>The same variant with the true values that version 1.0 gave its indicators.</summary>
    public Variant AsInFirstRelease()
    {
        Variant first = (Variant)MemberwiseClone();
        first.Census = Array.ConvertAll(Census, data => data.Samples!.Survey.Source is var (set, index)
            ? new(data.Areas, set.AsInFirstRelease().SurveyOf(index, data.Name), data.Smoothing, data.Target)
            {
                Units = data.Units,
                Name = data.Name,
            }
            : data);
        return first;
    }

    /// <summary>An empty tally of a variable, with its true values in the areas and at each level above them.</summary>
    public StudyTally NewTally(int variable) => new(Truth(Census[variable]))
    {
        Levels = Array.ConvertAll(Levels, level => new StudyTally(Truth(Census[variable].Grouped(level.Groups)))),
    };

    /// <summary>The sums of the areas' values in a level's groups.</summary>
    public double[] Totals(double[] values, int level) => Levels[level].Groups.Totals(values, source.Frame)!;

    /// <summary>Each area's expected number of respondents, given the units' chances to be drawn.</summary>
    public double[] ExpectedSamples(double[] chances)
    {
        double[] expected = new double[Areas.Count];
        foreach ((int unit, int area) in Census[0].Samples!.Survey.AllAreas.Index())
        {
            if (area != Survey.NoArea)
            {
                expected[area] += chances[unit] * (Weighting.Nonresponse?.Chances[unit] ?? 1);
            }
        }

        return expected;
    }

    /// <summary>
    /// Gives the sample's results by their places, with the methods of a variable side by side. They share its data and fits.
    /// </summary>
    public Trial On(DrawnSample sample)
    {
        Func<int, int, (Estimator, AreaData)> observe = Observer(sample);
        return (k, seed) =>
        {
            (int variable, int method) = Math.DivRem(k, Methods.Length);
            (Estimator estimator, AreaData data) = observe(variable, method);
            estimator = method < chosen ? estimator : oracles[variable][method - chosen].WithPartsOf((CompositeEstimator)estimator);
            return estimator.Estimate(data, options[method] with { Seed = seed }, null, run.Work.Cancellation);
        };
    }

    /// <summary>Finds the oracles' constants under a design, and returns those of each result that has such, by its place.</summary>
    public Dictionary<int, Summary> FindOracles(SamplingPlan plan, long seed, Work work)
    {
        CompositeEstimator Best(int variable, int method)
        {
            (CompositeEstimator, AreaData) Observe(DrawnSample sample) =>
                Observer(sample)(variable, method) is (CompositeEstimator composite, AreaData data) ? (composite, data) : default;
            try
            {
                return Oracles.Find(plan, Truth(Census[variable]), oracleRuns, seed, work, Observe)!;
            }
            catch (EstimationException error)
            {
                throw new InputException($"{Methods[method].Name}: {Remedies.Explain(error.Problem, error.Message)}");
            }
        }

        int[] places = [.. Enumerable.Range(chosen, Methods.Length - chosen)];
        oracles = [.. Census.Select((_, variable) => Array.ConvertAll(places, method => Best(variable, method)))];
        return oracles
            .SelectMany((own, variable) => own.Zip(places, (oracle, method) =>
                ((variable * Methods.Length) + method, OracleMethods.ConstantsOf(oracle))))
            .ToDictionary();
    }

    /// <summary>Gives a variable's data in a sample, as a method selects them, and the method's estimator.</summary>
    private Func<int, int, (Estimator, AreaData)> Observer(DrawnSample sample)
    {
        (MethodInput? input, Estimator[] estimators, AreaData?[] data) = (null, [], new AreaData[Census.Length]);
        return (variable, method) =>
        {
            if (input is null)
            {
                (DrawnSample respondents, SurveyDesign design) = Weighting.Apply(sample);
                MethodInput made = source.On(respondents, design, Census);
                (estimators, input) = (Array.ConvertAll(Methods, own => own.Create(made)), made);
            }

            AreaData all = data[variable] ??= input.Variables[variable].Data();
            return (estimators[method], Methods[method].Selected(run, estimators[method], all));
        };
    }

    private static double[] Truth(AreaData census) => census.Target == Target.Total
        ? [.. census.Direct.Values.Zip(census.Areas.Bases!, (mean, size) => mean * size)]
        : census.Direct.Values;

    /// <summary>Whether every design of the study draws whole areas at its first stage.</summary>
    private static bool DrawsAreas(Arguments given) => EstimateInput.NamesAreas(given, SampleOption.Cluster)
        && given.Get(SampleOption.Design).All(kind => kind is DesignKind.TwoStage or DesignKind.MultiStage or DesignKind.PpsCluster);

    private static string OptionNamed(string column, TableSource table) =>
        Array.Find(OfVariant, option => option.Name.Equals(column.Trim().TrimStart('-'), StringComparison.OrdinalIgnoreCase))?.Name
        ?? throw new InputException($"{table.Name} has the column {Phrases.Quote(column)}, which is no option that a variant can change. "
            + Phrases.Suggest(column, OfVariant.Select(option => option.Name), "options"));

    /// <summary>The same run with other values of some options. An empty one changes nothing.</summary>
    private static JobRun Changed(JobRun run, IEnumerable<(string Option, string? Text)> changes)
    {
        Dictionary<string, string> values = run.Arguments.Given.ToDictionary(pair => pair.Key, pair => (string)pair.Value!);
        foreach ((string option, string? text) in changes.Where(change => !string.IsNullOrWhiteSpace(change.Text)))
        {
            values[option] = text!;
        }

        return run.Inner(new Arguments(Job.All.OfType<SimulateJob>().Single(), values));
    }

    /// <summary>The run of estimate that takes the population for both its survey and its register.</summary>
    private static JobRun Inner(JobRun run)
    {
        Arguments given = run.Arguments;
        Dictionary<string, string> values = OfEstimate
            .Concat([EstimateOption.Area, SpaceTimeOption.Period, EstimateOption.Areas, PublishingOption.Aggregate, Job.Threads])
            .Where(given.Has).ToDictionary(option => option.Name, option => (string)given.Given[option.Name]!);
        values[EstimateOption.Survey.Name] = values[EstimateOption.Population.Name] = given.Get(PopulationFile);

        // Only a method that takes the strata's totals from the register needs them, and a census has no variance to lose.
        if (values.ContainsKey(UnitOption.Responded.Name) && given.Get(SampleOption.Strata) is [string strata])
        {
            (values[EstimateOption.Strata.Name], values[EstimateOption.SinglePsu.Name]) = (strata, "certainty");
        }

        return run.Inner(new Arguments(Job.All.OfType<EstimateJob>().Single(), values));
    }
}
