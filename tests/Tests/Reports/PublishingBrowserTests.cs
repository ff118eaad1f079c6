using System.Globalization;
using static SaeFast.Tests.Workspace;

namespace SaeFast.Tests.Reports;

/// <summary>What the report of estimate shows, against its result. It runs only where SAEFAST_BROWSER names Chromium.</summary>
public class PublishingBrowserTests : CommandTests
{
    public PublishingBrowserTests() => Assert.SkipWhen(Browser.Program is null, "SAEFAST_BROWSER is not set.");

    /// <summary>It is one test, since starting the browser takes most of the time.</summary>
    [Fact]
    public void ThePageShowsWhatTheResultHolds()
    {
        using var browser = new Browser();
        Space.Write("counties.csv", Sheet.Schools("counties.csv").With("region", (cell, _) => cell == "R1" ? "<b>" : cell));
        var schools =
            Space.Run($"{Model} --method direct,synthetic,fh --aggregate region,all --cv-limits 0.04,0.05 --report ~/r.html").Table;
        browser.Open(Space.PathOf("r.html"), 1200);
        AssertOpening(browser);
        AssertPublication(browser, schools.Where("method", "fh"));
        AssertIntervals(browser, schools.Where("method", "fh").Where("aggregate", ""));
        AssertChecks(browser);

        File.Copy(Repository.PathOf("examples", "panel", "areas.csv"), Space.PathOf("panel.csv"));
        Space.Write("m.json", Maps.Grid(Sheet.Read(Space.PathOf("panel.csv")).Texts("area").Distinct()));
        var panel = Space.Run("estimate --areas ~/panel.csv --area area --period year --variance variance --formula direct~x "
            + "--exceeds 9 --ranks-of-areas --map ~/m.json --report ~/p.html").Table;
        browser.Open(Space.PathOf("p.html"), 360);
        Assert.InRange(browser.Evaluate("document.documentElement.scrollWidth").GetInt32(), 300, 360);
        AssertMaps(browser, panel.Where("method", "fh").Where("year", "2024"));
        Assert.Empty(browser.Complaints);
    }

    private static double Number(string text) => double.Parse(text.TrimEnd('%'), CultureInfo.InvariantCulture);

    /// <summary>A script's value for each element that matches, below the last figure under a heading or else in the page.</summary>
    private static string[] Each(Browser browser, string selector, string script, string? heading = null)
    {
        var root = heading is null
            ? "document"
            : $"[...document.querySelectorAll('h3')].find(h => h.textContent.startsWith('{heading}')).parentElement"
                + ".querySelector('figure:last-child')";
        return [.. browser.Evaluate($"[...{root}.querySelectorAll('{selector}')].map(e => String({script}))").EnumerateArray()
            .Select(value => value.GetString()!)];
    }

    private static void AssertOpening(Browser browser)
    {
        Assert.Equal(["What was run", "Recommendation", "Publication table"], browser.Texts("h2")[..3]);
        var run = browser.Texts("dt").Zip(browser.Texts("dd")).ToDictionary();
        Assert.Equal("score ~ meals + ell", run["Formula"]);
        Assert.StartsWith("200 units in 40 of 57 areas: from 1 to 41", run["Sample"]);
        Assert.StartsWith("3 strata (type). No clusters. Weights: weight.", run["Design"]);
        Assert.Contains("Fay-Herriot", run["Method fh"]);
        Assert.Matches(@"^Publish fh.* \d+% smaller .* same 40 areas", browser.Texts(".lead").Single());
        Assert.Equal(["fh"], browser.Texts(".verdict .chosen"));
        Assert.InRange(Number(Each(browser, ".lead", "e.getBoundingClientRect().bottom").Single()), 0, 800);
    }

    private static void AssertPublication(Browser browser, Sheet fh)
    {
        Sheet[] levels = [fh.Where("aggregate", "all"), fh.Where("aggregate", "region"), fh.Where("aggregate", "")];
        Assert.Equal(["all", "region", "county"], browser.Texts(".publication tr:first-child th:first-child"));
        Assert.Equal(levels.SelectMany(level => level.Texts("county")), browser.Texts(".publication tr + tr th"));
        Assert.Empty(browser.Texts("b"));
        const string Estimates = ".publication td:nth-child(3)";
        var rounded = levels.SelectMany(level => level.Numbers("estimate")).Select(own => Math.Round(own, 1));
        Assert.Equal(rounded, browser.Texts(Estimates).Select(Number));
        var struck = Each(browser, Estimates, "getComputedStyle(e).textDecorationLine").Select(line => line == "line-through").ToArray();
        Assert.Equal(levels.SelectMany(level => level.Texts("quality")).Select(quality => quality == "suppress"), struck);
        Assert.Contains(true, struck);
    }

    private static void AssertIntervals(Browser browser, Sheet fh)
    {
        string[] order =
            [.. fh.Texts("county").Zip(fh.Numbers("estimate")).OrderByDescending(area => area.Second).Select(area => area.First)];
        Assert.Equal([.. order, .. order], browser.Texts("text.name"));
        var heights = Each(browser, "text.name", "e.getBoundingClientRect().top");
        Assert.Equal(heights[..order.Length], heights[order.Length..]);

        var sizes = fh.Texts("county").Zip(fh.Numbers("n")).ToDictionary();
        var dots = Each(browser, ".dots.c0 path", "e.textContent + '|' + parseFloat(getComputedStyle(e).strokeWidth)", "With their")
            .Select(dot => dot.Split('|')).OrderBy(dot => sizes[dot[0]]).Select(dot => Number(dot[1])).ToArray();
        Assert.Equal(40, dots.Length);
        Assert.Equal(dots.Order(), dots);
        Assert.True(dots[^1] > 2 * dots[0]);
    }

    private static void AssertChecks(Browser browser)
    {
        const string Painted = "getComputedStyle(e).backgroundColor != 'rgba(0, 0, 0, 0)' ? e.parentElement.cells[0].textContent : ''";
        Assert.Equal(["The sampling variances are not too large"], Each(browser, ".checks td:last-child", Painted).Except([""]));
        Assert.Equal(["✗ failed, p < 0.001"], browser.Texts(".checks td:last-child").Where(text => text.Contains("failed")));
        Assert.Contains("Variances too large", browser.Texts(".warnings li").Single());
    }

    private static void AssertMaps(Browser browser, Sheet last)
    {
        // The high side of both scales is orange, and the low side purple.
        (double Value, bool IsHigh)[] Areas(string heading) =>
        [
            .. Each(browser, "use:has(title)", "e.textContent + ':' + getComputedStyle(e).fill.match(/\\d+/g).join(':')", heading)
                .Order().Select(area => area.Split(':')).Select(parts => (Number(parts[1]), Number(parts[2]) > Number(parts[4]))),
        ];
        var (changes, chances) = (Areas("Maps of the change"), Areas("Maps of the chance to exceed 9"));
        Near.RelativeOrMissing(last.Numbers("change"), [.. changes.Select(area => area.Value)], 5e-4);
        Assert.Equal(last.Numbers("change").Select(change => change > 0), changes.Select(area => area.IsHigh));
        Assert.Equal(last.Numbers("exceeds").Select(chance => Math.Round(100 * chance, 1)), chances.Select(area => area.Value));
        Assert.Equal(last.Numbers("exceeds").Select(chance => chance > 0.5), chances.Select(area => area.IsHigh));

        string[] clear = [.. last.Numbers("change_lower").Zip(last.Numbers("change_upper")).Index()
            .Where(area => area.Item.First * area.Item.Second > 0).Select(area => FormattableString.Invariant($"#m{area.Index}"))];
        Assert.NotEmpty(clear);
        Assert.Equal(clear, Each(browser, ".outlined use", "e.getAttribute('href')", "Maps of the change"));
    }
}
