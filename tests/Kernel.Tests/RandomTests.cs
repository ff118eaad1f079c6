using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace SaeFast.Kernel.Tests;

public class RandomTests
{
    [Fact]
    public void VectorDrawsAreTheBoxMullerTransformOfEachLanesStream()
    {
        double[] draws = new double[64];
        NormalDraws.Fill(9, StreamPurpose.ParametricBootstrap, 5, draws);
        for (int lane = 0; lane < 8; lane++)
        {
            var stream = new RandomStream(9, StreamPurpose.ParametricBootstrap, (5 * 8) + lane);
            for (int i = lane; i < draws.Length; i += 16)
            {
                double radius = Math.Sqrt(-2 * Math.Log(1 - Math.ScaleB(stream.NextBits() >> 12, -52)));
                double angle = Math.Tau * (Math.ScaleB(stream.NextBits() >> 12, -52) - 0.5);
                Near.Absolute([radius * Math.Cos(angle), radius * Math.Sin(angle)], [draws[i], draws[i + 8]], 1e-12);
            }
        }
    }

    [Fact]
    public void DrawsPassKolmogorovsTest()
    {
        double[] draws = new double[400_000];
        NormalDraws.Fill(1, StreamPurpose.RankDraws, 0, draws);
        double distance = draws.Order().Select((z, i) => Math.Abs(Normal.CDF(0, 1, z) - ((i + 0.5) / draws.Length))).Max();
        Assert.InRange(distance * Math.Sqrt(draws.Length), 0, 1.95);
    }

    [Theory]
    [InlineData(2, 1, 0)]
    [InlineData(1, 2, 0)]
    [InlineData(1, 1, 1)]
    public void StreamsWithNeighbouringKeysAreUncorrelated(long seed, int purpose, long replicate)
    {
        double[] first = new double[40_000], second = new double[40_000];
        NormalDraws.Fill(1, StreamPurpose.RankDraws, 0, first);
        NormalDraws.Fill(seed, (StreamPurpose)purpose, replicate, second);
        Near.Absolute(0, Correlation.Pearson(first, second), 4 / Math.Sqrt(first.Length));
    }

    [Fact]
    public void WholeNumbersAreUniform()
    {
        var stream = new RandomStream(3, StreamPurpose.DesignBootstrap, 0);
        int[] counts = new int[37];
        for (int i = 0; i < 370_000; i++)
        {
            counts[stream.NextBelow(37)]++;
        }

        Assert.InRange(ChiSquared.CDF(36, counts.Sum(count => Math.Pow(count - 10_000, 2) / 10_000)), 0.001, 0.999);
    }
}
