using SaeFast.Simulation;

namespace SaeFast.Tests.Simulation;

/// <summary>Order samples, and those that are balanced, spread or drawn in the frame's order.</summary>
public class UnitDrawTests : CommandTests
{
    private static SamplingPlan Plan(string design, int n, double[]? sizes, double[]? numbers = null, double start = 0)
    {
        var strata = new int[(sizes ?? numbers)!.Length];
        return design == "pareto" ? SamplingPlan.Pareto(strata, [n], sizes, numbers, start)
            : design == "cube" ? SamplingPlan.Balanced(strata, [n], Columns(strata.Length), sizes)
            : design == "pivotal" ? SamplingPlan.Spread(strata, [n], Columns(strata.Length), sizes)
            : design == "ordered" ? SamplingPlan.SystematicBySize(strata, [n], sizes!)
            : SamplingPlan.SequentialPoisson(strata, [n], sizes, numbers, start);
    }

    /// <summary>A number, two classes that add up to a constant, and nothing.</summary>
    private static double[][] Columns(int count) =>
    [
        new Random(5).Normals(count), [.. Enumerable.Range(0, count).Select(k => k % 2.0)],
        [.. Enumerable.Range(1, count).Select(k => k % 2.0)], new double[count],
    ];

    /// <summary>The last unit is certain. The others have the chances 0.8, 0.1 and 0.1, and the numbers 0.6, 0.05 and 0.9.</summary>
    [Theory]
    [InlineData("pareto", 0, 1.25)]
    [InlineData("sequential-poisson", 1, 10)]
    public void TheLeastRankingValueIsDrawn(string design, int unit, double weight)
    {
        var sample = Plan(design, 2, [8, 1, 1, 50], [0.9, 0.35, 0.2, 0.29], 0.3).Draw();
        Assert.Equal([unit, 3], sample.Units);
        Near.Relative([weight, 1], [.. sample.Weights], 1e-15);
    }

    [Theory]
    [InlineData("pareto")]
    [InlineData("ordered")]
    [InlineData("cube")]
    [InlineData("pivotal")]
    public void EachUnitHasItsChance(string design)
    {
        const int Runs = 20_000;
        var plan = Plan(design, 30, new Random(1).LogNormals(150, 10, 1));
        var counts = new double[150];
        foreach (var sample in Enumerable.Range(1, Runs).Select(run => plan.Draw(1, run)))
        {
            Assert.Equal(30, sample.Units.Distinct().Count());
            Array.ForEach([.. sample.Units], unit => counts[unit]++);
        }

        Assert.All(plan.InclusionProbabilities().Zip(counts), unit =>
            Near.Absolute(unit.First, unit.Second / Runs, 4 * Math.Sqrt(unit.First * (1 - unit.First) / Runs)));
    }

    [Theory]
    [InlineData("pareto")]
    [InlineData("sequential-poisson")]
    public void ATotalIsUnbiasedWithTheStatedVariance(string design)
    {
        var random = new Random(2);
        var sizes = random.LogNormals(2000, 10, 1);
        double[] y = [.. sizes.Select(size => size * (3 + random.Normal()))];
        var areas = new Areas(1, [y.Length]);
        AreaData Observe(DrawnSample sample) => new(areas, new Survey(sample.Design, new int[sample.Units.Length], sample.Take(y)));
        var study = new Study(Plan(design, 200, sizes), Observe, [y.Average()]);
        var accuracy = study.Run([new HorvitzThompson()], 2000, null, null, TestContext.Current.CancellationToken)[0];
        Near.Absolute(0, accuracy.Of(Measure.Bias).Value, 3 * accuracy.Of(Measure.Bias).StandardError);
        Near.Absolute(1, accuracy.Of(Measure.MseRatio).Value, 0.1);
        Near.Absolute(0.95, accuracy.Of(Measure.Coverage).Value, 0.015);
    }

    [Fact]
    public void TheStartSteersTheOverlap()
    {
        double[] numbers = [.. Enumerable.Range(0, 1000).Select(k => (k + 0.5) / 1000)];
        new Random(3).Shuffle(numbers);
        var first = Plan("pareto", 100, null, numbers, 0.95).Draw(1).Units;
        int Overlap(double start) => first.Intersect(Plan("pareto", 100, null, numbers, start).Draw(2).Units).Count();
        Assert.Equal([100, 75, 50, 0], [Overlap(0.95), Overlap(0.975), Overlap(0), Overlap(0.05)]);
    }

    [Fact]
    public void AnOrderedSampleGivesEveryStretchOfTheFrameItsShare()
    {
        var sample = Space.Run("sample ~/population.csv --design pps --x score --n 300 --ordered --run 3").Table;
        var frame = Sheet.Schools("population.csv");
        double[] shares = [.. frame.Numbers("score").Select(score => 300 * score / frame.Numbers("score").Sum())];
        var rows = sample.Numbers("cluster");
        Assert.Equal(Enumerable.Range(0, 300).Select(k => $"1 pair {(k / 2) + 1}"), sample.Texts("stratum"));
        Assert.All(Enumerable.Range(1, 60), k => Near.Absolute(shares[..(100 * k)].Sum(), rows.Count(row => row <= 100 * k), 1));
    }

    /// <summary>Only as many units as there are totals are left to the landing, so those bound the error.</summary>
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ABalancedSampleGivesTheTotals(bool bySize)
    {
        const int Units = 20_000;
        var sizes = bySize ? new Random(6).LogNormals(Units, 10, 0.3) : null;
        double[][] columns = [.. Columns(Units), [.. new Random(7).Normals(Units).Select(value => 1e9 + (1e3 * value))]];
        var plan = SamplingPlan.Balanced([.. Enumerable.Range(0, Units).Select(k => k / 10_000)], [3000, 5000], columns, sizes);
        foreach (var sample in Enumerable.Range(1, 10).Select(run => plan.Draw(1, run)))
        {
            Assert.Equal([3000, 5000], sample.Units.CountBy(unit => unit / 10_000).Select(stratum => stratum.Value));
            Assert.All(columns, column =>
            {
                double[] terms = [.. sample.Take(column).Zip(sample.Weights, (value, weight) => value * weight)];
                Near.Absolute(column.Sum(), terms.Sum(), 2 * terms.Max(Math.Abs));
            });
        }
    }

    [Fact]
    public void TheTreeFindsTheNearestPointThatIsLeft()
    {
        var random = new Random(8);
        double[][] points = [random.Normals(300), [.. random.Normals(300).Select(value => Math.Round(value))], random.Normals(300)];
        var tree = new PointTree(points);
        var (left, places) = (new PointTree.Remaining(tree), Enumerable.Range(0, 300).OrderBy(_ => random.Next()).ToArray());
        foreach (var (k, place) in places[..^1].Index())
        {
            double Square(int other) => points.Sum(own => Math.Pow(own[tree.Points[place]] - own[tree.Points[other]], 2));
            Assert.Equal(places[(k + 1)..].MinBy(Square), left.NearestTo(place));
            left.Remove(place);
        }

        Assert.Equal(-1, left.NearestTo(places[^1]));
    }

    [Theory]
    [InlineData("cube --balance meals,ell", "--calibrate type*meals+type*ell")]
    [InlineData("pivotal --spread meals,ell", "")]
    public void BalanceAndSpreadCutTheErrorAndItsEstimate(string design, string calibration)
    {
        const string Study = "simulate ~/population.csv --area type --formula score~1 --method direct --strata type --n 600 --runs 400";
        var (plain, own) = (Space.Run($"{Study} --design stratified").Table, Space.Run($"{Study} --design {design} {calibration}").Table);
        Assert.True(own.Numbers("rmse")[0] < 0.6 * plain.Numbers("rmse")[0]);
        Assert.InRange(own.Numbers("mse_ratio")[0], 0.8, 1.6);
        Assert.InRange(own.Numbers("coverage")[0], 0.92, 0.99);
    }

    [Fact]
    public void ASpreadSamplesColumnsGiveTheStudysVariance()
    {
        const string Design = "~/population.csv --design pivotal --spread meals,ell --x score --n 101";
        const string Model = "--area type --formula score~1 --method direct";
        var sample = Space.Run($"sample {Design}").Table;
        Assert.Equal(50, sample.Texts("stratum").Distinct().Count());
        Space.Write("drawn.csv", sample);
        var estimated = Space.Run($"estimate --survey ~/drawn.csv --weight weight --strata stratum --fpc fpc {Model}").Table;
        var studied = Space.Run($"simulate {Design} {Model} --runs 1").Table;
        double[] mse = [.. studied.Numbers("mse_ratio").Zip(studied.Numbers("rmse"), (ratio, rmse) => ratio * rmse * rmse)];
        Near.Relative(estimated.Numbers("mse"), mse, 1e-7);
    }

    [Theory]
    [InlineData(1, 9, "")]
    [InlineData(0.8, 9, "not spread evenly")]
    [InlineData(1, 2, "more digits")]
    public void TheCommandDrawsByTheColumnAndDoubtsABadOne(double largest, int digits, string warning)
    {
        var random = new Random(4);
        double[] numbers = [.. Enumerable.Range(0, 500).Select(_ => Math.Round(largest * random.NextDouble(), digits))];
        var rows = numbers.Select((number, k) => FormattableString.Invariant($"{k},{number}\n"));
        Space.Write("firms.csv", "firm,prn\n" + string.Concat(rows));
        var run = Space.Run("sample ~/firms.csv --design sequential-poisson --n 20 --random-number prn --start 0.5");
        Assert.Equal(numbers.Where(number => number >= 0.5).Order().Take(20), run.Table.Numbers("prn").Order());
        Assert.All(run.Table.Numbers("weight"), weight => Assert.Equal(25, weight));
        Assert.True(warning == "" ? run.Errors == "" : run.Errors.Contains(warning, StringComparison.Ordinal), run.Errors);
    }

    [Theory]
    [InlineData("pareto --random-number score", "from 0 to 1")]
    [InlineData("pareto --start 0.2", "needs --random-number")]
    [InlineData("pareto --random-number award --start 2", "from 0 to 1")]
    [InlineData("pareto --random-number award --run 2", "fixes the sample")]
    [InlineData("pareto --x award", "positive size")]
    [InlineData("srs --random-number award", "needs --design pareto")]
    [InlineData("cube", "--balance")]
    [InlineData("pivotal --spread type", "type")]
    [InlineData("srs --spread meals", "needs --design pivotal")]
    [InlineData("srs --ordered", "needs --design pps")]
    public void WhatCannotBeDrawnIsRefused(string options, string words) =>
        Space.Run($"sample ~/population.csv --n 50 --design {options}").Refuses(words);
}
