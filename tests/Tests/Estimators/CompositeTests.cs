using MathNet.Numerics.LinearAlgebra;
using SaeFast.Kernel;

namespace SaeFast.Tests.Estimators;

public class CompositeTests
{
    [Fact]
    public void ThetaZeroGivesTheSyntheticEstimator()
    {
        var data = Examples.Survey(1, clustered: true);
        var (synthetic, rank) = (new Synthetic().On(data), new RankComposite { Theta = 0 }.On(data));
        Assert.Equal(synthetic.Estimates.ToArray(), rank.Estimates.ToArray());
        Assert.Equal(synthetic.Mse.ToArray(), rank.Mse.ToArray());
        Near.Relative(synthetic.Estimates, new RankComposite { Theta = 1e-12 }.On(data).Estimates, 1e-6);
    }

    [Theory]
    [InlineData(9, 0.3)]
    [InlineData(150, 1.5)]
    public void TheRankCompositeAndItsErrorAreThoseOfItsDenseMatrix(int m, double theta)
    {
        var (x, y, psi) = Examples.Table(5, m);
        Array.Sort(x);
        y = [.. y.Select((value, i) => value + (20 * x[i]))];
        var data = Examples.Data(x, y, psi);
        var synthetic = new Synthetic().On(data).Estimates.ToArray();
        var chances = new double[4 * m * m];
        RankProbabilities.Exact(
            synthetic, [.. psi.Select(v => Math.Sqrt(theta * v))], chances, cancellationToken: TestContext.Current.CancellationToken);

        Matrix<double> Chances(int kind) => Matrix<double>.Build.Dense(m, m, (j, i) => chances[(((2 * i) + kind) * 2 * m) + (2 * j) + 1]);
        var design = Matrix<double>.Build.Dense(m, 2, (i, j) => j == 0 ? 1 : x[i]);
        var weighted = design.MapIndexed((i, _, value) => value / psi[i]).Transpose();
        var hat = design * (weighted * design).Inverse() * weighted;
        var b = (Math.Sqrt(theta) * Chances(0)) + ((((1 - Math.Sqrt(theta)) * Chances(0)) + Chances(1)) * hat);
        var gap = b - Matrix<double>.Build.DenseIdentity(m);
        var effects = new FayHerriot { VarianceFit = VarianceFit.Adjusted }.On(data).Parameters["area_variance"];
        var mse = (b.PointwisePower(2) * CreateVector.Dense(psi)) + (effects * gap.PointwisePower(2).RowSums())
            + (gap * CreateVector.Dense(synthetic)).PointwisePower(2);

        var result = new RankComposite { Theta = theta }.On(data);
        Near.Absolute([.. b * CreateVector.Dense(y)], result.Estimates, 1e-6);
        Near.Relative([.. mse], result.Mse, 1e-5);
        Assert.All(result.Weights, weight => Assert.True(double.IsNaN(weight)));
    }

    [Fact]
    public void SimulatedRanksApproachTheExactOnes()
    {
        var data = Examples.Survey(2, clustered: false);
        var (exact, simulated) = (new RankComposite { Theta = 1 }.On(data), new RankComposite { Theta = 1, Draws = 200_000 }.On(data));
        Near.Absolute(exact.Estimates, simulated.Estimates, 0.01);
        Assert.NotEqual(exact.Estimates[0], simulated.Estimates[0]);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void NoThetaOnAGridHasLessRisk(int seed)
    {
        var (x, y, psi) = Examples.Table(seed, 25);
        var data = Examples.Data(x, y, psi);
        double Risk(double? theta) =>
            new RankComposite { Theta = theta }.On(data, new() { Mse = MseMethod.None }).Estimates.Zip(y, (a, b) => (a - b) * (a - b))
                .Sum();
        Assert.True(Risk(null) <= Enumerable.Range(0, 201).Min(k => Risk(k * k / 1e4)) + 1e-9);
    }

    [Theory]
    [InlineData(MseMethod.Analytic)]
    [InlineData(MseMethod.Bootstrap)]
    public void NoDeltaOnAGridHasLessRisk(MseMethod mse)
    {
        // Eq. 12 is the sum of the areas' own MSE estimates. It is summed here through the common squared bias.
        var data = Examples.Survey(3, clustered: true);
        var options = new EstimateOptions { Mse = mse, Replicates = 50 };
        AreaEstimates Result(double? delta) => new SampleSizeComposite { Delta = delta, Bias = SquaredBias.Common }.On(data, options);
        var grid =
            Enumerable.Range(0, 100).Select(k => Result(0.5 * Math.Pow(1.03, k))).Where(result => result.Parameters["squared_bias"] > 0);
        var best = Result(null);
        Assert.True(best.Parameters["squared_bias"] > 0);
        Assert.True(best.Mse.Sum() <= grid.Min(result => result.Mse.Sum()) + 1e-9);
    }

    [Theory]
    [InlineData(SquaredBias.Common, -1)]
    [InlineData(SquaredBias.CommonSimple, 1)]
    public void ACommonBiasIsTheMeanSquaredGapLessItsNoise(SquaredBias bias, int sign)
    {
        var (x, y, psi) = Examples.Table(6, 30);
        var data = Examples.Data(x, y, psi);
        var plain = new Synthetic { Bias = SquaredBias.Balanced }.On(data);
        var common = y.Select((h, i) => Math.Pow(plain.Estimates[i] - h, 2) - psi[i] - (sign * plain.Mse[i])).Average();
        Assert.True(common > 0);
        Near.Relative([.. plain.Mse.Select(g => g + common)], new Synthetic { Bias = bias }.On(data).Mse, 1e-12);
    }

    [Fact]
    public void TheLogisticErrorIsThatOfItsNumericalSlopes()
    {
        var (x, y, variances) = Examples.Table(8, 20);
        double[] h = [.. y.Select(value => 1 / (1 + Math.Exp(4 - (value / 3))))], psi = [.. variances.Select(v => v / 300)];
        AreaEstimates Moved(int area, double by) =>
            new LogisticSynthetic().On(Examples.Data(x, [.. h.Select((value, i) => i == area ? value + by : value)], psi));
        var slopes =
            h.Select((_, j) => Moved(j, 1e-4).Estimates.Zip(Moved(j, -1e-4).Estimates, (a, b) => (a - b) / 2e-4).ToArray()).ToArray();
        var effects = Moved(0, 0).Parameters["area_variance"];
        Near.Relative(
            [.. h.Select(
                (_, i) => slopes.Select((b, j) => (b[i] * b[i] * psi[j]) + (effects * Math.Pow(b[i] - (i == j ? 1 : 0), 2))).Sum())],
            Moved(0, 0).Mse, 1e-5);
    }

    [Fact]
    public void TheBalancedBiasIsThatOfTheBestWeight()
    {
        var (x, y, psi) = Examples.Table(6, 30);
        var data = Examples.Data(x, y, psi);
        var g = new Synthetic { Bias = SquaredBias.Balanced }.On(data).Mse;
        var result = new CommonWeightComposite { Bias = SquaredBias.Balanced }.On(data);
        var weight = result.Weights[0];
        Assert.InRange(weight, 0.1, 0.9);
        Near.Relative([.. psi.Select((v, i) => (weight * v) + ((1 - (weight * weight)) * g[i]))], result.Mse, 1e-12);
    }

    [Theory]
    [InlineData(SquaredBias.Model)]
    [InlineData(SquaredBias.Balanced)]
    [InlineData(SquaredBias.PerArea)]
    public void AnUnsampledAreaGetsTheSyntheticResult(SquaredBias bias)
    {
        var (x, y, psi) = Examples.Table(7, 30);
        y[4] = double.NaN;
        var data = Examples.Data(x, y, psi);
        var synthetic = new Synthetic { Bias = bias == SquaredBias.Model ? bias : SquaredBias.Common }.On(data);
        Estimator[] estimators =
            [new AreaWeightComposite { Bias = bias }, new TwoStepComposite { Bias = bias }, new RankComposite { Bias = bias }];
        Assert.All(estimators.Select(estimator => estimator.On(data)), result =>
        {
            Near.Relative([synthetic.Estimates[4], synthetic.Mse[4]], [result.Estimates[4], result.Mse[4]], 1e-12);
            Assert.Equal(AreaNotes.NoSample, result.Notes[4]);
        });
    }
}
