namespace SaeFast.Tests.Estimators;

public class RankSeriesTests : CommandTests
{
    [Theory]
    [InlineData(null, false)]
    [InlineData(0.4, false)]
    [InlineData(0.4, true)]
    public void TheSeriesGivesTheExactResults(double? theta, bool withTies)
    {
        var (x, y, psi) = Examples.Table(3, 1100);
        var data = Examples.Data(withTies ? [.. x.Select(value => Math.Round(3 * value))] : x, y, psi);
        var (exact, series) = (new RankComposite { Theta = theta, Series = false }.On(data), new RankComposite { Theta = theta }.On(data));
        var scale = exact.Estimates.Max();
        Assert.NotEqual(exact.Estimates.ToArray(), series.Estimates.ToArray());
        Near.Absolute(exact.Estimates, series.Estimates, 1e-6 * scale);
        Near.Absolute([.. exact.Mse.Select(Math.Sqrt)], [.. series.Mse.Select(Math.Sqrt)], 1e-6 * scale);
    }

    [Fact]
    public void FewerThanAThousandAreasKeepTheExactRanks()
    {
        var (x, y, psi) = Examples.Table(4, 999);
        Space.Write("t.csv", "area,x,y,v\n" + string.Concat(x.Select((_, i) => $"a{i},{x[i]:R},{y[i]:R},{psi[i]:R}\n")));
        double[] Estimates(string option) => Space.Run(
            $"estimate --areas ~/t.csv --area area --variance v --formula y~x --method composite-rank --theta 1 --mse none {option}")
            .Table.Numbers("estimate");
        var (exact, series) = (Estimates("--ranks exact"), Estimates("--ranks series"));
        Assert.Equal(exact, Estimates(""));
        Assert.NotEqual(exact, series);
        Near.Relative(exact, series, 1e-6);
    }

    [Fact]
    public void AFewReplicatesLeadTheSearchToTheMinimumOfAll()
    {
        const int Count = 1000, Units = 6000;
        var random = new Random(5);
        var (x, effects) = (random.Normals(Count), random.Normals(Count));
        int[] areas = [.. Enumerable.Range(0, Units).Select(k => k % Count)];
        var survey = new Survey(new SurveyDesign(Units), areas, [.. areas.Select(i => (2 * x[i]) + effects[i] + (3 * random.Normal()))]);
        var data = new AreaData(new Areas(Covariates.WithIntercept(x)), survey);
        var options = new EstimateOptions { Mse = MseMethod.Bootstrap, Replicates = 48 };

        // Eq. 18 is the sum of the areas' MSEs under a common squared bias.
        AreaEstimates Result(double? theta) => new RankComposite { Theta = theta, Bias = SquaredBias.Common }.On(data, options);
        var best = Result(null);
        Near.Relative(best.Mse.Sum(), best.Parameters["risk"], 1e-6);
        Assert.All([0.99, 1.01], factor => Assert.True(Result(factor * best.Parameters["theta"]).Mse.Sum() > best.Mse.Sum()));
    }
}
