using static SaeFast.Jobs.EstimateOption;

namespace SaeFast.Jobs;

/// <summary>The area file's own columns: sizes, exposures, benchmarks and, without a survey, direct estimates.</summary>
internal sealed class AreaFile
{
    private readonly Arguments given;
    private readonly Selection.Field? size, subpopulationSize, sampleSize, exposure, targets, reference, correlation;
    private readonly Selection.Field? synthetic, syntheticVariance;
    private readonly UnusedColumns? unused;
    private readonly Selection.Field[] estimates = [], errors = [], covariances = [];
    private readonly Selection.Field[] parents;

    // The levels of --benchmark-by. The whole has no column.
    private readonly Selection.Field?[] benchmarkLevels;
    private readonly Dictionary<string, Selection.Field> aggregates = [];
    private int latest;

    public AreaFile(TableSource source, JobRun run)
    {
        (given, Table) = (run.Arguments, new AreaTable(source, SpaceTimeOption.Keys(run.Arguments)));
        Selection selection = Table.Selection;
        (size, exposure) = (selection.Numbers(given, Size), selection.Numbers(given, AreaModelOption.Exposure));
        targets = selection.Numbers(given, AreaModelOption.BenchmarkTo);
        benchmarkLevels = given.Get(AreaModelOption.BenchmarkBy) is not string by ? [null] : [.. (source.Has(by) ? [by] : by.Split(','))
            .Select(name => name.Trim() == AggregateLevel.Whole && !source.Has(name.Trim())
                ? null
                : selection.Add(source.Find(name.Trim(), AreaModelOption.BenchmarkBy), asText: true))];
        correlation = SpaceTimeOption.CorrelationOf(given) is null ? selection.Numbers(given, SpaceTimeOption.PeriodCorrelation) : null;
        (reference, unused) = (selection.Numbers(given, CheckOption.Reference), CheckOption.AreWanted(run) ? new(selection, given) : null);
        synthetic = selection.Numbers(given, CompositeOption.Synthetic);
        syntheticVariance = selection.Numbers(given, CompositeOption.SyntheticVariance);
        subpopulationSize = selection.Numbers(given, SurveyOption.SubpopulationSize);
        parents = Array.ConvertAll(
            SubAreas.GroupOf(given) ?? [], name => selection.Add(source.Find(name, EstimateOption.Formula), asText: true));
        foreach (string name in (given.Get(PublishingOption.Aggregate) ?? []).Except([AggregateLevel.Whole]))
        {
            aggregates[name] = selection.Add(source.Find(name, PublishingOption.Aggregate), asText: true);
        }

        if (!given.Has(EstimateOption.Survey))
        {
            // The standard errors are those of the column as it stands, so a function of it would have the wrong ones.
            EstimateNames = [.. given.Get(EstimateOption.Formula).Responses.Select(
                response => response is { Value: Expression.Reference column, IsFactor: false } ? column.Name : throw new InputException(
                    "Without --survey, each response in the formula must be a column of direct estimates as it stands."))];
            int count = EstimateNames.Length;
            estimates = Array.ConvertAll(EstimateNames, name => selection.Add(source.Find(name, EstimateOption.Formula), asText: false));
            errors = Columns(given.Has(Se) ? Se : given.Has(EffectiveSize) ? EffectiveSize : Variance, count, "response");
            covariances = given.Get(Covariance) == "0" ? [] : Columns(Covariance, count * (count - 1) / 2, "pair of responses");
            sampleSize = selection.Numbers(given, SampleSize);
        }
    }

    public AreaTable Table { get; }

    public string[] EstimateNames { get; } = [];

    public double[]? Sizes(AreaList areas) => size is null ? null : ByArea(size, areas);

    public double[]? SubpopulationSizes(AreaList areas) => subpopulationSize is null ? null : ByArea(subpopulationSize, areas);

    public double[]? Exposures(AreaList areas) => exposure is null ? null : ByArea(exposure, areas);

    public double[]? Targets(AreaList areas) => targets is null ? null : ByArea(targets, areas);

    public double[]? PeriodCorrelations(AreaList areas) => correlation is null ? null : ByArea(correlation, areas);

    public double[]? Synthetic(AreaList areas) => synthetic is null ? null : ByArea(synthetic, areas);

    public double[]? SyntheticVariances(AreaList areas) => syntheticVariance is null ? null : ByArea(syntheticVariance, areas);

    /// <summary>What the file offers to check the estimates of so many variables against.</summary>
    public DiagnosticOptions Checks(AreaList areas, int variables) => new()
    {
        Reference = reference is null ? null : variables == 1
            ? ByArea(reference, areas)
            : throw new InputException($"{CheckOption.Reference} holds one variable's values, but the formula gives several."),
        Candidates = unused?.Candidates(areas) ?? [],
    };

    /// <summary>Each area's group at each level of --benchmark-by, from that with the most groups up. The whole has no names.</summary>
    public string[]?[] BenchmarkLevels(AreaList areas, Action<string> warn) => [.. benchmarkLevels
        .Select(level => level is null ? null : GroupsIn(level, areas, warn))
        .OrderByDescending(groups => groups?.Distinct().Count() ?? 0)];

    /// <summary>Each area's group in a column of --aggregate.</summary>
    public string[] Groups(string column, AreaList areas, Action<string> warn) => GroupsIn(aggregates[column], areas, warn);

    /// <summary>The rank of each area's group in the formula, among the groups' names.</summary>
    public int[] Parents(AreaList areas, Action<string> warn)
    {
        string[][] columns = Array.ConvertAll(parents, field => GroupsIn(field, areas, warn));
        string[] names = [.. Enumerable.Range(0, areas.Count).Select(area => string.Join('\0', columns.Select(column => column[area])))];
        string[] sorted = [.. names.Distinct().Order(StringComparer.Ordinal)];
        return Array.ConvertAll(names, name => Array.BinarySearch(sorted, name, StringComparer.Ordinal));
    }

    /// <summary>The covariances of each pair of responses. They are 0 if no columns are named.</summary>
    public double[][] Covariances(AreaList areas) => [.. Enumerable.Range(0, estimates.Length * (estimates.Length - 1) / 2)
        .Select(pair => covariances.Length > 0 ? ByArea(covariances[pair], areas) : new double[areas.Count])];

    public DirectEstimates Direct(AreaList areas, int response)
    {
        latest = response;
        if (OptionRules.AreCounts(given))
        {
            return DirectEstimates.FromCounts(ByArea(estimates[response], areas));
        }

        // Binomial shares with no errors have their sample sizes for effective ones.
        bool hasSizes = given.Has(EffectiveSize) || errors.Length == 0;
        double[] variances = ByArea(errors.Length == 0 ? sampleSize! : errors[response], areas);
        for (int area = 0; given.Has(Se) && area < variances.Length; area++)
        {
            variances[area] *= variances[area] < 0
                ? throw errors[response]
                    .Fault(areas.RowOf(area), "A standard error cannot be negative. Correct it, or leave the cell empty.")
                : variances[area];
        }

        int[]? counts = sampleSize is null ? null : [.. ByArea(sampleSize, areas).Select((n, area) => double.IsNaN(n) ? 0
            : n == Math.Floor(n) && Math.Abs(n) <= int.MaxValue ? (int)n
            : throw sampleSize.Fault(areas.RowOf(area), "A sample size must be a whole number."))];
        return hasSizes
            ? DirectEstimates.FromEffectiveSizes(ByArea(estimates[response], areas), variances, counts)
            : new(ByArea(estimates[response], areas), variances, counts, AreaModelOption.AreProportions(given));
    }

    /// <summary>The column that a fault in an area lies in, if it is one of these.</summary>
    /// <param name="error">The fault. Its column, if it has one, is the response's index.</param>
    /// <param name="response">The response that was being estimated. Without it, the fault is in the one that was made last.</param>
    public Selection.Field? FieldOf(EstimationException error, string? response)
    {
        int k = error.Column ?? (response is null ? latest : Array.IndexOf(EstimateNames, response));
        return error.Problem switch
        {
            Problem.BadSize => size,
            Problem.BadSubpopulationSize => subpopulationSize,
            Problem.BadDirectEstimate or Problem.BadCount => estimates.ElementAtOrDefault(latest),
            Problem.BadVariance => errors.ElementAtOrDefault(latest) ?? sampleSize,
            Problem.UnusableVariance => errors.ElementAtOrDefault(k),
            Problem.BadCovariance => correlation ?? (covariances is [Selection.Field only] ? only : null),
            Problem.BadSampleSize => sampleSize,
            Problem.BadGroup => parents.FirstOrDefault(),
            Problem.BadSynthetic => error.Column == 0 ? synthetic : syntheticVariance,
            Problem.BadExposure => exposure,
            Problem.BadBenchmark => targets,
            _ => null,
        };
    }

    /// <summary>The columns that an option names. One column's name may hold commas.</summary>
    private Selection.Field[] Columns(Option<string> option, int count, string noun)
    {
        string[] names = !given.Has(option) ? [] : count == 1
            ? [given.Get(option)]
            : given.Get(option).Split(',', StringSplitOptions.TrimEntries);
        return given.Has(option) && names.Length != count
            ? throw new InputException(Invariant($"{option} must name a column for each {noun}, which makes {count}."))
            : Array.ConvertAll(names, name => Table.Selection.Add(Table.Source.Find(name, option), asText: false));
    }

    private static string[] GroupsIn(Selection.Field field, AreaList areas, Action<string> warn)
    {
        TextColumn text = field.Complete("a group").Text;
        Labels.WarnOfLookalikes(text.Levels, field.Place, warn);
        return [.. Enumerable.Range(0, areas.Count).Select(area => text[areas.RowOf(area)]!)];
    }

    private static double[] ByArea(Selection.Field field, AreaList areas) =>
        [.. Enumerable.Range(0, areas.Count).Select(area => field.Numbers[areas.RowOf(area)])];
}
