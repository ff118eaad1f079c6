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
    }

    /// <summary>The number of runs in which the estimator could not be computed. They are not drawn again.</summary>
    public int Failures => Tally.Incidents.Sum(incident => incident.IsFailure ? incident.Count : 0);

    /// <summary>Each kind of failure and of warning, with the number of its runs and the words of the first.</summary>
    public IReadOnlyList<string> Warnings => [.. Tally.Incidents.Select(Describe)];

    internal StudyTally Tally { get; }

    /// <summary>The number of runs in which an area had an estimate.</summary>
    public int RunsOf(int area) => (int)totals[0][area].Runs;

    /// <summary>A measure in one area, or its average over those of several that have it. Without areas, over all.</summary>
    public Measured Of(Measure measure, params IReadOnlyList<int> areas)
    {
        ArgumentNullException.ThrowIfNull(areas);
        areas = areas.Count > 0 ? areas : [.. Enumerable.Range(0, Tally.Truth.Length)];
        if (Guard.Defined(measure, nameof(measure)) == Measure.MedianRelativeError)
        {
            Measured[] medians = [.. areas.Select(area => Tally.Sizes[area].Median()).Where(median => !double.IsNaN(median.Value))];
            return areas.Count == 1 && medians is [Measured only] ? only : new(Mean(medians.Select(median => median.Value)), double.NaN);
        }

        return measure >= Measure.Spread
            ? Jackknife(k => OfSets(measure - Measure.Spread, k == 0 ? -1 : groups[k - 1]))
            : Average(areas, (k, area) => OfArea(measure, totals[k][area], Math.Abs(Tally.Truth[area])));
    }

    internal static string Describe(Incident incident) => (incident.IsFailure ? "Failed" : "A warning")
        + Invariant($" in {incident.Count} of the runs, first in run {incident.FirstRun}: {incident.Message}");

    /// <summary>Lehtonen's RELIMP: the baseline's MSE over this one's, less 1.</summary>
    internal Measured ImprovementOn(Accuracy baseline, IReadOnlyList<int> areas) =>
        Average(areas, (k, area) => (baseline.totals[k][area].Mse / totals[k][area].Mse) - 1);

    /// <summary>Dehnel's criterion, which does not exist if an area has no MSE.</summary>
    internal Measured WeightedMse(IReadOnlyList<int> areas, double[] weights) =>
        Jackknife(k => areas.Sum(area => weights[area] * totals[k][area].Mse));

    private static double Mean(IEnumerable<double> values) => values.DefaultIfEmpty(double.NaN).Average();

    private static double OfArea(Measure measure, Totals sums, double size) => measure switch
    {
        Measure.Bias => sums.Bias,
        Measure.AbsoluteBias => Math.Abs(sums.Bias),
        Measure.Mse => sums.Mse,
        Measure.Rmse => Math.Sqrt(sums.Mse),
        Measure.RelativeBias => Math.Abs(sums.Bias) / size,
        Measure.RelativeRmse => Math.Sqrt(sums.Mse) / size,
        Measure.Coverage => sums.Held / sums.Intervals,
        Measure.Length => sums.Lengths / sums.Intervals,
        _ => sums.Mses / sums.SquaresWithMse,
    };

    private double OfSets(int measure, int left)
    {
        RunSum[] kept = [.. Tally.Sets.Where((_, group) => group != left).Select(sets => sets[measure])];
        return kept.Sum(set => set.Sum.Value) / kept.Sum(set => set.Count);
    }

    /// <summary>Among several areas, one whose runs all lie in a group keeps its value when that group is left out.</summary>
    private Measured Average(IReadOnlyList<int> areas, Func<int, int, double> value)
    {
        int[] known = [.. areas.Where(area => double.IsFinite(value(0, area)))];
        return Jackknife(k => Mean(known.Select(
            area => value(k, area) is double own && (double.IsFinite(own) || known.Length == 1) ? own : value(0, area))));
    }

    private Measured Jackknife(Func<int, double> value)
    {
        double[] values = [.. groups.Select((_, k) => value(k + 1))];
        (double mean, double whole) = (Mean(values), value(0));
        double error = Math.Sqrt(values.Sum(own => (own - mean) * (own - mean)) * (values.Length - 1) / values.Length);
        return new(double.IsFinite(whole) ? whole : double.NaN, values.Length > 1 && double.IsFinite(error) ? error : double.NaN);
    }
}
