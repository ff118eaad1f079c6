using System.Globalization;

namespace SaeFast.Tests.Reports;

/// <summary>They run only where SAEFAST_BROWSER names Chromium.</summary>
public class BrowserTests : CommandTests
{
    private static readonly string[] Odd = ["<b>", "</script>", "Šiauliai", "a&amp;\"b\"", "<!--"];

    public BrowserTests() => Assert.SkipWhen(Browser.Program is null, "SAEFAST_BROWSER is not set.");

    [Fact]
    public void EveryReportLoadsCleanlyAndFitsAPhone()
    {
        using var browser = new Browser();
        foreach (var (k, row) in ReportTests.Commands.Index())
        {
            Assert.Equal(0, Space.Run($"{row.Data.Item1} --report ~/{k}.html").Status);
            browser.Open(Space.PathOf($"{k}.html"), 360);
            Assert.InRange(browser.Evaluate("document.documentElement.scrollWidth").GetInt32(), 300, 360);
            Assert.Matches(@"^\d+ of [\d,]+ rows$", browser.Texts("#count").Single());
        }

        Assert.Empty(browser.Complaints);
        Assert.Equal(ReportTests.Commands.Count, browser.Requests.Count(url => !url.StartsWith("data:", StringComparison.Ordinal)));
    }

    [Fact]
    public void NamesShowAsTypedAndTheTableSortsAndSearches()
    {
        string[] names = [.. Odd, .. Enumerable.Range(0, 40).Select(k => $"area {k}")];
        var random = new Random(1);
        Space.Write("t.csv", "area,y,se\n" + string.Concat(names.Select(
            (name, k) => $"\"{name.Replace("\"", "\"\"")}\",{(k == 1 ? 30 : 8 + random.Next(5))},{(k == 44 ? 2 : 1)}\n")));
        Space.Write("m.json", Maps.Grid(names));
        Assert.Equal(
            0, Space.Run("estimate --areas ~/t.csv --area area --se se --formula y~1 --method fh --map ~/m.json --report ~/r.html").Status);
        using var browser = new Browser();
        browser.Open(Space.PathOf("r.html"), 1200);
        Assert.Equal(Odd, browser.Texts("#results td:first-child")[..Odd.Length]);
        Assert.Subset(browser.Texts("text.name").ToHashSet(), Odd.ToHashSet());
        Assert.Subset(browser.Texts(".map title").Select(tip => tip.Split(": ")[0]).ToHashSet(), Odd.ToHashSet());
        Assert.Contains("</script>", browser.Texts("text.label"));
        Assert.Contains(browser.Texts(".warnings li"), warning => warning.Contains("Outlier") && warning.Contains("'</script>'"));
        Assert.Empty(browser.Texts("b"));

        double[] Estimates() =>
            [.. browser.Texts("#results td:nth-child(4)").Select(text => double.Parse(text, CultureInfo.InvariantCulture))];
        browser.Click("#more");
        var all = Estimates();
        Assert.Equal(names.Length, all.Length);
        browser.Click("#results th:nth-child(4) button");
        Assert.Equal(all.Order(), Estimates());
        browser.Click("#results th:nth-child(4) button");
        Assert.Equal(all.OrderDescending(), Estimates());
        browser.Click("#search");
        browser.Type("siaul");
        Assert.Equal(["Šiauliai"], browser.Texts("#results td:first-child"));
        Assert.Empty(browser.Complaints);
    }
}
