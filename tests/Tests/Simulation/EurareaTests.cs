using SaeFast.Simulation;

namespace SaeFast.Tests.Simulation;

/// <summary>Groups of areas in a study, areas that are the clusters, and the measures against a census.</summary>
public class EurareaTests : CommandTests
{
    private const string Model = "--areas ~/counties.csv --area county --formula score~meals --method direct,fh --aggregate region,all";
    private const string Levels = $"simulate ~/population.csv {Model} --design srs --n 400";
    private const string Counties = "~/population.csv --design two-stage --cluster county --clusters 8 --n 80";

    [Theory]
    [InlineData("mean")]
    [InlineData("total")]
    public void AGroupHasItsTrueValueAndTheEstimateOfItsSample(string target)
    {
        Space.Write("drawn.csv", Space.Run("sample ~/population.csv --design srs --n 400").Table);
        const string Survey = "estimate --survey ~/drawn.csv --weight weight --fpc fpc --size schools";
        var estimated = Space.Run($"{Survey} {Model} --target {target}").Table;
        var studied = Space.Run($"{Levels} --runs 1 --target {target}").Table;
        Assert.All(["county", "method", "aggregate"], name => Assert.Equal(estimated.Texts(name), studied.Texts(name)));
        Near.RelativeOrMissing(estimated.Numbers("estimate"), studied.Numbers("mean"), 1e-9);

        var (scores, nation) = (Sheet.Schools("population.csv").Numbers("score"), studied.Where("aggregate", "all"));
        Near.Relative(target == "mean" ? scores.Average() : scores.Sum(), nation.Numbers("truth")[0], 1e-12);
        Near.Relative([scores.Length, 400], [nation.Numbers("size")[0], nation.Numbers("expected_n")[0]], 1e-12);
    }

    [Fact]
    public void GroupsLeaveTheAreasAloneAndMergeFromParts()
    {
        var whole = Space.Run($"{Levels} --runs 6 --by-class").Table;
        var plain = Space.Run($"{Levels.Replace(" --aggregate region,all", "")} --runs 6 --by-class --save ~/plain.csv").Table;
        Assert.Equal(plain.Rows, whole.Where("aggregate", "").Rows.Select(row => row[..^1]));
        Assert.Equal(["region", "region", "all", "all"], whole.Texts("aggregate")[^4..]);

        Assert.All(["1..2 --save ~/a.csv", "3..6 --save ~/b.csv"], part => Assert.Equal(0, Space.Run($"{Levels} --runs {part}").Status));
        Assert.Equal(whole.ToString(), Space.Run($"{Levels} --by-class --merge ~/a.csv,~/b.csv").Table.ToString());
        Space.Run($"{Levels} --merge ~/plain.csv").Refuses("another study");
    }

    [Fact]
    public void TheLibraryMeasuresGroupsToo()
    {
        var y = new Random(1).Normals(400, 10);
        int[] area = [.. y.Select((_, k) => k % 4)];
        var (plan, areas) = (SamplingPlan.SimpleRandom(400, 100), new Areas(4, [100, 100, 100, 100]));
        AreaData Observe(DrawnSample sample) => new(areas, new Survey(sample.Design, sample.Take(area), sample.Take(y)));
        var study = new Study(plan, Observe, [10, 10, 10, 10]) { GroupTruths = [[y.Average()]] };
        var options = new EstimateOptions { Groups = [new(new int[4])] };
        var accuracy = study.Run([new Hajek()], 30, options, null, TestContext.Current.CancellationToken)[0];
        var mse = Enumerable.Range(1, 30).Average(run => Math.Pow(plan.Draw(1, run).Take(y).Average() - y.Average(), 2));
        Near.Relative(mse, accuracy.Groups[0].Of(Measure.Mse).Value, 1e-9);
        Near.Relative(accuracy.Of(Measure.Mse, 1, 3).Value, accuracy.WeightedAverage(Measure.Mse, [0, 2, 0, 2]).Value, 1e-12);
        Assert.Throws<ArgumentOutOfRangeException>(() => study.Run([new Hajek()], 1, null, null, TestContext.Current.CancellationToken));
    }

    /// <summary>Dehnel's eq. 18 to 22, with the variances worked out here and given in a table.</summary>
    [Fact]
    public void AnAreaThatIsTheClusterHasThePooledVarianceOfItsUnits()
    {
        var (sample, counties) = (Space.Run($"sample {Counties}").Table, Sheet.Schools("counties.csv"));
        var scores = sample.Texts("county").Zip(sample.Numbers("score")).ToLookup(school => school.First, school => school.Second);
        var pooled = scores.Sum(own => own.Sum(y => Math.Pow(y - own.Average(), 2))) / (sample.Rows.Length - scores.Count);
        string Row(string county, string meals) => scores.Contains(county)
            ? $"{county},{meals},{Sheet.Text(scores[county].Average())},{Sheet.Text(pooled / scores[county].Count())}"
            : $"{county},{meals},,";
        var rows = counties.Texts("county").Zip(counties.Texts("meals"), Row);
        Space.Write("table.csv", string.Join('\n', rows.Prepend("county,meals,score,v")));
        Space.Write("drawn.csv", sample);

        const string Fit = "--area county --formula score~meals --method fh";
        const string Survey = $"estimate --survey ~/drawn.csv --weight weight --areas ~/counties.csv {Fit}";
        var expected = Space.Run($"estimate --areas ~/table.csv --variance v {Fit}").Table;
        AssertSame(expected, Space.Run($"{Survey} --cluster county").Table, "estimate", "mse");
        Near.Relative(expected.Numbers("estimate"), Space.Run($"simulate {Counties} {Fit} --runs 1").Table.Numbers("mean"), 1e-9);
        Space.Run($"{Survey} --cluster county --smooth pooled").Refuses("cannot be smoothed", "areas themselves");
    }

    /// <summary>The unsampled areas share the error of the regression, which does not average out in the nation.</summary>
    [Fact]
    public void TheNationsIntervalHoldsWhereAreasAreTheClusters()
    {
        const string Design = "--design two-stage --cluster district --clusters 60 --n 240";
        var result = Space.Run($"simulate ~/population.csv --area district --formula score~meals --method fh,eblup {Design} "
            + "--aggregate all --by-class --runs 40").Table;
        Assert.All(result.Where("aggregate", "all").Numbers("coverage"), coverage => Assert.InRange(coverage, 0.88, 1));
    }

    [Fact]
    public void AreasThatSpanStrataKeepTheDesignsVariance()
    {
        const string Study = "simulate ~/population.csv --design two-stage --cluster county --strata type --clusters 60 --n 240 "
            + "--area county --formula score~1 --method fh --runs 3";
        Assert.Equal(Space.Run($"{Study} --smooth pooled").Table.ToString(), Space.Run(Study).Table.ToString());
    }

    /// <summary>With units for PSUs the design has the same variances and correlations, but for its factor n/(n − 1).</summary>
    [Theory]
    [InlineData("'cbind(score, ell) ~ meals'")]
    [InlineData("award~meals --transform logit")]
    public void SoHaveJointModelsAndScales(string model)
    {
        var survey = $"{Workspace.Units} --areas ~/counties.csv --method fh --formula {model}";
        Near.Relative(Space.Run(survey).Table.Numbers("estimate"), Space.Run($"{survey} --cluster county").Table.Numbers("estimate"), 0.01);
    }

    [Fact]
    public void ACensusGivesTheWeightedMeasures()
    {
        const string Command = $"{Workspace.Model} --method fh --reference score_prev";
        var counties = Sheet.Schools("counties.csv");
        var checks = Space.Summary(Command).GetProperty("results")[0].GetProperty("diagnostics");
        var (truth, sizes) = (counties.Numbers("score_prev"), counties.Numbers("schools"));
        double[] errors = [.. Space.Run(Command).Table.Numbers("estimate").Zip(truth, (estimate, value) => estimate - value)];
        double Weighted(Func<double, double> measure) => errors.Zip(sizes, (error, size) => size * measure(error)).Sum() / sizes.Sum();
        (string Name, double Value)[] expected =
        [
            ("weighted_bias", Weighted(error => error)), ("weighted_mse", Weighted(error => error * error)),
            ("absolute_error", errors.Average(Math.Abs)), ("min_error", errors.Min()), ("max_error", errors.Max()),
            ("min_are", errors.Zip(truth, (error, value) => Math.Abs(error) / value).Min()),
        ];
        Assert.All(expected, own => Near.Relative(own.Value, checks.GetProperty($"reference_{own.Name}").GetDouble(), 1e-9, own.Name));
    }
}
