using SaeFast.Tests.Estimators;

namespace SaeFast.Tests.SpaceTime;

public class SpaceTimeModelTests
{
    private const int Side = 8, Count = Side * Side;

    /// <summary>A grid, whose last two rows are cut off from the rest, and whose first area is an island.</summary>
    private static readonly (int A, int B)[] Pairs =
    [
        .. Enumerable.Range(1, Count - 1).SelectMany(i => new[] { (A: i, B: i % Side > 0 ? i - 1 : 0), (A: i, B: i - Side) })
            .Where(pair => pair.B > 0 && pair.A < Count - (2 * Side) == pair.B < Count - (2 * Side)),
    ];

    [Theory]
    [InlineData(true, 1, MseMethod.Analytic, 300)]
    [InlineData(true, 1, MseMethod.Bootstrap, 100)]
    [InlineData(false, 5, MseMethod.Analytic, 60)]
    [InlineData(true, 4, MseMethod.Analytic, 60)]
    [InlineData(true, 4, MseMethod.Bootstrap, 30)]
    public void UnderItsOwnModelTheErrorsAreRight(bool isSpatial, int periods, MseMethod mse, int runs)
    {
        var random = new Random(1);
        var cells = Enumerable.Range(0, Count * periods).Select(k => (Area: k / periods, Time: k % periods))
            .Where(cell => cell.Time == 0 || random.Next(12) > 0).ToArray();
        var (x, psi) = (random.Normals(cells.Length), random.LogNormals(cells.Length, 0.7, 0.5));
        var model = new SpaceTimeFayHerriot
        {
            Neighbours = isSpatial ? new(Pairs) : null,
            Panel = periods > 1 ? new([.. cells.Select(cell => cell.Area)], [.. cells.Select(cell => cell.Time)]) : null,
        };
        List<(double Error, double Mse)> levels = [], changes = [];
        for (int run = 0; run < runs; run++)
        {
            var (u, serial) = (Spatial(random, isSpatial ? 0.6 : 0), Enumerable.Range(0, Count).Select(_ => Serial(random)).ToArray());
            double[] truth = [.. cells.Select((cell, k) => x[k] + u[cell.Area] + (periods > 1 ? serial[cell.Area][cell.Time] : 0))];
            var data = Examples.Data(
                x, [.. truth.Select((t, k) => k % 17 == 3 ? double.NaN : t + (Math.Sqrt(psi[k]) * random.Normal()))],
                [.. psi.Select((v, k) => k % 17 == 3 ? double.NaN : v)]);
            var result = model.On(data, new() { Mse = mse, Replicates = 12, Seed = run, Threads = 1 });
            levels.AddRange(truth.Select((t, k) => (result.Estimates[k] - t, result.Mse[k])));
            changes.AddRange(Enumerable.Range(0, cells.Length).Where(k => cells[k].Time > 0)
                .Select(k => (result.Changes[k] - truth[k] + truth[k - 1], result.ChangeMse[k])));
        }

        Assert.All(periods > 1 ? new[] { levels, changes } : [levels], own =>
        {
            var actual = own.Average(cell => cell.Error * cell.Error);
            Assert.InRange(own.Average(cell => cell.Error) / Math.Sqrt(actual), -0.06, 0.06);
            Assert.InRange(own.Average(cell => cell.Mse) / actual, 0.85, 1.15);
        });
    }

    [Fact]
    public void WithNoCorrelationItIsThePlainModel()
    {
        var (x, direct, variances) = Examples.Table(2, 50);
        direct[7] = variances[7] = double.NaN;
        var (data, all) = (Examples.Data(x, direct, variances), Enumerable.Range(0, 50).ToArray());
        var plain = new FayHerriot().On(data);
        SpaceTimeFayHerriot[] models =
        [
            new() { Neighbours = new(Array.Empty<(int, int)>()) }, new() { Panel = new(all, new int[50]) },
            new() { Panel = new(all, [.. all.Select(i => i % 3)]) },
        ];
        Assert.All(models.Select(model => model.On(data)), result =>
        {
            Near.Relative(plain.Estimates, result.Estimates, 1e-6);
            Near.Relative(plain.Parameters["area_variance"], result.Parameters["area_variance"], 1e-5);

            // This model takes the REML information, and the plain one its limit for many areas.
            Near.Relative(plain.Mse, result.Mse, 0.01);
        });
    }

    [Fact]
    public void WithNoAreaEffectsTheFitIsTheLikeliestAndNoErrorExplodes()
    {
        var random = new Random(5);
        var warnings = Enumerable.Range(0, 60).SelectMany(_ =>
        {
            var (x, psi) = (random.Normals(Count), random.LogNormals(Count));
            var data = Examples.Data(x, [.. psi.Select(v => Math.Sqrt(v) * random.Normal())], psi);
            var result = new SpaceTimeFayHerriot { Neighbours = new(Pairs) }.On(data);
            Assert.True(result.Parameters["log_likelihood"] >= new FayHerriot().On(data).Parameters["log_likelihood"] - 1e-6);
            Assert.All(result.Mse.Zip(psi), area => Assert.InRange(area.First / area.Second, 0, 4));
            return result.Warnings;
        }).ToArray();
        Assert.Contains(warnings, warning => warning.Contains("say too little"));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void SharedProbesHardlyDependOnTheirSigns(int periods)
    {
        const int Areas = 1600;
        var (x, direct, psi) = Examples.Table(2, Areas * periods);
        var data = Examples.Data(x, [.. direct.Select((h, k) => h + (2 * Math.Sin(k % Areas / 3.0)))], psi);
        var model = new SpaceTimeFayHerriot
        {
            Neighbours = new(Enumerable.Range(1, Areas - 1).Select(i => (i, i - 1))),
            Panel = new([.. x.Select((_, k) => k % Areas)], [.. x.Select((_, k) => k / Areas)]),
        };
        var (first, second) = (model.On(data, new() { Seed = 1 }).Mse, model.On(data, new() { Seed = 2 }).Mse);
        Assert.NotEqual(first[0], second[0]);
        Near.Relative(first, second, 1e-5);
    }

    [Fact]
    public void SharedProbesFindTheTermForTheEstimatedVariance()
    {
        var (x, direct, psi) = Examples.Table(2, 2000);
        var data = Examples.Data(x, direct, psi);
        var plain = new FayHerriot().On(data);
        var a = plain.Parameters["area_variance"];
        var term = psi.Sum(v => 4 * v * v / Math.Pow(a + v, 3)) / psi.Sum(v => Math.Pow(a + v, -2));
        Near.Absolute(plain.Mse.Sum(), new SpaceTimeFayHerriot().On(data).Mse.Sum(), 0.02 * term);
    }

    [Fact]
    public void FixedPeriodsAreAPlainModelOfTheAreasMeans()
    {
        var (x, first, variances) = Examples.Table(3, 30);
        double[] second = [.. first.Zip(new Random(1).Normals(30), (h, z) => h + 4 + z)], shifted = [.. second.Select(
            h => h - second.Zip(first, variances).Sum(own => (own.First - own.Second) / own.Third) / variances.Sum(psi => 1 / psi))];
        int[] areas = [.. Enumerable.Range(0, 60).Select(k => k % 30)], times = [.. areas.Select((_, k) => k / 30)];
        var result = new SpaceTimeFayHerriot { Panel = new(areas, times), FixedPeriods = true }
            .On(Examples.Data([.. x, .. x], [.. first, .. second], [.. variances, .. variances]));
        var means = new FayHerriot().On(
            Examples.Data(x, [.. first.Zip(shifted, (a, b) => (a + b) / 2)], [.. variances.Select(psi => psi / 2)]));
        Near.Relative(means.Estimates, result.Estimates[..30], 1e-6);
        Near.Relative([.. second.Zip(shifted, (a, b) => a - b)], result.Changes[30..], 1e-8);
        Near.Relative([.. x.Select(_ => 2 / variances.Sum(psi => 1 / psi))], result.ChangeMse[30..], 1e-5);
    }

    [Fact]
    public void MoransIHasItsDefinitionAndItsLevel()
    {
        var (random, neighbours) = (new Random(4), new Neighbours(Pairs));
        double[] z = random.Normals(Count), centred = [.. z.Select(value => value - z.Average())];
        var moran = centred.Zip(Lagged(centred), (a, b) => a * b).Sum() / centred.Sum(a => a * a) * Count / (Count - 1);
        Near.Relative(moran, neighbours.Moran(z).I, 1e-12);
        Assert.InRange(Enumerable.Range(0, 2000).Count(_ => neighbours.Moran(random.Normals(Count)).P < 0.05), 75, 130);
        Assert.InRange(neighbours.Moran(Spatial(random, 0.9)).P, 0, 1e-4);
    }

    private static double[] Lagged(double[] values)
    {
        var lists = Pairs.Concat(Pairs.Select(pair => (A: pair.B, B: pair.A))).ToLookup(pair => pair.A, pair => values[pair.B]);
        return [.. values.Select((_, i) => lists[i].DefaultIfEmpty().Average())];
    }

    private static double[] Spatial(Random random, double rho)
    {
        var own = random.Normals(Count);
        return Enumerable.Range(0, 40).Aggregate(own, (u, _) => [.. own.Zip(Lagged(u), (e, lag) => e + (rho * lag))]);
    }

    private static double[] Serial(Random random)
    {
        var value = random.Normal() * 0.7 / Math.Sqrt(0.75);
        return [.. random.Normals(5).Select(z => value = (0.5 * value) + (0.7 * z))];
    }
}
