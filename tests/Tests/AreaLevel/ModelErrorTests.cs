using SaeFast.Tests.Estimators;

namespace SaeFast.Tests.AreaLevel;

/// <summary>Under its own model, an estimator is unbiased and its MSE is right.</summary>
public class ModelErrorTests
{
    private const int Count = 60;

    private static readonly double[] X = new Random(1).Normals(Count), Noise = new Random(2).LogNormals(Count, 1, 0.4);
    private static readonly Areas Areas = new(Covariates.WithIntercept(X));

    [Theory]
    [InlineData(Transform.None, MseMethod.Jackknife)]
    [InlineData(Transform.Log, MseMethod.Jackknife)]
    [InlineData(Transform.Log, MseMethod.Bootstrap)]
    public void Transformed(Transform transform, MseMethod mse)
    {
        var (level, unit) = (-1, 0.5);
        (double Value, double Slope) Back(double t) => transform == Transform.None ? (t, 1) : (Math.Exp(t), Math.Exp(t));
        Check(random =>
        {
            double[] truth = [.. X.Select(x => level + (unit * ((0.5 * x) + random.Normal())))];
            var seen = truth.Zip(Noise, (t, noise) => Back(t + (unit * noise * random.Normal()))).ToArray();
            var direct =
                new DirectEstimates([.. seen.Select(h => h.Value)], [.. seen.Zip(Noise, (h, s) => Math.Pow(unit * s * h.Slope, 2))]);
            var options = new EstimateOptions { Mse = mse, Replicates = 40, Seed = random.Next(), Threads = 1 };
            return ([.. truth.Select(t => Back(t).Value)], new FayHerriot { Transform = transform }.On(new(Areas, direct), options));
        });
    }

    /// <summary>The table holds shares of cases, each with the variance that its own sample gives.</summary>
    [Theory]
    [InlineData(Transform.Arcsin, MseMethod.Jackknife)]
    [InlineData(Transform.Arcsin, MseMethod.Bootstrap)]
    [InlineData(Transform.Logit, MseMethod.Jackknife)]
    [InlineData(Transform.Logit, MseMethod.Bootstrap)]
    public void TransformedProportions(Transform transform, MseMethod mse) => Check(random =>
    {
        double Back(double t) => transform == Transform.Arcsin ? Math.Pow(Math.Sin(0.6 + (0.09 * t)), 2) : 1 / (1 + Math.Exp(1 - (t / 2)));
        double[] truth = [.. X.Select(x => Back((0.5 * x) + random.Normal()))];
        int[] sizes = [.. Noise.Select(noise => (int)(25 / (noise * noise)) + 2)];
        double[] shares = [.. truth.Zip(sizes, (p, n) => Enumerable.Range(0, n).Average(_ => random.NextDouble() < p ? 1.0 : 0))];
        var direct = new DirectEstimates(shares, [.. shares.Zip(sizes, (h, n) => h * (1 - h) / (n - 1))], sizes);
        var options = new EstimateOptions { Mse = mse, Replicates = 40, Seed = random.Next(), Threads = 1 };
        return (truth, new FayHerriot { Transform = transform }.On(new(Areas, direct), options));
    });

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void JointWithGapsInTheOutcome(bool fixedOnly) => Check(random =>
    {
        var (shared, sampling) = (random.Normals(Count), random.Normals(Count));
        double[] Truth() => [.. X.Zip(shared, (x, u) => x + (0.8 * u) + (0.6 * random.Normal()))];
        AreaData Data(double[] truth, int gaps) => new(Areas, new DirectEstimates(
            [.. truth.Select((t, i) => i < gaps ? double.NaN : t + (Noise[i] * ((0.6 * sampling[i]) + (0.8 * random.Normal()))))],
            [.. Noise.Select((s, i) => i < gaps ? double.NaN : s * s)]));
        var truth = Truth();
        AreaData[] outcomes = [Data(truth, 10), Data(Truth(), 2)];
        var model = new MultivariateFayHerriot(outcomes, [[.. Noise.Select(s => 0.36 * s * s)]]) { FixedOnly = fixedOnly };
        return (truth, model.On(outcomes[0]));
    });

    [Fact]
    public void FixedOnly() => Check(random =>
    {
        double[] truth = [.. X.Select(x => x + random.Normal())];
        var data = Examples.Data(X, [.. truth.Zip(Noise, (t, s) => t + (s * random.Normal()))], [.. Noise.Select(s => s * s)]);
        return (truth, new FayHerriot { FixedOnly = true }.On(data));
    });

    private static void Check(Func<Random, (double[] Truth, AreaEstimates Result)> draw)
    {
        var random = new Random(3);
        var cells = Enumerable.Range(0, 300).Select(_ => draw(random)).SelectMany(run => run.Truth.Select((truth, i) => (
            Error: run.Result.Estimates[i] - truth, Mse: run.Result.Mse[i], Held: run.Result.Lower[i] <= truth
                && truth <= run.Result.Upper[i])))
            .ToArray();
        var mse = cells.Average(cell => cell.Error * cell.Error);
        Assert.InRange(cells.Average(cell => cell.Error) / Math.Sqrt(mse), -0.05, 0.05);
        Assert.InRange(cells.Average(cell => cell.Mse) / mse, 0.85, 1.15);
        Assert.InRange(cells.Average(cell => cell.Held ? 1.0 : 0), 0.92, 0.97);
    }
}
