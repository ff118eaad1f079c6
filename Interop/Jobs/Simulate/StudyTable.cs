using SaeFast.Simulation;
using static SaeFast.Jobs.SimulateOption;

namespace SaeFast.Jobs;

/// <summary>The results of the simulate command: for each area, and averaged over classes of areas.</summary>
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

    private readonly Arguments given;
    private readonly Outcome[][] outcomes;
    private readonly AreaList areas;
    private readonly double[] sizes;
    private readonly string[] classOf;
    private readonly (string Name, int[] Areas)[] classes;

    public StudyTable(Arguments given, Arm[][] arms, int[] groups)
    {
        (this.given, areas, sizes) = (given, arms[0][0].Variant.Areas, arms[0][0].Variant.Sizes);
        outcomes = Array.ConvertAll(arms, own =>
        {
            Accuracy[] all = Array.ConvertAll(own, arm => new Accuracy(arm.Tally, groups));
            double[] chances = own[0].Scenario.Plan.InclusionProbabilities();
            Dictionary<Variant, double[]> expected = own.Select(arm => arm.Variant).Distinct()
                .ToDictionary(variant => variant, variant => variant.ExpectedSamples(chances));
            return own.Select((arm, k) =>
                new Outcome(arm, all[k], Baseline(own, k) is int other && other < k ? all[other] : null, expected[arm.Variant]))
                .ToArray();
        });

        int[] shares = given.Get(SizeClasses), ranked = [.. Enumerable.Range(0, areas.Count).OrderBy(area => sizes[area])];
        int End(int k) => (int)Math.Round(ranked.Length * shares.Take(k).Sum(share => (double)share) / shares.Sum(share => (double)share));
        classes = [.. shares.Select((_, k) => (Invariant($"{k + 1}"), ranked[End(k)..End(k + 1)])).Where(own => own.Item2.Length > 0)];
        classOf = new string[areas.Count];
        Array.ForEach(classes, own => Array.ForEach(own.Areas, area => classOf[area] = own.Name));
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
        Summary[] averages = [.. outcomes.SelectMany(own => own).SelectMany(outcome => classes.Select(own => OfClass(outcome, own)))];
        summary["averages"] = averages;
        if (given.Get(ByClass))
        {
            return new(ColumnsOf(averages));
        }

        (int Area, Outcome Outcome)[] rows =
            [.. outcomes.SelectMany(own => areas.ResultOrder.SelectMany(area => own.Select(outcome => (area, outcome))))];
        return DesignOption.WithDistinctNames(
        [
            .. SpaceTimeOption.Keys(given).Select(
                (name, part) => TextColumn.Of(name, rows.Select(row => areas.CodeOf(row.Area).Split(Crossing.Separator)[part]))),
            .. ColumnsOf(Array.ConvertAll(rows, row => OfArea(row.Outcome, row.Area))),
        ]);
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

    /// <summary>The first cells, the measures, the later cells, and then the measures' standard errors.</summary>
    private static Summary Row(Summary first, Outcome outcome, int[] members, Summary later, params (string Name, Measured Value)[] further)
    {
        (string Name, Measured Value)[] measures =
        [
            .. Common.Select(own => (own.Name, outcome.Accuracy.Of(own.Measure, members))),
            ("relimp", outcome.Baseline is null ? new(double.NaN, double.NaN) : outcome.Accuracy.ImprovementOn(outcome.Baseline, members)),
            .. further,
        ];
        later["expected_n"] = members.Average(area => outcome.Expected[area]);
        later["failed"] = outcome.Accuracy.Failures;
        Array.ForEach(measures, own => first[own.Name] = own.Value.Value);
        later.ToList().ForEach(cell => first[cell.Key] = cell.Value);
        Array.ForEach(measures, own => first[$"{own.Name}_se"] = own.Value.StandardError);
        return first;
    }

    private Summary OfArea(Outcome outcome, int area)
    {
        (Arm arm, double truth) = (outcome.Arm, outcome.Arm.Tally.Truth[area]);
        Summary first = new()
        {
            ["variable"] = arm.Variable,
            ["method"] = arm.Method,
            ["runs"] = outcome.Accuracy.RunsOf(area),
            ["truth"] = truth,
            ["mean"] = truth + outcome.Accuracy.Of(Measure.Bias, area).Value,
        };
        return Row(first, outcome, [area], new(Keys(arm)) { ["class"] = classOf[area], ["size"] = sizes[area] });
    }

    private Summary OfClass(Outcome outcome, (string Name, int[] Areas) own)
    {
        (Accuracy accuracy, double[] weights) = (outcome.Accuracy, Array.ConvertAll(sizes, size => Math.Pow(size, given.Get(Priority))));

        // An area outside the subpopulation has nothing to estimate.
        bool isPartial = SurveyOption.OfTarget.Any(outcome.Arm.Variant.Given.Has);
        int[] counted = [.. own.Areas.Where(area => !isPartial || !double.IsNaN(outcome.Arm.Tally.Truth[area]))];
        return Row(new(Keys(outcome.Arm)) { ["class"] = own.Name }, outcome, own.Areas, new() { ["areas"] = own.Areas.Length },
        [
            ("ab", accuracy.Of(Measure.AbsoluteBias, own.Areas)),
            ("aemse", accuracy.Of(Measure.Mse, own.Areas)),
            ("weighted_mse", counted.Length > 0 ? accuracy.WeightedMse(counted, weights) : new(double.NaN, double.NaN)),
            .. OfSets.Select(set => (set.Name, own.Name == "all" ? accuracy.Of(set.Measure) : new(double.NaN, double.NaN))),
        ]);
    }

    private sealed record Outcome(Arm Arm, Accuracy Accuracy, Accuracy? Baseline, double[] Expected);
}
