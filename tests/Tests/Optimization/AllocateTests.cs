using SaeFast.Optimization;

namespace SaeFast.Tests.Optimization;

/// <summary>A few small strata, with costs that are equal, whole, in cents or arbitrary, and now and then no spread.</summary>
internal sealed class SmallStrata
{
    public SmallStrata(Random random)
    {
        Sizes = [.. Enumerable.Range(0, random.Next(2, 6)).Select(_ => (double)random.Next(1, 10))];
        var (kind, costs) = (random.Next(4), random.LogNormals(Sizes.Length, 3, 0.7));
        Costs = [.. costs.Select(cost => kind switch { 0 => 2.5, 1 => Math.Ceiling(cost), 2 => Math.Round(cost, 2), _ => cost })];
        Deviations = [.. Enumerable.Range(0, 3).Select(_ => random.LogNormals(Sizes.Length).Select(s => s < 0.25 ? 0 : s).ToArray())];
        (Means, Minimum) = (random.LogNormals(Sizes.Length, 2, 0.3), random.Next(1, 3));
        Strata = new Strata(Sizes, Costs, Minimum);
        All = BruteForce.Allocations(Sizes, Minimum);
    }

    public double[] Sizes { get; }

    public double[] Costs { get; }

    public double[][] Deviations { get; }

    public double[] Means { get; }

    public int Minimum { get; }

    public Strata Strata { get; }

    public List<int[]> All { get; }

    public double Sum(Func<int, double> term) => Enumerable.Range(0, Sizes.Length).Sum(term);

    public double Cost(IReadOnlyList<int> n) => Sum(h => Costs[h] * n[h]);

    public double Cv(IReadOnlyList<int> n, int variable = 0, Func<int, bool>? inGroup = null) =>
        Math.Sqrt(Sum(h => inGroup?.Invoke(h) == false ? 0 : Math.Pow(Deviations[variable][h], 2) * Sizes[h] * (Sizes[h] - n[h]) / n[h]))
        / Sum(h => inGroup?.Invoke(h) == false ? 0 : Sizes[h] * Means[h]);
}

public class AllocateTests
{
    private const int Seeds = 300;

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Fact]
    public void ASizeOrABudgetGetsTheBestOfAllAllocations()
    {
        for (int seed = 0; seed < Seeds; seed++)
        {
            var random = new Random(seed);
            var data = new SmallStrata(random);
            var (sizes, spread) = (data.Sizes, data.Deviations[0]);
            (AllocationRule Rule, Func<int, double, double> Term)[] rules =
            [
                (AllocationRule.Neyman, (h, n) => Math.Pow(sizes[h] * spread[h], 2) / n),
                (AllocationRule.AreaDirect(0.7), (h, n) => Math.Pow(sizes[h], 0.7) * spread[h] * spread[h] / n),
                (AllocationRule.AreaComposite(1, 0.3), (h, n) => sizes[h] / (1 + (0.3 * n))),
                (AllocationRule.Proportional, (h, n) => sizes[h] * sizes[h] / n),
                (AllocationRule.Power(0.5), (h, n) => sizes[h] / n),
                (AllocationRule.Equal, (_, n) => 1 / n),
            ];
            var (units, budget) = (data.All[random.Next(data.All.Count)].Sum(), data.Cost(data.All[random.Next(data.All.Count)]));
            foreach (var (k, (rule, term)) in rules.Index())
            {
                double Loss(IReadOnlyList<int> n) => data.Sum(h => term(h, n[h]));
                var given = rule.Allocate(data.Strata, Goal.SampleSize(units), new(spread), Token);
                Assert.Contains(data.All, n => n.SequenceEqual(given.SampleSizes) && n.Sum() == units);
                Near.Relative(data.All.Where(n => n.Sum() == units).Min(Loss), Loss(given.SampleSizes), 1e-12, $"seed {seed}");
                Near.Relative(units, given.RealSampleSizes.Sum(), 1e-12);
                Assert.InRange(data.Sum(h => term(h, given.RealSampleSizes[h])), 0, Loss(given.SampleSizes) * (1 + 1e-12));

                var bought = rule.Allocate(data.Strata, Goal.Budget(budget), new(spread), Token);
                var rivals = data.All.Where(n => k < 3 ? data.Cost(n) <= budget * (1 + 1e-12) : n.Sum() == bought.SampleSize);
                Assert.True(bought.IsProven && bought.Cost <= budget * (1 + 1e-12), $"seed {seed}");
                Near.Relative(rivals.Min(Loss), Loss(bought.SampleSizes), 1e-11, $"seed {seed}");
            }
        }
    }

    [Fact]
    public void ACvGetsTheCheapestOfAllAllocations()
    {
        for (int seed = 0; seed < Seeds; seed++)
        {
            var random = new Random(seed);
            var data = new SmallStrata(random);
            var variable = new StratumVariable(data.Deviations[0], data.Means);
            var cv = data.Cv(data.All[random.Next(data.All.Count)]) + 1e-15;
            var found = AllocationRule.Neyman.Allocate(data.Strata, Goal.Cv(cv), variable, Token);
            Assert.True(found.IsProven);
            Assert.InRange(data.Cv(found.SampleSizes), 0, cv * (1 + 1e-12));
            Near.Relative(data.Cv(found.SampleSizes), found.Expect(variable).Cv, 1e-12);
            Near.Relative(data.All.Where(n => data.Cv(n) <= cv * (1 + 1e-13)).Min(data.Cost), found.Cost, 1e-9, $"seed {seed}");
            foreach (var rule in (AllocationRule[])[AllocationRule.Proportional, AllocationRule.Equal, AllocationRule.Compromise(0.5, 0.6)])
            {
                var first = Enumerable.Range(data.All[0].Sum(), 99)
                    .First(n => data.Cv(rule.Allocate(data.Strata, Goal.SampleSize(n), variable, Token).SampleSizes) <= cv * (1 + 1e-13));
                Assert.Equal(first, rule.Allocate(data.Strata, Goal.Cv(cv), variable, Token).SampleSize);
            }
        }
    }

    [Fact]
    public void SeveralLimitsGetTheCheapestOfAllAllocations()
    {
        for (int seed = 0; seed < Seeds; seed++)
        {
            var random = new Random(seed);
            var data = new SmallStrata(random);
            string[] groups = [.. data.Sizes.Select(_ => $"{random.Next(2)}")];
            double Worst(IReadOnlyList<int> n, int k) => k < 2 ? data.Cv(n, k) : groups.Max(g => data.Cv(n, k, h => groups[h] == g));
            double[] cvs = [.. Enumerable.Range(0, 3).Select(k => Worst(data.All[random.Next(data.All.Count)], k) + 1e-4)];
            bool Meets(IReadOnlyList<int> n) => Enumerable.Range(0, 3).All(k => Worst(n, k) <= cvs[k] * (1 + 1e-12));
            var limits = cvs.Select((cv, k) => new CvLimit(new(data.Deviations[k], data.Means), cv, k < 2 ? null : groups));
            var found = Multivariate.Allocate(data.Strata, limits, Token);
            Assert.True(found.IsProven && Meets(found.SampleSizes), $"seed {seed}");
            Near.Relative(data.All.Where(Meets).Min(data.Cost), found.Cost, 1e-9, $"seed {seed}");
            Assert.InRange(data.Sum(h => data.Costs[h] * found.RealSampleSizes[h]), 0, found.Cost * (1 + 1e-7));
        }
    }

    /// <summary>A limit that is given twice goes to the multivariate search, and must give what the knapsack gives.</summary>
    [Fact]
    public void TheTwoSearchesAgreeOnLargerProblems()
    {
        for (int seed = 0; seed < Seeds / 10; seed++)
        {
            var random = new Random(seed);
            var costs = random.LogNormals(40, 20, 0.5).Select(cost => Math.Round(cost, seed % 3)).ToArray();
            var strata = new Strata([.. random.LogNormals(40, 300, 1.5).Select(Math.Ceiling)], costs, seed % 3, 400);
            var variable = new StratumVariable(random.LogNormals(40), random.LogNormals(40, 2));
            var cv = 1.5 * AllocationRule.Equal.Allocate(strata, Goal.Budget(1e9), variable, Token).Expect(variable).Cv;
            var once = AllocationRule.Neyman.Allocate(strata, Goal.Cv(cv), variable, Token);
            var twice = Multivariate.Allocate(strata, [new(variable, cv), new(variable, cv)], Token);
            Assert.True(once.IsProven && twice.IsProven, $"seed {seed}");
            Near.Relative(once.Cost, twice.Cost, 1e-12, $"seed {seed}");
            Near.Relative(once.RealSampleSizes, twice.RealSampleSizes, 1e-7);
        }
    }

    [Fact]
    public void RealNumbersFollowTheTextbookFormulas()
    {
        double[] sizes = [1e4, 4e4, 9e4], costs = [1, 4, 16];
        var (strata, variable) = (new Strata(sizes, costs), new StratumVariable([3, 2, 1]));
        double[] Real(AllocationRule rule, Goal goal) => [.. rule.Allocate(strata, goal, variable, Token).RealSampleSizes];
        Near.Relative([30, 80, 90], Real(AllocationRule.Neyman, Goal.SampleSize(200)), 1e-14);
        Near.Relative([30, 40, 22.5], Real(AllocationRule.Neyman, Goal.Budget(550)), 1e-14);
        Near.Relative([10, 40, 90], Real(AllocationRule.Proportional, Goal.Budget(1610)), 1e-14);
        Near.Relative([20, 40, 60], Real(AllocationRule.Power(0.5), Goal.SampleSize(120)), 1e-14);

        // The first 200 go by Neyman's rule, and the other 100 raise the strata towards 3:2:1 without taking any away.
        Near.Relative([126, 84, 90], Real(AllocationRule.Compromise(0, 2.0 / 3), Goal.SampleSize(300)), 1e-14);
    }

    [Fact]
    public void ACompositeAllocationMayLeaveAnAreaUnsampled() => Assert.Equal<int>(
        [0, 20], AllocationRule.AreaComposite(1, 0.01).Allocate(new([100, 900], minimum: 0), Goal.SampleSize(20), null, Token).SampleSizes);

    [Fact]
    public void TheNearestFeasibleGoalIsFeasible()
    {
        var (strata, variable) = (new Strata([1, 50, 70], [0.1, 0.7, 1.1], 3, 20), new StratumVariable([1, 2, 3], [4, 5, 6]));
        (Func<double, Goal> Make, double Asked, double Nearest)[] goals =
        [
            (n => Goal.SampleSize((long)n), 6, 7), (n => Goal.SampleSize((long)n), 42, 41), (Goal.Budget, 5, 5.5), (Goal.Cv, 0.01, 0.06425),
        ];
        foreach (var rule in (AllocationRule[])[AllocationRule.Neyman, AllocationRule.Equal, AllocationRule.Compromise(0.5, 0.7)])
        {
            foreach (var (make, asked, nearest) in goals)
            {
                Assert.Equal(nearest, Assert.Throws<DesignException>(() => rule.Allocate(strata, make(asked), variable, Token)).Nearest);
                Assert.InRange(rule.Allocate(strata, make(nearest), variable, Token).SampleSize, 7, 41);
            }
        }
    }
}
