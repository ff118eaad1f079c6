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

    internal void Apply(Estimation run, double[] lower, double[] upper)
    {
        (double[] estimates, int count) = (run.Estimates, run.Estimates.Length);
        Guard.That((groups?.Length ?? count) == count && (targets?.Length ?? count) == count, count, "that of the benchmark",
            nameof(count));

        // Totals from a table are summed as they are. All other estimates are means here, and weigh by their sizes.
        bool areTotals = run.Data is { Samples: null, Target: Target.Total };
        double[] weights = areTotals ? Covariates.Ones(count) : run.Data.Areas.RequireBases("Benchmarking");
        double[] steps = areTotals && run.Data.Areas.Sizes is double[] sizes ? sizes : Covariates.Ones(count), moved = [.. estimates];
        foreach (IGrouping<string?, int> group in Enumerable.Range(0, count).GroupBy(i => groups?[i]))
        {
            string name = group.Key is null ? "The benchmark" : $"The benchmark of group '{group.Key}'";
            int[] areas = [.. group.Where(i => !double.IsNaN(estimates[i]))];
            double mean = MeanTarget(run, [.. group], weights, name);
            if (areas.Length < group.Count() && (areTotals || run.Data.Target == Target.Total) && targets is not null)
            {
                throw new EstimationException(
                    Problem.BadBenchmark, $"{name} is a total, but some of its areas have no estimate to carry a share.");
            }

            double wanted = mean * (areTotals ? group.Count() : areas.Sum(i => weights[i]));
            Move(run, areas, (weights, steps, wanted), name, moved);
        }

        run.Flag(i => double.IsNaN(estimates[i]), AreaNotes.None, Problem.Substitution,
            "there is no estimate, so the benchmark is met without it.");
        double quantile = Normal.InvCDF(0, 1, (1 + run.Options.Level) / 2);
        for (int i = 0; i < count; i++)
        {
            double shift = moved[i] - estimates[i];
            lower[i] = moved[i] - double.Hypot(estimates[i] - lower[i], quantile * shift);
            upper[i] = moved[i] + double.Hypot(upper[i] - estimates[i], quantile * shift);
            (estimates[i], run.Mse[i]) = (moved[i], run.Mse[i] + (shift * shift));
        }
    }

    /// <summary>The group's target, as a weighted mean over its areas.</summary>
    private double MeanTarget(Estimation run, int[] areas, double[] weights, string name)
    {
        (DirectEstimates direct, bool isTotal) = (run.Data.Direct, run.Data.Target == Target.Total);
        int[] known = [.. areas.Where(i => !double.IsNaN((targets ?? direct.Values)[i]))];
        if (known.Length == 0)
        {
            string lack = targets is null ? "none of its areas is sampled" : "no value is given for it";
            throw new EstimationException(
                Problem.BadBenchmark, $"{name} has no target: {lack}.")
            { Area = targets is null ? null : areas[0] };
        }

        if (targets is not null)
        {
            return Array.FindIndex(known, i => targets[i] != targets[known[0]] || !Guard.IsNumber(targets[i])) is int other and >= 0
                ? throw new EstimationException(
                    Problem.BadBenchmark, $"{name} must have one target, the same in all its areas.")
                { Area = known[other] }
                : targets[known[0]] / (isTotal ? areas.Sum(i => weights[i]) : 1);
        }

        if (direct.WeightSums is null && known.Length < areas.Length)
        {
            run.Warn(Problem.Substitution, "Some areas have no direct estimate, so a benchmark's target comes from the others alone.");
        }

        double[] shares = direct.WeightSums ?? weights;
        return known.Sum(i => shares[i] * direct.Values[i]) / (isTotal && direct.WeightSums is null
            ? areas.Length
            : known.Sum(i => shares[i]));
    }

    /// <summary>Proportions that would leave [0, 1] stop at its ends, and the others move further.</summary>
    private void Move(Estimation run, int[] areas, (double[] Weights, double[] Steps, double Wanted) sum, string name, double[] moved)
    {
        double[] estimates = run.Estimates;
        bool bounded = run.AreProportions && areas.All(i => estimates[i] is >= 0 and <= 1);
        double Rate(int i) => rule == BenchmarkRule.Ratio ? estimates[i] : sum.Steps[i];
        for (int[] free = areas; ; free = [.. free.Where(i => moved[i] is > 0 and < 1)])
        {
            double missing = sum.Wanted - areas.Sum(i => sum.Weights[i] * moved[i]);
            double amount = missing == 0 ? 0 : missing / free.Sum(i => sum.Weights[i] * Rate(i));
            if (!double.IsFinite(amount) || (rule == BenchmarkRule.Ratio && amount < -1 - 1e-12))
            {
                throw new EstimationException(
                    Problem.BadBenchmark, $"{name} cannot be met by this rule: check its target, and that the estimates have its sign.");
            }

            Array.ForEach(free, i => moved[i] += amount * Rate(i));
            if (!bounded || free.All(i => moved[i] is >= -1e-15 and <= 1 + 1e-15))
            {
                Array.ForEach(bounded ? free : [], i => moved[i] = Math.Clamp(moved[i], 0, 1));
                return;
            }

            Array.ForEach(free, i => moved[i] = Math.Clamp(moved[i], 0, 1));
            run.Warn(Problem.Substitution,
                "The benchmark would take some proportions outside [0, 1]. They stop there, and the others move further.");
        }
    }
}
