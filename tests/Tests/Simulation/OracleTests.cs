using SaeFast.Simulation;

namespace SaeFast.Tests.Simulation;

public class OracleTests : CommandTests
{
    private const string Schools =
        "simulate ~/population.csv --area county --formula score~meals --design srs --n 400 --runs 12 --mse none";

    [Theory]
    [InlineData("composite-common", "weight", "fixed-weight", "")]
    [InlineData("composite-common", "weight", "fixed-weight", "--synthetic-method unit-synthetic")]
    [InlineData("composite-ssd", "delta", "delta", "")]
    [InlineData("composite-rank", "theta", "theta", "")]
    public void NoOtherConstantHasLessTrueRisk(string method, string name, string option, string source)
    {
        var command = $"{Schools} --method {method} {source}";
        var summary = Space.Summary($"{command} --oracle --oracle-runs 12 --out ~/oracle.csv");
        var best = summary.GetProperty("oracles")[0].GetProperty(name).GetDouble();
        static double Risk(Sheet result) => result.Numbers("rmse").Sum(rmse => rmse * rmse);
        double RiskAt(double factor) => Risk(Space.Run($"{command} --{option} {Sheet.Text(factor * best)}").Table);

        var both = Sheet.Read(Space.PathOf("oracle.csv"));
        var least = Risk(both.Where("method", $"{method}-oracle"));
        Near.Relative(least, RiskAt(1), 1e-10);
        Assert.All([RiskAt(0.9), RiskAt(1.1)], risk => Assert.True(risk > least));
    }

    [Fact]
    public void EachAreasBestWeightBeatsBothItsParts()
    {
        var schools = Sheet.Schools("population.csv");
        var (counties, scores) = (schools.Texts("county").Distinct().ToArray(), schools.Numbers("score"));
        int[] areas = [.. schools.Texts("county").Select(county => Array.IndexOf(counties, county))];
        double[] truth = [.. counties.Select((_, i) => scores.Where((_, k) => areas[k] == i).Average())];
        var study = new Study(
            SamplingPlan.SimpleRandom(scores.Length, 600),
            sample => new(new Areas(counties.Length), new Survey(sample.Design, sample.Take(areas), sample.Take(scores))),
            truth);
        var token = TestContext.Current.CancellationToken;
        var oracle = (AreaWeightComposite)study.Oracle(new TwoStepComposite(), 20, cancellationToken: token);
        Estimator[] rivals = [oracle, new Synthetic(), .. ((double[])[0.5, 1]).Select(w => new CommonWeightComposite { Weight = w })];
        var results = study.Run(rivals, 20, new() { Mse = MseMethod.None }, cancellationToken: token);
        Assert.Contains(oracle.Weights!, weight => weight is > 0.1 and < 0.9);
        Assert.All(Enumerable.Range(0, counties.Length), i =>
            Assert.True(results[0].Of(Measure.Mse, i).Value <= results.Min(own => own.Of(Measure.Mse, i).Value) * (1 + 1e-9)));
    }

    [Fact]
    public void PartsOfAStudyShareTheirOracle()
    {
        var command = $"{Schools.Replace("--runs 12", "")} --method composite-area --oracle --oracle-runs 5";
        Space.Run($"{command} --runs 1..4 --save ~/a.csv");
        Space.Run($"{command} --runs 5..9 --save ~/b.csv");
        Assert.Equal(Space.Run($"{command} --runs 9").Output, Space.Run($"{command} --merge ~/a.csv,~/b.csv").Table + "");
    }

    [Fact]
    public void AnOracleNeedsAComposite() => Space.Run($"{Schools} --method fh --oracle").Refuses("needs a composite");
}
