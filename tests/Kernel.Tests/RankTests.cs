using MathNet.Numerics.Distributions;

namespace SaeFast.Kernel.Tests;

public class RankTests
{
    private static CancellationToken Token => TestContext.Current.CancellationToken;

    /// <summary>
    /// The number of areas, their median deviation beside means of spread 1, the deviations' spread, and a rounding that makes ties.
    /// </summary>
    public static TheoryData<int, double, double, double> Problems => new()
    {
        { 1, 1, 0, 0 },
        { 2, 0.5, 0.5, 0 },
        { 7, 1e-4, 0.5, 0 },
        { 36, 0.1, 0.5, 0 },
        { 36, 2, 2, 0 },
        { 43, 0.3, 0.5, 1 },
        { 90, 1, 0.3, 100 },
        { 150, 0.05, 1.5, 0 },
        { 201, 3, 0.5, 0 },
    };

    [Theory]
    [MemberData(nameof(Problems))]
    public void ExactValuesMatchTheDefinition(int m, double deviation, double spread, double rounding)
    {
        var (means, deviations, carried) = Problem(m, deviation, spread, rounding);
        Near.Absolute(SlowRanks.Expect(means, deviations, carried), Exact(means, deviations, carried, 1), 1e-8);
    }

    [Theory]
    [MemberData(nameof(Problems))]
    [InlineData(1200, 0.5, 0.7, 0)]
    [InlineData(1100, 0.01, 0.7, 0)]
    [InlineData(700, 0.2, 0.7, 2)]
    public void TheExactMatrixIsDoublyStochasticAndGivesTheExactValues(int m, double deviation, double spread, double rounding)
    {
        var (means, deviations, carried) = Problem(m, deviation, spread, rounding);
        double[] matrix = new double[4 * m * m];
        RankProbabilities.Exact(means, deviations, matrix, 2, null, Token);
        AssertDoublyStochastic(matrix, 2 * m, 1e-8);
        Near.Absolute(Apply(matrix, means, carried), Exact(means, deviations, carried, 2), 1e-8);
    }

    [Theory]
    [MemberData(nameof(Problems))]
    public void TheSimulatedMatrixAgreesWithTheExactOneWithinItsNoise(int m, double deviation, double spread, double rounding)
    {
        const int Draws = 20_003;
        var (means, deviations, carried) = Problem(m, deviation, spread, rounding);
        double[] exact = new double[4 * m * m], simulated = new double[4 * m * m];
        RankProbabilities.Exact(means, deviations, exact, 1, null, Token);
        RankProbabilities.Simulate(means, deviations, Draws, 11, simulated, 2, null, Token);
        AssertDoublyStochastic(simulated, 2 * m, 1e-12);
        for (int cell = 0; cell < exact.Length; cell++)
        {
            Near.Absolute(exact[cell], simulated[cell], (5 * Math.Sqrt(exact[cell] * (1 - exact[cell]) / Draws)) + (5.0 / Draws));
        }

        Near.Absolute(Apply(simulated, means, carried), Simulated(means, deviations, carried, Draws, 1), 1e-10);
    }

    [Fact]
    public void TwoAreasHaveAClosedForm()
    {
        // The first fixed value is the least of all when both random values are above it.
        double[] matrix = new double[16];
        RankProbabilities.Exact([0, 1], [1, 2], matrix, 1, null, Token);
        Near.Absolute(0.5 * (1 - Normal.CDF(1, 2, 0)), matrix[(1 * 4) + 0], 1e-10);
        Near.Absolute(0.5 * Normal.CDF(0, 1, 1), matrix[(3 * 4) + 3], 1e-10);
    }

    [Theory]
    [InlineData(1e-9)]
    [InlineData(1e-300)]
    public void NarrowTwinsSwapHalfTheTime(double deviation)
    {
        double[] means = [-5, 0.25, 1e3], deviations = [deviation, deviation, deviation];
        Near.Absolute([-3, 1.125, 501.5], Exact(means, deviations, [-1, 2, 3], 1), 1e-8 * 1e3);
    }

    [Fact]
    public void TheThreadCountChangesNoBit()
    {
        var (means, deviations, carried) = Problem(1500, 0.1, 0.5, 0);
        Assert.Equal(Exact(means, deviations, carried, 1), Exact(means, deviations, carried, 3));
        Assert.Equal(Simulated(means, deviations, carried, 500, 1), Simulated(means, deviations, carried, 500, 3));
    }

    [Fact]
    public void TheNetworkSortsEveryLength() => Simd.Run(default(SortCheck));

    [Theory]
    [InlineData(-1, 1)]
    [InlineData(1, 0)]
    [InlineData(double.NaN, 1)]
    public void BadArgumentsAreRefused(double secondMean, double deviation) =>
        Assert.Throws<ArgumentException>(() => RankProbabilities.Exact([0, secondMean], [1, deviation], new double[16], 1, null, Token));

    private static (double[] Means, double[] Deviations, double[] Carried) Problem(int m, double deviation, double spread, double rounding)
    {
        var random = new Random(m);
        double[] means = [.. random.Normals(m).Select(s => rounding > 0 ? Math.Round(s / rounding) * rounding : s).Order()];
        return (means, random.LogNormals(m, deviation, spread), [.. means.Select(s => s + random.Normal())]);
    }

    private static double[] Exact(double[] means, double[] deviations, double[] carried, int threads)
    {
        double[] result = new double[means.Length];
        ExpectedRanks.Expect(new RankProblem(means, deviations), carried, result, new Work(threads));
        return result;
    }

    private static double[] Simulated(double[] means, double[] deviations, double[] carried, int draws, int threads)
    {
        double[] result = new double[means.Length];
        SimulatedRanks.Expect(new RankProblem(means, deviations), carried, draws, 11, result, new Work(threads));
        return result;
    }

    private static double[] Apply(double[] matrix, double[] means, double[] carried)
    {
        int size = 2 * means.Length;
        double At(int rank) => Enumerable.Range(0, size).Sum(v => matrix[(v * size) + rank] * (v % 2 == 0 ? carried : means)[v / 2]);
        return [.. Enumerable.Range(0, means.Length).Select(j => At((2 * j) + 1))];
    }

    private static void AssertDoublyStochastic(double[] matrix, int size, double tolerance)
    {
        double[] rows = new double[size], columns = new double[size], ones = [.. Enumerable.Repeat(1.0, size)];
        for (int cell = 0; cell < matrix.Length; cell++)
        {
            rows[cell / size] += matrix[cell];
            columns[cell % size] += matrix[cell];
        }

        Near.Absolute(ones, rows, tolerance);
        Near.Absolute(ones, columns, tolerance);
    }

    private struct SortCheck : IVectorLoop
    {
        public readonly unsafe void Run<V>()
            where V : unmanaged, ILanes<V>
        {
            var random = new Random(8);
            foreach (int n in Enumerable.Range(0, 257).Concat([511, 512, 513, 1025, 3143, 5000]))
            {
                double[] keys = [.. random.Normals(n * V.Count), .. Enumerable.Repeat(double.PositiveInfinity, V.Count)];
                double[] Lane(int lane) => [.. keys.Where((_, i) => i % V.Count == lane)];
                double[][] expected = [.. Enumerable.Range(0, V.Count).Select(lane => Lane(lane).Order().ToArray())];
                fixed (double* rows = keys)
                {
                    SortingNetwork<V>.Sort((V*)rows, n);
                }

                Assert.Equal(expected, Enumerable.Range(0, V.Count).Select(Lane));
            }
        }
    }
}
