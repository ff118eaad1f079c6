using MathNet.Numerics.Statistics;
using SaeFast.Tests.Estimators;

namespace SaeFast.Tests.Publishing;

/// <summary>Area-level estimates that are corrected for overshrinkage.</summary>
public class EnsembleTests : CommandTests
{
    /// <summary>With one mean and equal variances ψ, Louis (1984) gives the stretch: γ becomes √γ.</summary>
    [Fact]
    public void TheStretchIsLouiss()
    {
        var direct = new Random(1).Normals(30, 5, 2);
        var data = new AreaData(new Areas(30), new DirectEstimates(direct, [.. direct.Select(_ => 1.5)]));
        var (plain, spread) = (new FayHerriot().On(data), new FayHerriot().On(data, new() { Ensemble = Ensemble.Stretch }));
        var root = Math.Sqrt(1 - (1.5 / direct.Variance()));
        Near.Relative([.. direct.Select(h => direct.Mean() + (root * (h - direct.Mean())))], spread.Estimates, 1e-6);
        Near.Relative(1 / root, spread.Parameters["spread_factor"], 1e-6);
        Near.Relative([.. plain.Mse.Select((mse, i) => mse + Math.Pow(spread.Estimates[i] - plain.Estimates[i], 2))], spread.Mse, 1e-12);
    }

    [Theory]
    [InlineData("fh", Ensemble.Stretch, Transform.None)]
    [InlineData("fh", Ensemble.Quantiles, Transform.Log)]
    [InlineData("fh", Ensemble.Stretch, Transform.Logit)]
    [InlineData("fixed", Ensemble.Quantiles, Transform.None)]
    [InlineData("synthetic", Ensemble.Stretch, Transform.None)]
    [InlineData("hb", Ensemble.Quantiles, Transform.None)]
    public void TheSpreadAndTheErrorsAreRight(string method, Ensemble rule, Transform scale)
    {
        const int Runs = 60, Count = 80;
        Estimator estimator = method switch
        {
            "synthetic" => new Synthetic(),
            "hb" => new HierarchicalBayes(),
            _ => new FayHerriot { Transform = scale, FixedOnly = method == "fixed" },
        };
        var random = new Random(2);
        var (x, psi) = (random.Normals(Count), random.LogNormals(Count, 0.3, 0.4));
        var (areas, shrunk, spread, estimated, actual, held) = (new Areas(Covariates.WithIntercept(x)), 0.0, 0.0, 0.0, 0.0, 0.0);
        for (int run = 0; run < Runs; run++)
        {
            double[] eta = [.. x.Select(own => -2 + (0.2 * own) + (0.5 * random.Normal()))];
            double[] truth = [.. eta.Select(new ModelScale(scale, false).Undo)];
            double[] noisy = [.. eta.Zip(psi, (own, v) => own + (Math.Sqrt(v) * random.Normal()))];
            var data = new AreaData(areas, scale switch
            {
                Transform.None => new DirectEstimates(noisy, psi),
                Transform.Log => new([.. noisy.Select(Math.Exp)], [.. noisy.Zip(psi, (own, v) => v * Math.Exp(2 * own))]),
                _ => DirectEstimates.FromEffectiveSizes(
                    [.. truth.Select(p => Enumerable.Range(0, 30).Count(_ => random.NextDouble() < p) / 30.0)], [.. x.Select(_ => 30.0)]),
            });
            var result = estimator.On(data, new() { Ensemble = rule, Threads = 1 });
            var ratio = result.Estimates.StandardDeviation() / truth.StandardDeviation() / Runs;
            (spread, shrunk) = (spread + ratio, shrunk + (ratio / result.Parameters["spread_factor"]));
            estimated += result.Mse.Sum();
            actual += truth.Zip(result.Estimates, (t, own) => Math.Pow(own - t, 2)).Sum();
            held += truth.Where((t, i) => result.Lower[i] <= t && t <= result.Upper[i]).Count() / (double)(Runs * Count);
            Assert.True(scale == Transform.None || result.Estimates.Min() > 0);
        }

        Assert.InRange(shrunk, 0.2, 0.8);
        Assert.InRange(spread, 0.92, 1.08);
        Assert.InRange(estimated / actual, 0.85, 1.15);
        Assert.InRange(held, 0.93, 0.98);
    }

    [Theory]
    [InlineData("--method fh --ensemble stretch")]
    [InlineData("--method hb --ensemble quantiles")]
    [InlineData("--method hb --fixed-only --ensemble stretch")]
    [InlineData("--method composite-two-step --ensemble quantiles")]
    public void TheOrderStaysAndTheLevelsAddUp(string options)
    {
        var command = $"{Workspace.Model} --aggregate all --exceeds 650";
        var (plain, spread) = (Space.Run($"{command} {options.Split(" --ensemble")[0]}").Table, Space.Run($"{command} {options}").Table);
        var (before, after) = (plain.Numbers("estimate")[..^1], spread.Numbers("estimate")[..^1]);
        Assert.Equal(before.Index().OrderBy(own => own.Item).Select(own => after[own.Index]), after.Order());
        Assert.True(after.StandardDeviation() > before.StandardDeviation());

        var sizes = Sheet.Schools("counties.csv").Numbers("schools");
        Near.Relative(after.Zip(sizes, (mean, size) => mean * size).Sum() / sizes.Sum(), spread.Numbers("estimate")[^1], 1e-9);
        Near.Absolute(plain.Numbers("exceeds"), spread.Numbers("exceeds"), 1e-9);
        Near.Relative(after, Space.Run($"{Workspace.Model} {options} --mse none").Table.Numbers("estimate"), 1e-9);
    }

    [Fact]
    public void EachPeriodKeepsItsMeanAndABenchmarkComesLast()
    {
        var panel = $"estimate --areas \"{Repository.PathOf("examples", "panel", "areas.csv")}\" --area area --variance variance "
            + "--formula direct~x --method fh --period year";
        var (plain, spread) = (Space.Run(panel).Table, Space.Run($"{panel} --ensemble stretch").Table);
        Assert.All(plain.Texts("year").Distinct(), year => Near.Relative(
            plain.Where("year", year).Numbers("estimate").Average(), spread.Where("year", year).Numbers("estimate").Average(), 1e-9));

        var moved = Space.Run($"{Workspace.Model} --method direct,fh --ensemble quantiles --benchmark ratio --aggregate all").Table;
        Near.Relative(moved.Numbers("estimate")[^2], moved.Numbers("estimate")[^1], 1e-9);
    }

    [Fact]
    public void WhatHasNoSpreadToGiveSaysSo()
    {
        Space.Run($"{Workspace.Model} --method direct --ensemble stretch").Refuses("--ensemble", "applies to none");
        Space.Run($"{Workspace.Model} --method fh --ensemble normal").Refuses("stretch or quantiles");
        Assert.Contains("all equal", Space.Run($"{Workspace.Schools} --formula score~1 --method synthetic --ensemble stretch").Errors);
        Assert.Throws<EstimationException>(() => new Hajek().On(Examples.Survey(1, false), new() { Ensemble = Ensemble.Stretch }));
    }
}
