namespace SaeFast.Estimators;

/// <summary>One run's estimates, moved to their targets from the highest level down.</summary>
internal sealed class BenchmarkedAreas
{
    private readonly Estimation run;
    private readonly BenchmarkRule rule;
    private readonly IReadOnlyList<string>?[] levels;
    private readonly double[] weights, steps;
    private readonly double[]? sampleWeights;

    // Totals from a table are summed as they are. All other estimates are means here, and weigh by their sizes.
    private readonly bool areTotals;

    /// <param name="run">The run.</param>
    /// <param name="estimates">What is moved.</param>
    /// <param name="rule">How the estimates are moved.</param>
    /// <param name="levels">Each area's group at each level, from the highest. Null makes all areas one.</param>
    /// <param name="targets">The targets of the highest level's groups, if they are given.</param>
    public BenchmarkedAreas(Estimation run, double[] estimates, BenchmarkRule rule, IReadOnlyList<string>?[] levels, double[]? targets)
    {
        (this.run, this.rule, this.levels, Moved) = (run, rule, levels, [.. estimates]);
        areTotals = run.Data is { Samples: null, Target: Target.Total };
        weights = areTotals ? Covariates.Ones(Moved.Length) : run.Shares("Benchmarking");
        steps = areTotals && run.Data.Areas.Sizes is double[] sizes ? sizes : Covariates.Ones(Moved.Length);
        sampleWeights = run.Data.Samples?.Survey.Source?.Set is { HouseholdSizes: not null } set
            ? [.. Moved.Select((_, i) => set.Areas.ElementAtOrDefault(i)?.W.Sum() ?? 0)]
            : run.Data.Direct.WeightSums;
        RequireNesting();
        foreach (Group group in Split([.. Enumerable.Range(0, Moved.Length).Where(run.Data.Areas.IsPublished)], 0))
        {
            double mean = MeanTarget(group, targets) ?? throw new EstimationException(
                Problem.BadBenchmark,
                $"{group.Name} has no target: {(targets is null ? "none of its areas is sampled" : "no value is given for it")}.")
            { Area = targets is null ? null : group.Areas[0] };
            if (group.Known.Length < group.Areas.Length && run.Data.Target == Target.Total && targets is not null)
            {
                throw new EstimationException(
                    Problem.BadBenchmark, $"{group.Name} is a total, but some of its areas have no estimate to carry a share.");
            }

            Meet(group, mean * WeightOf(group), 1);
        }

        run.Flag(i => double.IsNaN(run.Estimates[i]), AreaNotes.None, Problem.Substitution,
            "there is no estimate, so the benchmark is met without it.");
    }

    public double[] Moved { get; }

    private void RequireNesting()
    {
        for (int level = 1; level < levels.Length; level++)
        {
            Group[] groups = Split([.. Enumerable.Range(0, Moved.Length)], level);
            if (Array.Find(groups, own => Split(own.Areas, level - 1).Length > 1) is Group torn)
            {
                throw new EstimationException(Problem.BadBenchmark, $"{torn.Name} is not nested: its areas lie in several higher groups.");
            }
        }
    }

    private Group[] Split(int[] areas, int level) => [.. areas.GroupBy(i => levels[level]?[i], (key, own) => new Group(
        key is null ? "The benchmark" : $"The benchmark of group '{key}'",
        [.. own],
        [.. own.Where(i => !double.IsNaN(run.Estimates[i]))]))];

    private double WeightOf(Group group) => areTotals ? group.Areas.Length : group.Known.Sum(i => weights[i]);

    /// <summary>Gives a group its weighted sum, through the groups of the next level if there is one.</summary>
    private void Meet(Group group, double wanted, int level)
    {
        if (level == levels.Length)
        {
            Move(Moved, group.Known, (weights, steps, wanted), group.Name);
            return;
        }

        // A group with no sample starts from its areas' own estimates.
        Group[] parts = Array.FindAll(Split(group.Areas, level), part => part.Known.Length > 0);
        double[] sizes = Array.ConvertAll(parts, WeightOf);
        double[] means = [.. parts.Select((part, k) => MeanTarget(part, null) ?? (part.Known.Sum(i => weights[i] * Moved[i]) / sizes[k]))];
        double[] ownSteps = Array.ConvertAll(parts, part => part.Known.Average(i => steps[i]));
        Move(means, [.. Enumerable.Range(0, parts.Length).Where(k => sizes[k] > 0)], (sizes, ownSteps, wanted), group.Name);
        foreach ((int k, Group part) in parts.Index())
        {
            Meet(part, sizes[k] > 0 ? means[k] * sizes[k] : 0, level + 1);
        }
    }

    /// <summary>The group's target, as a weighted mean over its areas. Null if it has none.</summary>
    private double? MeanTarget(Group group, double[]? targets)
    {
        (double[] direct, bool isTotal, int[] areas) = (run.Data.Direct.Values, run.Data.Target == Target.Total, group.Areas);
        int[] known = [.. areas.Where(i => !double.IsNaN((targets ?? direct)[i]))];
        if (known.Length == 0)
        {
            return null;
        }

        if (targets is not null)
        {
            return Array.FindIndex(known, i => targets[i] != targets[known[0]] || !Guard.IsNumber(targets[i])) is int other and >= 0
                ? throw new EstimationException(Problem.BadBenchmark, $"{group.Name} must have one target, the same in all its areas.")
                { Area = known[other] }
                : targets[known[0]] / (isTotal ? areas.Sum(i => weights[i]) : 1);
        }

        if (sampleWeights is null && known.Length < areas.Length)
        {
            run.Warn(Problem.Substitution, "Some areas have no direct estimate, so a benchmark's target comes from the others alone.");
        }

        double[] shares = sampleWeights ?? weights;
        return known.Sum(i => shares[i] * direct[i]) / (isTotal && sampleWeights is null ? areas.Length : known.Sum(i => shares[i]));
    }

    /// <summary>Moves some values in place. Those that would leave the range stop at its ends, and the others move further.</summary>
    private void Move(double[] values, int[] members, (double[] Weights, double[] Steps, double Wanted) sum, string name)
    {
        (double least, double most) = (run.Range.Least, run.Indicator?.Kind == Indicator.Form.Poverty ? 1 : run.Range.Most);
        bool wasCut = members.Any(i => values[i] < least - 1e-15 || values[i] > most + 1e-15);
        Array.ForEach(members, i => values[i] = Math.Clamp(values[i], least, most));
        double[] rates = rule == BenchmarkRule.Ratio ? [.. values] : sum.Steps;
        for (int[] free = members; ; free = [.. free.Where(i => values[i] > least && values[i] < most)])
        {
            double missing = sum.Wanted - members.Sum(i => sum.Weights[i] * values[i]);
            double amount = missing == 0 || (free is [] && Math.Abs(missing) <= 1e-12 * members.Sum(i => sum.Weights[i])) ? 0
                : missing / free.Sum(i => sum.Weights[i] * rates[i]);
            if (!double.IsFinite(amount) || (rule == BenchmarkRule.Ratio && amount < -1 - 1e-12))
            {
                throw new EstimationException(
                    Problem.BadBenchmark, $"{name} cannot be met by this rule: check its target, and that the estimates have its sign.");
            }

            Array.ForEach(free, i => values[i] += amount * rates[i]);
            bool fits = free.All(i => values[i] >= least - 1e-15 && values[i] <= most + 1e-15);
            Array.ForEach(free, i => values[i] = Math.Clamp(values[i], least, most));
            wasCut |= !fits;
            if (fits)
            {
                break;
            }
        }

        if (wasCut)
        {
            run.Warn(Problem.Substitution,
                "The benchmark would take some proportions outside [0, 1]. They stop there, and the others move further.");
        }
    }

    /// <summary>A group's name in messages, its areas, and those of them that have an estimate.</summary>
    private sealed record Group(string Name, int[] Areas, int[] Known);
}
