namespace SaeFast.Simulation;

/// <summary>How one estimator did in a study.</summary>
public sealed class Accuracy
{
    // Of all runs, and then without each group that has any.
    private readonly Totals[][] totals;
    private readonly int[] groups;

    internal Accuracy(StudyTally tally, IEnumerable<int> usedGroups)
    {
        (Tally, groups) = (tally, [.. usedGroups]);
        Totals Without(int left, int area)
        {
            AreaSums sums = default;
            for (int group = 0; group < StudyTally.Groups; group++)
            {
                sums.Add(group == left ? default : tally.Areas[group][area]);
            }

            return Totals.Of(sums);
        }

        totals = [.. groups.Prepend(-1).Select(left => tally.Truth.Select((_, area) => Without(left, area)).ToArray())];
        Groups = [.. tally.Levels.Select(level => new Accuracy(level, groups))];
    }

    /// <summary>The same for each of <see cref="EstimateOptions.Groups"/>, with that level's groups in place of the areas.</summary>
    public ImmutableArray<Accuracy> Groups { get; }

    /// <summary>The number of runs in which the estimator could not be computed. They are not drawn again.</summary>
    public int Failures => Tally.Incidents.Sum(incident => incident.IsFailure ? incident.Count : 0);

    /// <summary>Each kind of failure and of warning, with the number of its runs and the words of the first.</summary>
    public IReadOnlyList<string> Warnings => [.. Tally.Incidents.Select(Describe)];

    internal StudyTally Tally { get; }

    /// <summary>The number of runs in which an area had an estimate.</summary>
    public int RunsOf(int area) => (int)totals[0][area].Runs;

    /// <summary>A measure in one area, or its average over those of several that have it. Without areas, over all.</summary>
    public Measured Of(Measure measure, params IReadOnlyList<int> areas) =>
        Guard.Defined(measure, nameof(measure)) is >= Measure.Spread and <= Measure.LargestRelativeError
            ? Jackknife(k => OfSets(measure - Measure.Spread, k == 0 ? -1 : groups[k - 1]))
            : Average(measure, null, areas);

    /// <summary>The same average with weights, such as the areas' sizes (Gołata 2004).</summary>
    /// <param name="measure">One that each area has by itself.</param>
    /// <param name="weights">A weight of 0 or more for every area of the study.</param>
    /// <param name="areas">The areas to average over. Without them, all.</param>
    public Measured WeightedAverage(Measure measure, IReadOnlyList<double> weights, params IReadOnlyList<int> areas)
    {
        bool isOfSets = Guard.Defined(measure, nameof(measure)) is >= Measure.Spread and <= Measure.LargestRelativeError;
        Guard.That(!isOfSets, measure, "a measure of one area", nameof(measure));
        double[] own = Guard.Copy(weights, Tally.Truth.Length);
        Guard.That(own.All(weight => weight is >= 0 and <= Guard.Largest), weights, "0 or more", nameof(weights));
        return Average(measure, own, areas);
    }

    internal static string Describe(Incident incident) => (incident.IsFailure ? "Failed" : "A warning")
        + Invariant($" in {incident.Count} of the runs, first in run {incident.FirstRun}: {incident.Message}");

    /// <summary>Lehtonen's RELIMP: the baseline's MSE over this one's, less 1.</summary>
    internal Measured ImprovementOn(Accuracy baseline, IReadOnlyList<int> areas) =>
        Average(areas, null, (k, area) => (baseline.totals[k][area].Mse / totals[k][area].Mse) - 1);

    /// <summary>Dehnel's criteria (eq. 1 and 2), which do not exist if an area lacks the measure.</summary>
    internal Measured WeightedSum(Measure measure, double[] weights, IReadOnlyList<int> areas) =>
        Jackknife(k => areas.Sum(area => weights[area] * OfArea(measure, totals[k][area], Tally.Truth[area])));

    /// <summary>The least and the greatest of a measure, among the areas that have it.</summary>
    internal (double Least, double Most) Range(Measure measure, IReadOnlyList<int> areas)
    {
        double[] values = [.. areas.Select(area => OfArea(measure, totals[0][area], Tally.Truth[area])).Where(double.IsFinite)];
        return values.Length > 0 ? (values.Min(), values.Max()) : (double.NaN, double.NaN);
    }

    private static double Mean(IEnumerable<double> values) => values.DefaultIfEmpty(double.NaN).Average();

    private static double Mean(int[] areas, double[]? weights, Func<int, double> value) => weights is null
        ? Mean(areas.Select(value))
        : areas.Sum(area => weights[area] * value(area)) / areas.Sum(area => weights[area]);

    private static double OfArea(Measure measure, Totals sums, double truth) => measure switch
    {
        Measure.Bias => sums.Bias,
        Measure.AbsoluteBias => Math.Abs(sums.Bias),
        Measure.Mse => sums.Mse,
        Measure.Rmse => Math.Sqrt(sums.Mse),
        Measure.RelativeBias => Math.Abs(sums.Bias / truth),
        Measure.RelativeRmse => Math.Sqrt(sums.Mse) / Math.Abs(truth),
        Measure.Variance => sums.Variance,
        Measure.StandardDeviation => Math.Sqrt(sums.Variance),
        Measure.RelativeDeviation => Math.Sqrt(sums.Variance) / Math.Abs(truth + sums.Bias),
        Measure.Coverage => sums.Held / sums.Intervals,
        Measure.Length => sums.Lengths / sums.Intervals,
        _ => sums.Mses / sums.SquaresWithMse,
    };

    private double OfSets(int measure, int left)
    {
        RunSum[] kept = [.. Tally.Sets.Where((_, group) => group != left).Select(sets => sets[measure])];
        return kept.Sum(set => set.Sum.Value) / kept.Sum(set => set.Count);
    }

    private Measured Average(Measure measure, double[]? weights, IReadOnlyList<int> areas)
    {
        ArgumentNullException.ThrowIfNull(areas);
        areas = areas.Count > 0 ? areas : [.. Enumerable.Range(0, Tally.Truth.Length)];
        if (measure is not (Measure.MedianRelativeError or Measure.MeanRelativeError))
        {
            return Average(areas, weights, (k, area) => OfArea(measure, totals[k][area], Tally.Truth[area]));
        }

        // The histograms are not kept by groups of runs, so an average of theirs has no jackknife.
        Measured Own(int area) => measure == Measure.MeanRelativeError ? Tally.Sizes[area].Mean() : Tally.Sizes[area].Median();
        int[] known = [.. areas.Where(area => Tally.Sizes[area].Filled().Any())];
        return areas.Count == 1 ? Own(areas[0]) : new(Mean(known, weights, area => Own(area).Value), double.NaN);
    }

    /// <summary>Among several areas, one whose runs all lie in a group keeps its value when that group is left out.</summary>
    private Measured Average(IReadOnlyList<int> areas, double[]? weights, Func<int, int, double> value)
    {
        int[] known = [.. areas.Where(area => double.IsFinite(value(0, area)))];
        return Jackknife(k => Mean(
            known, weights, area => value(k, area) is double own && (double.IsFinite(own) || known.Length == 1) ? own : value(0, area)));
    }

    private Measured Jackknife(Func<int, double> value)
    {
        double[] values = [.. groups.Select((_, k) => value(k + 1))];
        (double mean, double whole) = (Mean(values), value(0));
        double error = Math.Sqrt(values.Sum(own => (own - mean) * (own - mean)) * (values.Length - 1) / values.Length);
        return new(double.IsFinite(whole) ? whole : double.NaN, values.Length > 1 && double.IsFinite(error) ? error : double.NaN);
    }
}
