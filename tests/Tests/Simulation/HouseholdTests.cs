using SaeFast.Simulation;

namespace SaeFast.Tests.Simulation;

/// <summary>Whole clusters, drawn with chances in proportion to their sizes.</summary>
public class HouseholdTests : CommandTests
{
    private const string Districts = "~/population.csv --design pps-cluster --cluster district";

    [Fact]
    public void EveryMemberHasItsHouseholdsChance()
    {
        // Of three draws the household of 12 is certain, and the other 16 people share two.
        const int Runs = 20_000;
        int[] members = [1, 2, 12, 3, 4, 1, 5];
        int[] households = [.. members.SelectMany((size, household) => Enumerable.Repeat(household, size))];
        double[] chances = [.. households.Select(household => household == 2 ? 1 : 2.0 * members[household] / 16)];
        var (plan, counts) = (SamplingPlan.WholeClusters(new int[households.Length], [3], households), new double[households.Length]);
        Near.Relative(chances, plan.InclusionProbabilities(), 1e-15);
        foreach (var sample in Enumerable.Range(1, Runs).Select(run => plan.Draw(1, run)))
        {
            var drawn = sample.Take(households).CountBy(household => household).ToArray();
            Assert.True(drawn.Length == 3 && drawn.All(own => own.Value == members[own.Key]));
            Assert.True(sample.Take(chances).Zip(sample.Weights).All(unit => Math.Abs((unit.First * unit.Second) - 1) < 1e-12));
            Array.ForEach([.. sample.Units], unit => counts[unit]++);
        }

        Assert.All(chances.Zip(counts), unit =>
            Near.Absolute(unit.First, unit.Second / Runs, 4 * Math.Sqrt(unit.First * (1 - unit.First) / Runs)));
    }

    /// <summary>A household's members are alike. With a third of the households drawn, the correction for that matters too.</summary>
    [Theory]
    [InlineData(40)]
    [InlineData(200)]
    public void TheDirectEstimateIsUnbiasedWithTheStatedVariance(int drawn)
    {
        var random = new Random(2);
        int[] households = [.. Enumerable.Range(0, 600).SelectMany(household => Enumerable.Repeat(household, 1 + random.Next(6)))];
        var levels = random.Normals(600);
        double[] y = [.. households.Select(household => levels[household] + (0.5 * random.Normal()))];
        var plan = SamplingPlan.WholeClusters([.. households.Select(household => household % 2)], [drawn / 2, drawn / 2], households);
        var areas = new Areas(1, [y.Length]);
        AreaData Observe(DrawnSample sample) => new(areas, new Survey(sample.Design, new int[sample.Units.Length], sample.Take(y)));
        var study = new Study(plan, Observe, [y.Average()]);
        var accuracy = study.Run([new Hajek()], 3000, null, null, TestContext.Current.CancellationToken)[0];
        Near.Absolute(0, accuracy.Of(Measure.Bias).Value, 3 * accuracy.Of(Measure.Bias).StandardError);
        Near.Absolute(1, accuracy.Of(Measure.MseRatio).Value, 0.08);
        Near.Absolute(0.95, accuracy.Of(Measure.Coverage).Value, 0.015);
    }

    [Fact]
    public void TheCommandsDrawWholeClustersByTheirTotals()
    {
        var (frame, sample) = (Sheet.Schools("population.csv"), Space.Run($"sample {Districts} --clusters 60 --x score").Table);
        var totals = frame.Texts("district").Zip(frame.Numbers("score")).ToLookup(school => school.First, school => school.Second);
        var drawn = sample.Texts("cluster").Zip(sample.Numbers("weight")).GroupBy(school => school.First, own => own.Second).ToArray();
        Assert.Equal(60, drawn.Length);
        Assert.All(drawn, district => Assert.Equal(totals[district.Key].Count(), district.Count()));
        double[] products = [.. drawn.Where(own => own.First() > 1).Select(own => own.First() * totals[own.Key].Sum())];
        Near.Relative(products.Min(), products.Max(), 1e-12);
        Assert.Equal(["1", "1 certain"], sample.Texts("stratum").Distinct().Order());

        // The columns that sample writes describe the design that simulate uses.
        Space.Write("drawn.csv", sample);
        const string Model = "--area type --formula score~1 --method direct";
        var estimated = Space.Run($"estimate --survey ~/drawn.csv --weight weight --strata stratum --cluster cluster --fpc fpc {Model}");
        var studied = Space.Run($"simulate {Districts} --clusters 60 --x score {Model} --runs 1").Table;
        Near.Relative(estimated.Table.Numbers("estimate"), studied.Numbers("mean"), 1e-9);
        double[] mse = [.. studied.Numbers("mse_ratio").Zip(studied.Numbers("rmse"), (ratio, rmse) => ratio * rmse * rmse)];
        Near.Relative(estimated.Table.Numbers("mse"), mse, 1e-7);
    }

    [Theory]
    [InlineData("--n 100 --clusters 10", "random")]
    [InlineData("", "--clusters")]
    [InlineData("--clusters 5000", "at most")]
    [InlineData("--clusters 10 --x award", "size 0")]
    public void WhatCannotBeDrawnIsRefused(string options, string words) => Space.Run($"sample {Districts} {options}").Refuses(words);
}
