using MathNet.Numerics.Distributions;

namespace SaeFast.Kernel.Tests;

public class BayesKernelTests
{
    [Fact]
    public void LikelihoodsMatchScalarCodeAndTheirSlopesAtEveryLength()
    {
        var random = new Random(1);
        for (int n = 1; n <= 60; n++)
        {
            var own = new AreaLikelihood((LikelihoodForm)(n % 5), random.LogNormals(n), random.LogNormals(n), random.LogNormals(n));
            own = own.Form < LikelihoodForm.LogShare ? own with { Exposures = [.. own.Data.Select(_ => 1.0)] } : own;
            double Log(int i, double eta) => own.Precisions[i] * (own.Form == LikelihoodForm.Poisson
                ? (own.Data[i] * eta) - own.ValueAt(i, eta)
                : -Math.Pow(own.Data[i] - own.ValueAt(i, eta), 2) / 2);
            double[] etas = [.. random.LogNormals(n, 1, 0.4).Select(eta => -eta)];
            var (values, logs, slopes) = (new double[n], new double[n], new double[n]);
            own.Evaluate(etas, values, logs, slopes);
            Near.Relative([.. etas.Select((eta, i) => own.ValueAt(i, eta))], values, 1e-12);
            Near.Relative([.. etas.Select((eta, i) => Log(i, eta))], logs, 1e-8);
            Near.Absolute([.. etas.Select((eta, i) => (Log(i, eta + 1e-6) - Log(i, eta - 1e-6)) / 2e-6)], slopes, 1e-5);
        }
    }

    [Fact]
    public void ScoresAreThoseOfTheNormalPosteriorAtEveryLength()
    {
        var random = new Random(2);
        for (int n = 1; n <= 60; n++)
        {
            var (means, data, precisions, scores) = (random.Normals(n), random.Normals(n), random.LogNormals(n), random.Normals(n));
            var (predictors, back) = (new double[n], new double[n]);
            ChainMoves.Expand(means, 0.5, data, precisions, scores, predictors);
            ChainMoves.Standardise(means, 0.5, data, precisions, predictors, back);
            var expected = precisions.Select((w, i) => (((2 * means[i]) + (w * data[i])) / (2 + w)) + (scores[i] / Math.Sqrt(2 + w)));
            Near.Absolute([.. expected], predictors, 1e-13);
            Near.Absolute(scores, back, 1e-13);
        }
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(0.95)]
    [InlineData(0.9999)]
    public void ACentredIntervalHoldsItsChanceAtEveryLength(double level)
    {
        var random = new Random(4);
        var quantiles = (level, Normal.InvCDF(0, 1, level), Normal.InvCDF(0, 1, (1 + level) / 2));
        for (int n = 1; n <= 60; n++)
        {
            var (centres, means, variances, halves) = (random.Normals(n), random.Normals(n), random.LogNormals(n, 1, 3), new double[n]);
            CentredIntervals.HalfWidths(centres, means, variances, quantiles, halves);
            double Below(int i, int side) => Normal.CDF(means[i], Math.Sqrt(variances[i]), centres[i] + (side * halves[i]));
            Assert.All(Enumerable.Range(0, n), i => Near.Absolute(level, Below(i, 1) - Below(i, -1), 1e-7));
        }
    }

    [Fact]
    public void AMixturesQuantileHasItsChanceBelowIt()
    {
        var random = new Random(3);
        for (int n = 1; n <= 60; n++)
        {
            var (means, inverses, chance) = (random.Normals(n, 0, 5), random.LogNormals(n), 0.001 + (0.998 * random.NextDouble()));
            var x = new NormalMixture([.. means.Select(_ => 1.0 / n)], means, inverses).Quantile(chance, 100, 0.1);
            Near.Absolute(chance, means.Zip(inverses, (mean, inverse) => Normal.CDF(mean, 1 / inverse, x)).Average(), 1e-8);
        }
    }
}
