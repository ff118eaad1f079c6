using MathNet.Numerics.Distributions;

namespace SaeFast.Kernel.Tests;

public class UnitKernelTests
{
    [Fact]
    public void SoftmaxAndGroupedSumsMatchScalarCodeAtEveryLength()
    {
        var random = new Random(1);
        for (int n = 1; n <= 100; n++)
        {
            double[] a = random.Normals(n, 0, 3), b = random.Normals(n, 0, 3), weights = random.LogNormals(n), both = [.. a, .. b];
            double[] totals = [.. a.Zip(b, (x, y) => 1 + Math.Exp(x) + Math.Exp(y))];
            Near.Relative(weights.Zip(totals, (w, total) => w * Math.Log(total)).Sum(), Softmax.Apply(both, weights), 1e-11);
            Near.Relative([.. a.Concat(b).Select((x, k) => Math.Exp(x) / totals[k % n])], both, 1e-12);

            (int[] groups, double[] sums) = ([.. a.Select((_, k) => (k / (1 + (n % 7))) % 3)], new double[3]);
            Grouped.AddProducts(groups, a, b, sums);
            Near.Absolute([.. sums.Select((_, group) => a.Select((x, k) => groups[k] == group ? x * b[k] : 0).Sum())], sums, 1e-11);
            Near.Absolute(a.Sum(), Spans.Sum(a), 1e-12);
            Spans.Scale(a, 3, b);
            Assert.Equal(a.Select(x => 3 * x), b);
        }
    }

    [Fact]
    public void SoftmaxKeepsItsRatiosWherePowersWouldOverflow()
    {
        double[] predictors = [5000, 5000 + Math.Log(3)];
        Near.Relative(5000 + Math.Log(4), Softmax.Apply(predictors, [1.0]), 1e-15);
        Near.Relative([0.25, 0.75], predictors, 1e-11);
    }

    [Fact]
    public void QuasiNewtonFindsRosenbrocksMinimumAndAdmitsWhenThereIsNone()
    {
        double[] point = [-1.2, 1];
        Assert.True(QuasiNewton.Minimise(
            (x, gradient) =>
            {
                var bend = x[1] - (x[0] * x[0]);
                (gradient[0], gradient[1]) = ((-400 * x[0] * bend) - (2 * (1 - x[0])), 200 * bend);
                return (100 * bend * bend) + Math.Pow(1 - x[0], 2);
            },
            point,
            TinyMatrix.Diagonal(2, 1)).Converged);
        Near.Absolute([1, 1], point, 1e-5);
        Assert.False(QuasiNewton.Minimise((x, gradient) => x[0] * (gradient[0] = 1), [0], [1]).Converged);
    }

    [Theory]
    [InlineData(0.5)]
    [InlineData(3)]
    [InlineData(400)]
    public void GammaDrawsHaveTheirDistribution(double shape)
    {
        var draws = Enumerable.Range(0, 20_000).Select(k => new RandomStream(1, StreamPurpose.ModelDraws, k).NextGamma(shape)).Order();
        Assert.InRange(draws.Select((x, k) => Math.Abs(Gamma.CDF(shape, 1, x) - ((k + 0.5) / 20_000))).Max(), 0, 1.95 / Math.Sqrt(20_000));
    }

    [Fact]
    public void PackedNumbersComeBackExactlyOrNotAtAll()
    {
        (double[] values, int[] whole, double[] back) = ([-1.23, 0.07, 300], new int[3], new double[3]);
        Assert.False(Packing.TryPack(values, 1, whole) || Packing.TryPack([3e9], 0, whole) || Packing.TryPack([0.1 + 0.2], 6, whole));
        Assert.True(Packing.TryPack(values, 2, whole));
        Packing.Unpack(whole, 2, back);
        Assert.Equal(values, back);
        Assert.False(Packing.TryNarrow([32_768], new short[1]));
    }
}
