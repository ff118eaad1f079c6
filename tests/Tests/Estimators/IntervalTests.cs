namespace SaeFast.Tests.Estimators;

public class IntervalTests : CommandTests
{
    [Theory]
    [InlineData(20)]
    [InlineData(2000)]
    public void ThePosteriorHasTheMomentsOfTheBayesianModel(int areas)
    {
        var (x, direct, variances) = Examples.Table(4, areas);
        (direct[0], variances[1]) = (double.NaN, 1e-20);
        var data = Examples.Data(x, direct, variances);
        var exact = new HierarchicalBayes().On(data);
        Near.Absolute(exact.Estimates, data.Posterior.Means, 0.005);
        Near.Relative(exact.Mse, data.Posterior.Variances, 0.02);
    }

    /// <summary>Newcombe (1998), Table II.</summary>
    [Theory]
    [InlineData(0, 20, 0, 0.1611)]
    [InlineData(81, 263, 0.2553, 0.3662)]
    public void AProportionGetsWilsonsInterval(int yes, int n, double lower, double upper)
    {
        var survey = new Survey(new SurveyDesign(n), new int[n], [.. Enumerable.Range(0, n).Select(k => k < yes ? 1.0 : 0)]);
        var result = new Hajek().On(new AreaData(new Areas(1), survey));
        Near.Absolute([lower, upper], [result.Lower[0], result.Upper[0]], 2e-4);
    }

    /// <summary>This population is none of those in the manual's table.</summary>
    [Theory]
    [InlineData("y", "srs")]
    [InlineData("exp(0.5*y)", "srs")]
    [InlineData("I(y>1)", "srs")]
    [InlineData("y", "two-stage --cluster cluster --clusters 300")]
    [InlineData("y", "pps --x size")]
    public void DefaultIntervalsHoldTheTruth(string response, string design)
    {
        var random = new Random(7);
        var rows = random.LogNormals(120, 150, 0.6).SelectMany((count, area) =>
        {
            var (effect, clusters) = (0.5 * random.Normal(), random.Normals(1 + ((int)count / 10), 0, 0.3));
            var (x, sizes) = (random.Normals((int)count, 0.5 * random.Normal()), random.LogNormals((int)count, 1, 0.3));
            double Answer(int k) => (0.6 * x[k]) + effect + clusters[k / 10] + (0.5 * (sizes[k] - 1)) + random.Normal();
            return x.Select((_, k) => $"{area},{area}-{k / 10},{x[k]:F3},{sizes[k]:F3},{Answer(k):F3}\n");
        });
        Space.Write("units.csv", $"area,cluster,x,size,y\n{string.Concat(rows)}");
        string[] methods =
            ["direct", "fh", "hb", "eblup", "synthetic", "composite-area", "composite-two-step", "unit-synthetic", "nearest"];
        var table = Space.Run($"simulate ~/units.csv --area area --formula {response}~x --design {design} "
            + $"--n 1500 --runs 60 --method {string.Join(',', methods)}").Table;
        Assert.All(methods.Select(method => table.Where("method", method)), own => Assert.InRange(
            own.Numbers("coverage").Zip(own.Numbers("expected_n")).Where(area => own.Texts("method")[0] != "direct" || area.Second >= 10)
                .Average(area => area.First),
            0.93, 0.975));
    }
}
