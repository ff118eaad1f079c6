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
    public void QuasiLikelihoodsHaveWedderburnsSlopesAtEveryLength()
    {
        var random = new Random(5);
        for (int n = 1; n <= 60; n++)
        {
            var form = LikelihoodForm.Gamma + (n % 3);
            double[] Uniforms() => [.. Enumerable.Range(0, n).Select(_ => 0.2 + (0.6 * random.NextDouble()))];
            var (etas, own) = (Uniforms(), new AreaLikelihood(form, Uniforms(), random.LogNormals(n, 20), [.. Enumerable.Repeat(1.0, n)]));
            (double[] Values, double[] Logs, double[] Slopes) At(double step)
            {
                var (values, logs, slopes) = (new double[n], new double[n], new double[n]);
                own.Evaluate([.. etas.Select(eta => eta + step)], values, logs, slopes);
                return (values, logs, slopes);
            }

            var (at, up, down) = (At(0), At(1e-6), At(-1e-6));
            double Slope(int i) => own.Precisions[i] * (own.Data[i] - at.Values[i]) / own.UnitVariance(at.Values[i])
                * (up.Values[i] - down.Values[i]) / 2e-6;
            Near.Relative([.. etas.Select((eta, i) => own.ValueAt(i, eta))], at.Values, 1e-12);
            Near.Absolute([.. etas.Select((_, i) => Slope(i))], at.Slopes, 1e-5);
            Near.Absolute([.. up.Logs.Zip(down.Logs, (a, b) => (a - b) / 2e-6)], at.Slopes, 1e-5);
        }
    }

    [Fact]
    public void TheMomentsOfSharesAreThoseOfAFineSumAtEveryLength()
    {
        var (random, rule) = (new Random(6), new MathNet.Numerics.Integration.GaussLegendreRule(-1, 1, 24));
        double[] grid = [.. Enumerable.Range(-4000, 8001).Select(k => k / 500.0)];
        for (int n = 1; n <= 40; n++)
        {
            var isLogit = n % 2 == 0;
            var (means, variances) = (random.Normals(n, 0.7), random.LogNormals(n, isLogit ? 0.5 : 0.05));
            double Share(double eta) => isLogit ? 1 / (1 + Math.Exp(-eta)) : Math.Pow(Math.Sin(Math.Clamp(eta, 0, Math.PI / 2)), 2);
            double[] Moments(int k) => [.. means.Zip(variances, (mean, variance) =>
                grid.Sum(z => Normal.PDF(0, 1, z) * Math.Pow(Share(mean + (z * Math.Sqrt(variance))), k)) / 500)];
            var (first, second) = (Moments(1), Moments(2));
            if (isLogit)
            {
                ShareMoments.OfLogOdds(means, variances);
            }
            else
            {
                ShareMoments.OfArcsines(means, variances, rule.Abscissas, rule.Weights);
            }

            Near.Absolute(first, means, 1e-6);
            Near.Absolute([.. second.Zip(first, (b, a) => b - (a * a))], variances, 1e-6);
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
