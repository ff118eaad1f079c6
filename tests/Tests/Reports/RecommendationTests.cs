using System.Globalization;
using System.Net;
using System.Text;
using System.Text.RegularExpressions;
using SaeFast.Cli;
using SaeFast.Files;
using SaeFast.Jobs;
using static SaeFast.Tests.Workspace;

namespace SaeFast.Tests.Reports;

/// <summary>The gain over the direct estimates, and the advice that rests on it.</summary>
public class RecommendationTests : CommandTests
{
    [Fact]
    public void TheGainIsOfTheSameAreasAndDoesNotFlatter()
    {
        var schools = Sheet.Schools("population.csv");
        var truth = schools.Texts("county").Zip(schools.Numbers("score")).GroupBy(school => school.First)
            .ToDictionary(county => county.Key, county => county.Average(school => school.Second));
        var table = Space.Run($"{Model} --report ~/r.html").Table;
        var (direct, fh) = (table.Where("method", "direct"), table.Where("method", "fh"));
        int[] sampled = [.. Enumerable.Range(0, 57).Where(area => direct.Numbers("n")[area] > 0)];
        double Root(Func<int, double> square) => Math.Sqrt(sampled.Average(square));
        double TrueError(Sheet own) => Root(area => Math.Pow(own.Numbers("estimate")[area] - truth[own.Texts("county")[area]], 2));

        var shown = Row("fh");
        Assert.Equal(sampled.Length, shown[0]);
        Assert.Equal(Root(area => fh.Numbers("mse")[area]), shown[2], 0.005);

        // The pooled variances are too large here, so the scatter about the model is the ceiling that counts.
        double Gap(int area) => direct.Numbers("estimate")[area] - fh.Numbers("estimate")[area];
        Assert.Equal(Root(area => (Gap(area) * Gap(area)) + fh.Numbers("mse")[area]), shown[1], 0.005);
        Assert.Equal(100 * (1 - (shown[2] / shown[1])), shown[3], 0.07);
        Assert.True(shown[3] < 100 * (1 - (TrueError(fh) / TrueError(direct))));

        // Totals are compared for each school, and so as the means are.
        Space.Run($"{Model} --target total --report ~/r.html");
        Assert.Equal(shown, Row("fh"));
    }

    [Fact]
    public void AModelMeetsTheSmoothedVariancesWhereTheScatterBearsThemOut()
    {
        // The answers scatter by 3 about their mean, and the one area with a variance gives all a standard error of 2.
        var rows = Enumerable.Range(0, 20).Select(k => $"a{k},{47 + (k % 2 * 6)},{(k == 0 ? "2" : "")},4\n");
        Space.Write("t.csv", $"area,y,se,n\n{string.Concat(rows)}");
        Space.Run("estimate --areas ~/t.csv --area area --se se --sample-size n --smooth pooled --formula y~1 --report ~/r.html");
        Assert.Equal([20, 2], Row("fh")[..2]);
    }

    [Fact]
    public void AVarianceFunctionDoesNotMakeTheDirectEstimatesLookBetterThanAModel()
    {
        Space.Run($"{Model} --method direct,synthetic --smooth gvf --report ~/r.html");

        // The model is the choice, and it is held back because its variances are too low.
        Assert.StartsWith("Do not publish synthetic yet", Lead(Page()));
    }

    [Fact]
    public void ADesignBasedMethodMeetsTheRawVariances()
    {
        var table = Space.Run($"{Model} --method direct,greg --report ~/r.html").Table;
        var both = table.Where("method", "direct").Numbers("mse").Zip(table.Where("method", "greg").Numbers("mse"))
            .Where(area => !double.IsNaN(area.First + area.Second)).ToArray();
        Assert.Equal(both.Length, Row("greg")[0]);
        Assert.Equal(Math.Sqrt(both.Average(area => area.First)), Row("greg")[1], 0.005);
        Assert.Equal(Math.Sqrt(both.Average(area => area.Second)), Row("greg")[2], 0.005);
    }

    [Theory]
    [InlineData("--method direct,eblup,fh", "Publish fh, after a look at the 2 checks")]
    [InlineData("--method direct,greg,eblup", "Do not publish eblup yet")]
    [InlineData("--method direct,greg", "Publish direct where it is precise enough.")]
    [InlineData("--method greg", "Add direct to --method, and publish that")]
    [InlineData("--cv-limits 0.01,0.3", "Publish fh with a caution, after")]
    [InlineData("--cv-limits 0.001,0.001", "Publish no single area")]
    public void TheAdviceFollowsTheChecksAndTheGain(string options, string advice)
    {
        Assert.Equal(0, Space.Run($"{Model} {options} --report ~/r.html").Status);
        Assert.StartsWith(advice, Lead(Page()));
        Assert.Contains("--compare", Page());
    }

    [Theory]
    [InlineData("--formula score~meals+ell+region", "The variance of the area effects is above zero")]
    [InlineData("--formula score~score_prev --method eblup", "The variance of the area effects is above zero")]
    [InlineData("--formula score~meals --method unit-synthetic", "The covariates agree between the survey and the population")]
    public void AFaultThatNoNoteShowsStillStopsTheAdvice(string options, string check)
    {
        var counties = Sheet.Schools("counties.csv");
        Space.Write("counties.csv", counties.With("meals", (_, row) => Sheet.Text(counties.Numbers("meals")[row] + 15)));
        Assert.Equal(0, Space.Run($"{Schools} {options} --report ~/r.html").Status);
        Assert.StartsWith("Do not publish", Lead(Page()));
        Assert.Contains($"<th>{check}<td", Page());
    }

    [Fact]
    public void AComparisonsPickLeadsAndItsTableIsShownAsText()
    {
        Dictionary<string, string> options = new()
        {
            ["areas"] = Repository.PathOf("examples", "panel", "areas.csv"),
            ["area"] = "area,year",
            ["variance"] = "variance",
            ["formula"] = "direct ~ x",
        };
        using var inputs = new InputTables(new(), () => Stream.Null, default);
        var result = new EstimateJob().Run(options, inputs.Open, Detail.Report, null, TestContext.Current.CancellationToken);
        var table = new Table([TextColumn.Of("method", ["<i>"]), new NumberColumn("rmse", [1.5])]);
        var figure = new TableFigure("Scores", table, "It is <b>.") { Picks = [("direct", "direct", false)] };
        string Written(JobResult own)
        {
            using var stream = new MemoryStream();
            Report.Write(new EstimateJob(), own, "", stream);
            return Encoding.UTF8.GetString(stream.ToArray());
        }

        var page = Written(result with { Figures = [.. result.Figures, figure] });
        Assert.StartsWith("Publish fh", Lead(Written(result)));
        Assert.StartsWith("Publish direct", Lead(page));
        Assert.Contains("cannot tell it from", page);
        Assert.Matches(@"Scores</h2>\s<p>It is &lt;b&gt;.</p>\s.*&lt;i&gt;<td>1.500", page);
    }

    [Fact]
    public void ASoundMethodReplacesADoubtfulPickThatItTiesWith()
    {
        var outcome = Space.Run($"{Model} --method direct,fh,eblup --compare --report ~/r.html");
        Assert.Equal(3 * 57, outcome.Table.Rows.Length);
        Assert.Matches(@"\nscore +fh .* tied\nscore +eblup .* best\n", outcome.Errors);
        Assert.StartsWith("Publish fh", Lead(Page()));
        Assert.Contains("eblup has the least error on held-out parts of the survey, but it fails a grave check", Page());
        Space.Run($"{Model} --method direct,eblup --compare --report ~/r.html");
        Assert.StartsWith("Do not publish eblup", Lead(Page()));
    }

    [Fact]
    public void AreasThatServeOnlyTheFitAreInNoCountAndNoFigure()
    {
        var others = File.ReadLines(Space.PathOf("population.csv")).Where(line => !line.Contains("\"Kern\""));
        Space.Write("part.csv", string.Join('\n', others));
        var summary = Space.Summary($"{Units} --population ~/part.csv --formula score~meals --method eblup --report ~/r.html");
        var page = Page();
        Assert.Equal(56, summary.GetProperty("results")[0].GetProperty("quality").EnumerateObject().Sum(own => own.Value.GetInt32()));
        Assert.Contains("Of 56 areas", page);
        Assert.Contains("191 units in 39 of 56 areas", page);
        Assert.Contains(">Fresno<", page);
        Assert.DoesNotContain(">Kern<", page);
    }

    private static string Lead(string page) =>
        WebUtility.HtmlDecode(Regex.Replace(Regex.Match(page, "class=\"lead\">(.*)</p>").Groups[1].Value, "<.*?>", ""));

    private string Page() => File.ReadAllText(Space.PathOf("r.html"));

    /// <summary>A method's areas, the direct error, its own, and the percentage saved.</summary>
    private double[] Row(string method) => [.. Regex.Match(Page(), $">{method}</th>\\s(?:<td>([^<%]*)%?</td>){{4}}").Groups[1].Captures
        .Select(cell => double.Parse(cell.Value, CultureInfo.InvariantCulture))];
}
