using MathNet.Numerics.Distributions;

namespace SaeFast.Tests.Estimators;

public class DirectTests
{
    [Theory]
    [InlineData(2)]
    [InlineData(7)]
    [InlineData(500)]
    public void OneAreaOfASymmetricSampleGetsTheTextbookInterval(int n)
    {
        double[] y = [.. Enumerable.Range(0, n).Select(k => 50 + Math.Sin(k - ((n - 1) / 2.0)))];
        var result = new Hajek().On(new AreaData(new Areas(1), new Survey(new SurveyDesign(n), new int[n], y)), new() { Level = 0.9 });
        var variance = y.Sum(value => Math.Pow(value - y.Average(), 2)) / (n - 1) / n;
        Near.Relative([y.Average(), variance], [result.Estimates[0], result.Mse[0]], 1e-12);
        Near.Absolute(0.95, StudentT.CDF(0, 1, n - 1, (result.Upper[0] - y.Average()) / Math.Sqrt(variance)), 1e-9);
    }

    [Fact]
    public void EqualAnswersGiveNoIntervalUnlessTheAreaIsComplete()
    {
        var survey = new Survey(new SurveyDesign(6), [0, 0, 1, 1, 2, 2], [0.1, 0.1, 0.1, 0.1, 0.2, 0.4]);
        var result = new Hajek().On(new AreaData(new Areas(4, [50, 2, 50, 50]), survey));
        Assert.Equal([AreaNotes.ZeroVariance, AreaNotes.None, AreaNotes.None, AreaNotes.NoSample], result.Notes.ToArray());
        Assert.Equal([double.NaN, 0.1], result.Lower[..2].ToArray());
    }

    [Fact]
    public void TheVarianceFunctionRecoversAnExactPowerLaw()
    {
        var (x, y, _) = Examples.Table(1, 20);
        var sizes = new Random(1).LogNormals(20, 1000);
        var direct = new DirectEstimates(y, [.. sizes.Select((size, i) => i == 3 ? 0 : 7 * Math.Pow(size, -0.6))]);
        var result = new FayHerriot().On(new AreaData(new Areas(Covariates.WithIntercept(x), sizes), direct, Smoothing.VarianceFunction));
        Near.Relative([7, -0.6], [result.Parameters["gvf_scale"], result.Parameters["gvf_exponent"]], 1e-10);
    }

    [Fact]
    public void ATableIsPooledByItsDegreesOfFreedom()
    {
        var direct = new DirectEstimates([1, 2, 4, 3], [1, 0.5, double.NaN, 0], [3, 8, 1, 2]);
        var result = new FayHerriot().On(new AreaData(new Areas(4), direct, Smoothing.Pooled));
        Near.Relative(((2 * 3 * 1) + (7 * 8 * 0.5)) / (2 + 7 + 1), result.Parameters["pooled_variance"], 1e-14);
    }

    [Fact]
    public void InputsAreCopiedAndFaultsAreLocated()
    {
        double[] estimates = [1, 2], variances = [1, 1];
        var data = new AreaData(new Areas(2), new DirectEstimates(estimates, variances));
        estimates[0] = 9;
        Assert.Equal(1, new Hajek().On(data).Estimates[0]);
        Assert.Equal(1, Assert.Throws<EstimationException>(() => new DirectEstimates([1, 2], [1, -1])).Area);
        Assert.Equal(2, Assert.Throws<EstimationException>(() => new SurveyDesign(3, [1, 1, double.NaN])).Unit);
        Assert.Throws<ArgumentException>(() => new DirectEstimates([1, 2], [1]));
        Assert.Throws<ArgumentOutOfRangeException>(() => new EstimateOptions { Level = 95 });
    }
}
