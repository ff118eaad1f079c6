using SaeFast.Simulation;
using static SaeFast.Jobs.SimulateOption;

namespace SaeFast.Jobs;

/// <summary>The results of the simulate command: for each area or group, and averaged over classes of them.</summary>
internal sealed class StudyTable
{
    private static readonly (string Name, Measure Measure)[] Common =
    [
        ("bias", Measure.Bias), ("rmse", Measure.Rmse), ("arb", Measure.RelativeBias), ("rrmse", Measure.RelativeRmse),
        ("mdare", Measure.MedianRelativeError), ("coverage", Measure.Coverage), ("mse_ratio", Measure.MseRatio), ("length", Measure.Length),
    ];

    private static readonly (string Name, Measure Measure)[] OfSets =
    [
        ("spread", Measure.Spread), ("arde", Measure.DistributionError), ("range_error", Measure.RangeError),
        ("max_are", Measure.LargestRelativeError),
    ];

    // Gołata's (2004) further measures of an area, and those that her Table 1 weighs by size and gives the range of.
    private static readonly (string Name, Measure Measure)[] OfScatter =
        [("sd", Measure.StandardDeviation), ("cv", Measure.RelativeDeviation), ("are", Measure.MeanRelativeError)];

    private static readonly (string Name, Measure Measure)[] Weighted =
    [
        ("weighted_arb", Measure.RelativeBias), ("weighted_aemse", Measure.Mse), ("weighted_rrmse", Measure.RelativeRmse),
        ("weighted_are", Measure.MeanRelativeError),
    ];

    private static readonly (string Name, Measure Measure)[] Ranged =
        [("bias", Measure.Bias), ("mse", Measure.Mse), ("rrmse", Measure.RelativeRmse)];

    private static readonly Measured Missing = new(double.NaN, double.NaN);

    private readonly Arguments given;
    private readonly Outcome[][] outcomes;
    private readonly AreaList areas;
    private readonly double[] sizes;
    private readonly string[] classOf;
    private readonly (string Name, int[] Areas)[] classes;

    // The name of a level of --aggregate. The areas' own table has none, and holds the levels' tables.
    private readonly string? aggregate;
    private readonly StudyTable[] levels = [];

    public StudyTable(Arguments given, Arm[][] arms, int[] groups)
        : this(given, Array.ConvertAll(arms, own => OutcomesOf(own, groups)), arms[0][0].Variant.Areas, arms[0][0].Variant.Sizes, null)
    {
        Variant first = arms[0][0].Variant;
        levels = [.. first.Levels.Select((level, k) =>
        {
            Outcome[][] atLevel = Array.ConvertAll(outcomes, own => Array.ConvertAll(own, outcome => outcome.AtLevel(k)));
            return new StudyTable(given, atLevel, level.List, first.Totals(sizes, k), level.Name);
        })];
    }

    private StudyTable(Arguments given, Outcome[][] outcomes, AreaList areas, double[] sizes, string? aggregate)
    {
        (this.given, this.outcomes, this.areas, this.sizes, this.aggregate) = (given, outcomes, areas, sizes, aggregate);
        int[] shares = aggregate is null ? given.Get(SizeClasses) : [1];
        int[] ranked = [.. Enumerable.Range(0, areas.Count).OrderBy(area => sizes[area])];
        int End(int k) => (int)Math.Round(ranked.Length * shares.Take(k).Sum(share => (double)share) / shares.Sum(share => (double)share));
        classes = [.. shares.Select((_, k) => (Invariant($"{k + 1}"), ranked[End(k)..End(k + 1)])).Where(own => own.Item2.Length > 0)];
        classOf = new string[areas.Count];
        Array.ForEach(aggregate is null ? classes : [], own => Array.ForEach(own.Areas, area => classOf[area] = own.Name));
        classes = [("all", ranked), .. classes.Length > 1 ? classes : []];
    }

    /// <summary>What tells an arm from the others.</summary>
    public static Summary Keys(Arm arm) => new()
    {
        ["design"] = arm.Scenario.Name,
        ["n"] = arm.Scenario.Size,
        ["variant"] = arm.Variant.Name,
        ["variable"] = arm.Variable,
        ["method"] = arm.Method,
    };

    /// <summary>Returns the table that was asked for, and adds the averages to the summary.</summary>
    public Table Describe(Summary summary)
    {
        Summary[] averages = Averages(), ofLevels = [.. levels.SelectMany(level => level.Averages())];
        summary["averages"] = averages;
        if (levels.Length > 0)
        {
            summary["aggregates"] = ofLevels;
        }

        if (given.Get(ByClass))
        {
            return new(ColumnsOf([.. averages, .. ofLevels]));
        }

        (string Code, Summary Cells)[] rows = [.. levels.Prepend(this).SelectMany(table => table.Rows())];
        return DesignOption.WithDistinctNames(
        [
            .. SpaceTimeOption.Keys(given).Select((name, part) => TextColumn.Of(name, rows.Select(row => PartOf(row.Code, part)))),
            .. ColumnsOf(Array.ConvertAll(rows, row => row.Cells)),
        ]);
    }

    private static Outcome[] OutcomesOf(Arm[] arms, int[] groups)
    {
        Accuracy[] all = Array.ConvertAll(arms, arm => new Accuracy(arm.Tally, groups));
        double[] chances = arms[0].Scenario.Plan.InclusionProbabilities();
        Dictionary<Variant, double[]> expected = arms.Select(arm => arm.Variant).Distinct()
            .ToDictionary(variant => variant, variant => variant.ExpectedSamples(chances));
        return [.. arms.Select((arm, k) =>
            new Outcome(arm, all[k], Baseline(arms, k) is int other && other < k ? all[other] : null, expected[arm.Variant]))];
    }

    /// <summary>The first arm of the same variable and method, or else the first of the same variable.</summary>
    private static int Baseline(Arm[] arms, int k)
    {
        bool IsAlike(Arm arm) => arm.Variable == arms[k].Variable && arm.Variant.Estimand == arms[k].Variant.Estimand;
        return Array.FindIndex(arms, arm => IsAlike(arm) && arm.Method == arms[k].Method) is int same && same < k
            ? same
            : Array.FindIndex(arms, IsAlike);
    }

    private static Column[] ColumnsOf(Summary[] rows) => [.. rows[0].Select((cell, j) => cell.Value is int or double
        ? new NumberColumn(cell.Key, Array.ConvertAll(rows, row => Convert.ToDouble(row.GetAt(j).Value, null)))
        : (Column)TextColumn.Of(cell.Key, rows.Select(row => (string?)row.GetAt(j).Value)))];

    /// <summary>The measures, the cells that go between, and then the measures' standard errors.</summary>
    private static void Add(Summary row, (string Name, Measured Value)[] measures, Summary between)
    {
        Array.ForEach(measures, own => row[own.Name] = own.Value.Value);
        between.ToList().ForEach(cell => row[cell.Key] = cell.Value);
        Array.ForEach(measures, own => row[$"{own.Name}_se"] = own.Value.StandardError);
    }

    /// <summary>Adds what the rows of areas and of classes both have, around a row's own cells and further measures.</summary>
    private static void AddCommon(Summary row, Outcome outcome, int[] members, Summary later, (string Name, Measured Value)[] further)
    {
        (string, Measured)[] Of((string Name, Measure Measure)[] some) =>
            [.. some.Select(own => (own.Name, outcome.Accuracy.Of(own.Measure, members)))];
        Measured improvement = outcome.Baseline is null ? Missing : outcome.Accuracy.ImprovementOn(outcome.Baseline, members);
        later["expected_n"] = members.Average(area => outcome.Expected[area]);
        later["failed"] = outcome.Accuracy.Failures;
        Add(row, [.. Of(Common), ("relimp", improvement), .. further], later);
        Add(row, Of(OfScatter), []);
    }

    /// <summary>A group's code stands in the first area column, and its period in the last.</summary>
    private string? PartOf(string code, int part)
    {
        (string[] parts, int count) = (code.Split(Crossing.Separator), SpaceTimeOption.Keys(given).Length);
        bool isPeriod = given.Has(SpaceTimeOption.Period) && part == count - 1;
        return isPeriod ? parts[^1] : part == 0 || parts.Length == count ? parts[part] : null;
    }

    private Summary[] Averages() =>
        [.. outcomes.SelectMany(own => own).SelectMany(outcome => classes.Select(own => Named(OfClass(outcome, own))))];

    private IEnumerable<(string Code, Summary Cells)> Rows() => outcomes.SelectMany(own =>
        areas.ResultOrder.SelectMany(area => own.Select(outcome => (areas.CodeOf(area), Named(OfArea(outcome, area))))));

    private Summary Named(Summary row)
    {
        if (given.Has(PublishingOption.Aggregate))
        {
            row["aggregate"] = aggregate;
        }

        return row;
    }

    private Summary OfArea(Outcome outcome, int area)
    {
        (Arm arm, double truth) = (outcome.Arm, outcome.Accuracy.Tally.Truth[area]);
        Summary row = new()
        {
            ["variable"] = arm.Variable,
            ["method"] = arm.Method,
            ["runs"] = outcome.Accuracy.RunsOf(area),
            ["truth"] = truth,
            ["mean"] = truth + outcome.Accuracy.Of(Measure.Bias, area).Value,
        };
        AddCommon(row, outcome, [area], new(Keys(arm)) { ["class"] = classOf[area], ["size"] = sizes[area] }, []);
        return row;
    }

    private Summary OfClass(Outcome outcome, (string Name, int[] Areas) own)
    {
        (Accuracy accuracy, double[] weights) = (outcome.Accuracy, Array.ConvertAll(sizes, size => Math.Pow(size, given.Get(Priority))));

        // An area outside the subpopulation has nothing to estimate.
        bool isPartial = SurveyOption.OfTarget.Any(outcome.Arm.Variant.Given.Has);
        int[] counted = [.. own.Areas.Where(area => !isPartial || !double.IsNaN(accuracy.Tally.Truth[area]))];
        Measured Criterion(Measure measure) => counted.Length > 0 ? accuracy.WeightedSum(measure, weights, counted) : Missing;
        Summary row = new(Keys(outcome.Arm)) { ["class"] = own.Name };
        AddCommon(row, outcome, own.Areas, new() { ["areas"] = own.Areas.Length },
        [
            ("ab", accuracy.Of(Measure.AbsoluteBias, own.Areas)),
            ("aemse", accuracy.Of(Measure.Mse, own.Areas)),
            ("weighted_mse", Criterion(Measure.Mse)),
            .. OfSets.Select(set => (set.Name, own.Name == "all" ? accuracy.Of(set.Measure) : Missing)),
        ]);

        Summary ranges = [];
        foreach ((string name, Measure measure) in Ranged)
        {
            (double least, double most) = accuracy.Range(measure, own.Areas);
            (ranges[$"min_{name}"], ranges[$"max_{name}"]) = (least, most);
        }

        (string, Measured)[] further =
        [
            ("variance", accuracy.Of(Measure.Variance, own.Areas)),
            ("weighted_variance", Criterion(Measure.Variance)),
            .. Weighted.Select(mean => (mean.Name, accuracy.WeightedAverage(mean.Measure, sizes, own.Areas))),
        ];
        Add(row, further, ranges);
        return row;
    }

    private sealed record Outcome(Arm Arm, Accuracy Accuracy, Accuracy? Baseline, double[] Expected)
    {
        public Outcome AtLevel(int k) => new(Arm, Accuracy.Groups[k], Baseline?.Groups[k], Arm.Variant.Totals(Expected, k));
    }
}
