namespace SaeFast.Tests.RealSurveys;

/// <summary>Years that differ in their level.</summary>
public class PeriodTests : SurveyTests
{
    [Fact]
    public void EachPeriodHasItsOwnPovertyLine()
    {
        var incomes = new Random(1).LogNormals(200, 1000, 0.7);
        var rows = incomes.SelectMany((y, k) => (FormattableString[])[$"{k % 2},2020,{y}", $"{k % 2},2021,{2 * y}"]);
        var result = Estimate("area,year,y", rows, "--period year --formula y~1 --method direct --indicator headcount --poverty-line 60%");
        Assert.All(["estimate", "mse"], name =>
            Near.Relative(result.Table.Where("year", "2020").Numbers(name), result.Table.Where("year", "2021").Numbers(name), 1e-9));
    }

    [Fact]
    public void AMissedTrendIsFlaggedAndItsRemedyKeepsTheChange()
    {
        var missed = Panel(1, trend: 1500, "");
        Assert.Contains("--period-effects both", missed.Errors);
        Assert.All(missed.Table.Texts("note"), note => Assert.Contains("missed-trend", note));
        Assert.DoesNotContain("publish", missed.Table.Texts("quality"));
        var mended = Panel(1, trend: 1500, "--period-effects both");
        Assert.DoesNotContain("trend", mended.Errors);
        Near.Absolute(1500, mended.Table.Numbers("change").Where(double.IsFinite).Average(), 300);
    }

    [Fact]
    public void ALevelPanelIsSeldomFlagged() =>
        Assert.InRange(Enumerable.Range(0, 50).Count(seed => Panel(seed, trend: 0, "").Errors.Contains("trend")), 0, 1);

    [Theory]
    [InlineData("(1 | county)", "| county:year")]
    [InlineData("(1 | area)", "the column 'area'")]
    [InlineData("county", "separate coefficients in each period")]
    public void AnAreaTermThatMayMeanSomethingElseIsExplained(string term, string warning)
    {
        var random = new Random(2);
        var rows = Enumerable.Range(0, 200).Select(k => FormattableString.Invariant($"{k % 10},{k % 3},{k % 7},{random.Normal()}"));
        Space.Write("s.csv", string.Join('\n', rows.Prepend("county,year,area,y")));
        Outcome With(string own) =>
            Space.Run($"estimate --survey ~/s.csv --area county --period year --method greg-hajek --formula 'y ~ {own}'");
        Assert.Contains(warning, With(term).Errors);
        var (meant, same) = (With("(1 | county:year)"), With("(1 | county)"));
        Assert.DoesNotContain("--formula", meant.Errors);
        AssertSame(same.Table, meant.Table);
    }

    private Outcome Panel(int seed, double trend, string options)
    {
        var random = new Random(seed);
        var levels = random.Normals(30, 20_000, 3000);
        var rows = Enumerable.Range(0, 30 * 3 * 12)
            .Select(FormattableString (k) => $"{k % 30},{k / 30 % 3},{levels[k % 30] + (trend * (k / 30 % 3)) + (6000 * random.Normal())}");
        return Estimate("area,year,y", rows, $"--period year --formula y~1 --method fh {options}");
    }
}
