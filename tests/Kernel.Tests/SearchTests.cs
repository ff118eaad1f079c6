namespace SaeFast.Kernel.Tests;

public class SearchTests
{
    private static readonly double[] Grid = [.. Enumerable.Range(0, 33).Select(k => k / 16.0)];

    [Theory]
    [InlineData(1e-12)]
    [InlineData(0.3)]
    [InlineData(5e7)]
    public void RootsAreFoundToARelativeTolerance(double expected)
    {
        double F(double x) => Math.Atan(1 - (x / expected));
        Assert.True(Roots.TryFind(F, (0, F(0)), (1e8, F(1e8)), 1e-10, out double root));
        Near.Relative(expected, root, 1e-10);
    }

    [Fact]
    public void ARootSearchThatMeetsNaNSaysSo() => Assert.False(Roots.TryFind(_ => double.NaN, (0, 1), (1, -1), 1e-10, out _));

    [Fact]
    public void TheDeeperDipWinsEvenIfTheGridPrefersTheOther()
    {
        static double Risk(double x, Work _) => Math.Min(Math.Pow(x - 0.5, 2), (30 * Math.Pow(x - 1.53, 2)) - 0.01);
        Near.Absolute(1.53, GlobalMinimum.Find(Risk, Grid, 1e-6, new Work(2)).Argument, 1e-6);
    }

    [Theory]
    [InlineData(-1, 0)]
    [InlineData(0.001, 0.001)]
    [InlineData(0.77, 0.77)]
    [InlineData(1.999, 1.999)]
    [InlineData(3, 2)]
    public void MinimaAtAndNearTheEndsAreFound(double centre, double expected)
    {
        Near.Absolute(expected, GlobalMinimum.Find((x, _) => Math.Cosh(x - centre), Grid, 1e-6, new Work(1)).Argument, 1e-6);
        Near.Absolute(expected, GlobalMinimum.Find((x, _) => Math.Abs(x - centre), Grid, 1e-6, new Work(1)).Argument, 1e-6);
    }

    [Theory]
    [InlineData(0.4, 0.01, 0.4)]
    [InlineData(0.4, 0.1, 0.4)]
    [InlineData(0.4, 1, 0.4)]
    [InlineData(1.99, -0.02, 1.99)]
    [InlineData(3, 0, 2)]
    [InlineData(1e-4, 0, 1e-4)]
    public void ASmoothRiskIsMinimisedHoweverItsRoughVersionMisleads(double centre, double offset, double expected)
    {
        double Risk(double x, Work _) => Math.Cosh(x - centre);
        Near.Absolute(expected, GlobalMinimum.FindSmooth((x, work) => Risk(x - offset, work), Risk, Grid, new Work(2)).Argument, 2e-6);
    }

    [Fact]
    public void NoiseHardlyMovesASmoothRisksMinimum()
    {
        // Comparing near points would leave an error of the noise's root, 1e-4.
        static double Risk(double x, Work _) => Math.Pow(x - 0.7, 2) + (1e-8 * Math.Sin(1e9 * x));
        Near.Absolute(0.7, GlobalMinimum.FindSmooth(Risk, Risk, Grid, new Work(1)).Argument, 2e-6);
    }

    [Fact]
    public void TheGoodRiskChoosesAmongTheRoughOnesDips()
    {
        static double Rough(double x, Work _) => Math.Min(Math.Pow(x - 0.5, 2), Math.Pow(x - 1.5, 2) + 0.01);
        Near.Absolute(1.51, GlobalMinimum.FindSmooth(Rough, (x, work) => Rough(x, work) - (0.02 * x), Grid, new Work(1)).Argument, 2e-6);
    }

    [Fact]
    public void AFlatRiskGivesTheFirstPoint() => Assert.Equal(0, GlobalMinimum.Find((_, _) => 1, Grid, 1e-6, new Work(1)).Argument);

    [Fact]
    public void NoPointBeatsTheMinimumOfHinges()
    {
        var random = new Random(7);
        for (int trial = 0; trial < 200; trial++)
        {
            Hinge[] terms = [.. random.LogNormals(1 + (trial % 12)).Select(rate => new Hinge(rate, random.NextDouble(), random.Normal()))];
            double Risk(double t) => terms.Sum(h => Math.Max(0, 1 - (h.Rate * t)) is var u ? ((h.Square * u) + h.Linear) * u : 0);
            Minimum found = HingeRisk.Minimise(terms);
            Near.Absolute(Risk(found.Argument), found.Value, 1e-10);
            Assert.All(Enumerable.Range(0, 1001), k => Assert.True(Risk(k / 1000.0 / terms.Min(h => h.Rate)) >= found.Value - 1e-10));
        }
    }
}
