using MathNet.Numerics.Distributions;
using SaeFast.Tests.Estimators;

namespace SaeFast.Tests.AreaLevel;

public class SamplerTests
{
    private const int Count = 6;
    private const double Shape = 3, Scale = 0.3;

    private static readonly double[] X = [-1.2, -0.6, -0.1, 0.3, 0.7, 1.3], Exposures = [5, 20, 10, 40, 8, 15];

    /// <summary>Simulation-based calibration (Talts et al. 2018). The last area is unsampled.</summary>
    [Theory]
    [InlineData(Link.Identity, 0, 400)]
    [InlineData(Link.Log, 0, 80)]
    [InlineData(Link.Logit, 0, 80)]
    [InlineData(Link.LogShare, 0, 80)]
    [InlineData(Link.Log, 1, 80)]
    [InlineData(Link.Log, 2, 50)]
    public void TrueValuesHaveUniformRanksAmongTheDraws(Link link, int counts, int runs)
    {
        var random = new Random(1);
        var ranks = Enumerable.Range(0, 100 * runs).Select(seed => Ranks(random, link, counts, seed)).OfType<double[]>()
            .Take(runs).ToArray();
        Assert.Equal(runs, ranks.Length);

        // Kolmogorov's distance passes 2/√n once in 1,500 times. The distances from the middle show a posterior of the wrong width.
        static double Distance(IEnumerable<double> shares) =>
            shares.Order().Select((share, k) => Math.Abs(share - ((k + 0.5) / shares.Count()))).Max() * Math.Sqrt(shares.Count());
        Assert.All(Enumerable.Range(0, ranks[0].Length), j => Assert.InRange(Distance(ranks.Select(run => run[j])), 0, 2));
        Assert.InRange(Distance(ranks.SelectMany(run => run[^Count..^1]).Select(share => Math.Abs((2 * share) - 1))), 0, 2);
    }

    /// <summary>
    /// With no area effects at all, plain Gibbs sampling of 300 areas would need some 100 sweeps for each effective draw.
    /// </summary>
    [Theory]
    [InlineData(15, 1)]
    [InlineData(300, 0)]
    public void OnTheNormalModelItMixesAndAgreesWithTheIntegration(int areas, double deviation)
    {
        var random = new Random(2);
        var (x, variances) = (random.Normals(areas), random.LogNormals(areas, 1, 0.7));
        double[] direct = [.. x.Zip(variances, (a, psi) => a + (deviation * random.Normal()) + (Math.Sqrt(psi) * random.Normal()))];
        var data = Examples.Data(x, direct, variances);
        var (exact, sampled) = (new HierarchicalBayes().On(data), new HierarchicalBayes { AlwaysSamples = true }.On(data));

        double[] Scores(IEnumerable<double> values) => [.. values.Zip(exact.Mse, (value, variance) => value / Math.Sqrt(variance))];
        Assert.True(sampled.Convergence!.Converged);
        Assert.InRange(sampled.Convergence.Evaluations / sampled.Parameters["ess[area_sd]"], 0.5, 6);
        Near.Absolute(Scores(exact.Estimates), Scores(sampled.Estimates), 0.065);
        Near.Absolute(Scores(exact.Upper), Scores(sampled.Upper), 0.2);
        Near.Relative(exact.Mse, sampled.Mse, 0.1);
        Near.Relative(exact.Parameters["area_sd"], sampled.Parameters["area_sd"], 0.05);
        Near.Absolute(exact.Parameters["posterior_predictive_p"], sampled.Parameters["posterior_predictive_p"], 0.05);
    }

    [Fact]
    public void ThePredictivePValueExposesAModelThatCannotFit()
    {
        var (x, direct, variances) = Examples.Table(3, 60);
        double Chance(VariancePrior prior) =>
            new HierarchicalBayes { Prior = prior }.On(Examples.Data(x, direct, variances)).Parameters["posterior_predictive_p"];
        Assert.InRange(Chance(VariancePrior.UniformStandardDeviation), 0.2, 0.8);
        Assert.InRange(Chance(VariancePrior.InverseGamma(1e5, 1)), 0, 0.001);
    }

    [Fact]
    public void ChainsThatCannotConvergeSaySo()
    {
        var result = new HierarchicalBayes { Link = Link.Log }.On(Examples.Data(X, [0.1, -0.2, 0.3, 0.1, -0.1, 0.2], [1, 1, 1, 1, 1, 1]));
        Assert.False(result.Convergence!.Converged);
        Assert.Contains(result.Warnings, warning => warning.Contains("did not converge"));
    }

    /// <summary>The shares of draws below the true parameters and values. Null for data that the model excludes or refuses.</summary>
    private static double[]? Ranks(Random random, Link link, int counts, int seed)
    {
        var (outcomes, level) = (Math.Max(1, counts), link == Link.LogShare ? -2.0 : 0);
        var (deviations, correlation) = Covariance(random, outcomes);
        var (betas, shared) = (deviations.Select(_ => random.Normals(2, 0, 0.4)).ToArray(), random.Normals(Count));
        Array.ForEach(betas, beta => beta[0] += level);
        double Effect(int k, int i) => k == 0
            ? shared[i]
            : (correlation * shared[i]) + (Math.Sqrt(1 - Math.Pow(correlation, 2)) * random.Normal());
        double Value(double eta, int i) => counts > 0 ? Exposures[i] * Math.Exp(eta) : link switch
        {
            Link.Identity => eta,
            Link.Log => Math.Exp(eta),
            Link.Logit => 1 / (1 + Math.Exp(-eta)),
            _ => eta < 0 ? Exposures[i] / (Math.Exp(-eta) - 1) : double.NaN,
        };
        double[][] truths =
            [.. betas.Select((b, k) => X.Select((x, i) => Value(b[0] + (b[1] * x) + (deviations[k] * Effect(k, i)), i)).ToArray())];
        var (se, areas) = (link == Link.Logit ? 0.1 : 0.4, new Areas(new Covariates(["a", "b"], [[.. X.Select(_ => 1.0)], X])));
        double[][] seen = [.. truths.Select(truth => truth.Select((value, i) =>
            i == Count - 1 ? double.NaN : counts > 0 ? Poisson.Sample(random, value) : value + (se * random.Normal())).ToArray())];
        if (truths[0].Contains(double.NaN) || (link == Link.Logit && seen[0].Any(y => y is < 0 or > 1))
            || (counts > 0 && seen.Any(own => own.Count(y => y > 0) < 3)))
        {
            return null;
        }

        AreaData[] data = [.. seen.Select(own => new AreaData(areas, new DirectEstimates(own, [.. own.Select(y => (0 * y) + (se * se))])))];
        var draws = new HierarchicalBayes
        {
            Link = link,
            Family = counts > 0 ? Family.Poisson : Family.Gaussian,
            Exposures = Exposures,
            Prior = VariancePrior.InverseGamma(Shape, Scale),
            CoefficientPriors = new Dictionary<string, (double, double)> { ["a"] = (level, 0.4), ["b"] = (0, 0.4) },
            Outcomes = data,
            KeepDraws = true,
        }.On(data[0], new EstimateOptions { Seed = seed, Threads = 1 }).Draws!;
        double[] parameters = [.. betas.SelectMany(beta => beta), .. deviations, .. outcomes > 1 ? [correlation] : Array.Empty<double>()];
        double Share(Func<int, bool> isBelow) => Enumerable.Range(0, draws.Count).Count(isBelow) / (double)draws.Count;
        return
        [
            .. parameters.Select((value, j) => Share(draw => draws.Parameters(draw)[j] < value)),
            .. truths[0].Select((value, i) => Share(draw => draws.Areas(draw)[i] < value)),
        ];
    }

    /// <summary>An inverse Wishart draw whose variances are inverse gamma, from a sum of outer products of normal vectors.</summary>
    private static (double[] Deviations, double Correlation) Covariance(Random random, int outcomes)
    {
        var freedom = (int)(2 * Shape) + outcomes - 1;
        var (u, v) = (random.Normals(freedom, 0, Math.Sqrt(0.5 / Scale)), random.Normals(freedom, 0, Math.Sqrt(0.5 / Scale)));
        var (a, b, c) = (u.Sum(value => value * value), v.Sum(value => value * value), u.Zip(v, (p, q) => p * q).Sum());
        return outcomes == 1
            ? ([Math.Sqrt(1 / a)], 0)
            : ([Math.Sqrt(b / ((a * b) - (c * c))), Math.Sqrt(a / ((a * b) - (c * c)))], -c / Math.Sqrt(a * b));
    }
}
