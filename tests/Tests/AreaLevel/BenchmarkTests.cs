using SaeFast.Jobs;
using static SaeFast.Tests.Workspace;

namespace SaeFast.Tests.AreaLevel;

public class BenchmarkTests : CommandTests
{
    private static readonly Sheet Counties = Sheet.Schools("counties.csv"), Sample = Sheet.Schools("sample.csv");

    public BenchmarkTests() => Space.Write("counties.csv", new Sheet(
        [.. Counties.Names, "half", "goal"],
        [.. Counties.Rows.Select(row => (string[])[.. row, Half(row[0]), Half(row[0]) == "a" ? "640" : "700"])]));

    [Theory]
    [InlineData("ratio")]
    [InlineData("difference")]
    public void EveryMethodMeetsTheSurveysMeanInEachGroup(string rule)
    {
        var names = Method.All.Where(method => !method.Data.Contains("one covariate")).Select(method => method.Name).ToArray();
        var result = Space.Run($"{Model} --population ~/population.csv --method {string.Join(',', names)} --mse none "
            + $"--benchmark {rule} --benchmark-by half").Table;
        Assert.All(names, name => Assert.All(["a", "b"], half =>
            Near.Relative(Mean(Sample, half, "score", Sample.Numbers("weight")), Mean(result.Where("method", name), half), 1e-13)));
    }

    [Fact]
    public void GivenTargetsAreMetAndTheSquaredShiftIsAddedToTheError()
    {
        var before = Space.Run($"{Model} --method fh").Table;
        var after = Space.Run($"{Model} --method fh --benchmark difference --benchmark-by half --benchmark-to goal").Table;
        Near.Relative([640, 700], [Mean(after, "a"), Mean(after, "b")], 1e-13);
        var shifts = after.Numbers("estimate").Zip(before.Numbers("estimate"), (a, b) => a - b).ToArray();
        Assert.Equal(2, shifts.Select(shift => Math.Round(shift, 8)).Distinct().Count());
        Near.Relative([.. before.Numbers("mse").Zip(shifts, (mse, shift) => mse + (shift * shift))], after.Numbers("mse"), 1e-12);
    }

    [Fact]
    public void TotalsFromATableKeepTheirSum()
    {
        var all = Answers("areas-input.csv");
        Space.Write("areas.csv", new Sheet(all.Names, all.Rows[..^1]));
        var result = Space.Run("estimate --areas ~/areas.csv --area area --formula 'a ~ x' --variance va --target total --benchmark ratio");
        Near.Relative(result.Table.Where("method", "direct").Numbers("estimate").Sum(),
            result.Table.Where("method", "fh").Numbers("estimate").Sum(), 1e-13);
    }

    [Theory]
    [InlineData("fh --transform arcsin")]
    [InlineData("fh --transform logit --mse bootstrap")]
    [InlineData("hb --link logit --prior inverse-gamma:2,1")]
    [InlineData("fh --transform logit --benchmark difference --benchmark-to goal")]
    [InlineData("fh --transform arcsin --benchmark ratio --benchmark-to goal")]
    public void ProportionsStayInsideTheUnitIntervalThoughSomeAreZeroAndOne(string options)
    {
        Space.Write("counties.csv", Sheet.Read(Space.PathOf("counties.csv")).With("goal", (_, _) => "0.97"));
        Sheet By(string method) => Space.Run($"{Schools} --formula 'I(score > 650) ~ meals' --method {method}").Table;
        var model = By(options);
        Assert.Superset(new HashSet<double> { 0, 1 }, By("direct").Numbers("estimate").ToHashSet());
        Assert.All(["estimate", "lower", "upper"], name => Assert.All(model.Numbers(name), value => Assert.InRange(value, 0, 1)));
        Assert.All(model.Numbers("mse"), mse => Assert.InRange(mse, 1e-12, 1));
        if (options.Contains("goal"))
        {
            Near.Relative(0.97, Mean(model, null), 1e-13);
        }
    }

    [Fact]
    public void AGroupWithNoTargetIsRefusedByName()
    {
        var unsampled = Array.FindIndex(Counties.Texts("county"), county => !Sample.Texts("county").Contains(county));
        Space.Change("counties.csv", "half", unsampled, "lonely");
        Space.Run($"{Model} --method fh --benchmark ratio --benchmark-by half").Refuses("lonely", "no target");
        Space.Change("counties.csv", "goal", unsampled, "");
        Space.Run($"{Model} --method fh --benchmark ratio --benchmark-by half --benchmark-to goal").Refuses("lonely", "no target", "goal");
        Space.Run($"{Model} --method fh --benchmark ratio --benchmark-to goal").Refuses("one target");
    }

    private static string Half(string county) => county[0] < 'N' ? "a" : "b";

    private static double Mean(Sheet sheet, string? half, string column = "estimate", double[]? weights = null)
    {
        var rows = sheet.Texts("county").Zip(sheet.Numbers(column), weights ?? Counties.Numbers("schools"))
            .Where(row => (half ?? Half(row.First)) == Half(row.First) && !double.IsNaN(row.Second)).ToArray();
        return rows.Sum(row => row.Second * row.Third) / rows.Sum(row => row.Third);
    }
}
