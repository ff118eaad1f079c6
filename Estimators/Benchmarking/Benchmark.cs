using MathNet.Numerics.Distributions;

namespace SaeFast.Estimators;

/// <summary>How estimates are moved to meet a target.</summary>
public enum BenchmarkRule
{
    /// <summary>All are multiplied by one factor.</summary>
    Ratio,

    /// <summary>One amount is added to every area's mean.</summary>
    Difference,
}

/// <summary>
/// Makes the estimates of each group of areas add up to a target. The squared shift is added to the MSE (You et al. 2004).
/// </summary>
public sealed class Benchmark
{
    private readonly BenchmarkRule rule;
    private readonly string[]? groups;
    private readonly double[]? targets;

    /// <summary>Copies the groups and the targets.</summary>
    /// <param name="rule">How the estimates are moved.</param>
    /// <param name="groups">Each area's group. Without them all areas are one.</param>
    /// <param name="targets">
    /// In each area, its group's mean or total, whichever is estimated. NaN may stand in all but one area of a group. Without them the
    /// target is the survey's own, or that of the direct estimates.
    /// </param>
    public Benchmark(BenchmarkRule rule, IReadOnlyList<string>? groups = null, IReadOnlyList<double>? targets = null) =>
        (this.rule, this.groups, this.targets) = (Guard.Defined(rule, nameof(rule)), groups?.ToArray(), targets?.ToArray());

    /// <summary>
    /// Further levels of groups, each of which holds whole groups of the one before, such as regions and then the nation. The targets
    /// are then those of the last. Each finer level's direct estimates are moved to add up to the level above, and the areas to those.
    /// </summary>
    public IReadOnlyList<IReadOnlyList<string>> HigherLevels { get; init => field = [.. value.Select(level => level.ToArray())]; } = [];

    /// <summary>Moves centres by some shifts. Each side of their intervals grows as if the shift were a further standard error.</summary>
    internal static void Shift(double[] centres, double[] lower, double[] upper, double[] shifts, double level)
    {
        double quantile = Normal.InvCDF(0, 1, (1 + level) / 2);
        for (int i = 0; i < centres.Length; i++)
        {
            double moved = centres[i] + shifts[i];
            lower[i] = moved - double.Hypot(centres[i] - lower[i], quantile * shifts[i]);
            upper[i] = moved + double.Hypot(upper[i] - centres[i], quantile * shifts[i]);
            centres[i] = moved;
        }
    }

    /// <summary>A run's estimates as they are moved.</summary>
    internal double[] Apply(Estimation run, double[] estimates)
    {
        int count = run.Estimates.Length;
        IReadOnlyList<string>?[] levels = [.. HigherLevels.Reverse(), groups];
        Guard.That(levels.All(level => (level?.Count ?? count) == count) && (targets?.Length ?? count) == count, count,
            "that of the benchmark", nameof(count));
        return new BenchmarkedAreas(run, estimates, rule, levels, targets).Moved;
    }
}
