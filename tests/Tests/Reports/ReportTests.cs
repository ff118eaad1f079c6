using System.Net;
using System.Text.RegularExpressions;
using SaeFast.Jobs;
using static SaeFast.Tests.Workspace;

namespace SaeFast.Tests.Reports;

public partial class ReportTests : CommandTests
{
    private static readonly string Methods =
        string.Join(',', Method.All.Where(method => !method.Data.Contains("one covariate")).Select(method => method.Name));

    public static TheoryData<string, string> Commands => new()
    {
        { $"{Model} --population ~/population.csv --method {Methods} --replicates 20", "minimum at" },
        { $"{Schools} --formula award~meals --method hb --link logit", "chain 4" },
        { $"{Schools} --formula band~meals --target total", "Estimates of band=low" },
        { $"{Schools} --formula score~1 --mse none", "nothing can be judged" },
        { $"{Units} --formula score~1 --method ht --target total", "Add direct to" },
        { $"{Units} --period ell --formula score~1 --method direct", "once for each of its periods" },
        { "stratify ~/population.csv --x score --strata-count 4 --cv 0.01 --by type", "What more strata would save" },
        { "stratify ~/population.csv --x meals --strata-count 2..5 --n 100", "The boundaries over the frame" },
        { "allocate ~/counties.csv --stratum county --size schools --n 500 --rule equal", "Expected standard error" },
        { "two-stage --clusters 900 --cluster-size 22 --between 10 --within 110 --cluster-cost 16 --unit-cost 2 --budget 9000",
            "best spent" },
        { "sample ~/population.csv --design srs --n 20", "20 of the 6,194 units" },
        { "simulate ~/population.csv --area county --formula score~meals --design srs --n 300 --runs 20", "Coverage of the intervals" },
    };

    [Theory]
    [MemberData(nameof(Commands))]
    public void EveryCommandHasAReportThatChangesNoResultAndRepeatsTheRun(string command, string words)
    {
        var (plain, reported) = (Space.Run(command), Space.Run($"{command} --report ~/r.html"));
        Assert.True(reported.Status == 0, reported.Errors);
        Assert.Equal(plain.Output, reported.Output);
        var page = File.ReadAllText(Space.PathOf("r.html"));
        Assert.Contains(words, page);
        Assert.DoesNotMatch("NaN|Infinity|∞|https?:", page);
        Space.Write("again.txt", WebUtility.HtmlDecode(Repeat().Match(page).Groups[1].Value));
        Assert.Equal(plain.Output, Space.Run("@~/again.txt").Output);
        Assert.Equal(page, File.ReadAllText(Space.PathOf("r.html")));
    }

    [Fact]
    public void TheVerdictCountsWhatTheTableFlagsAndNamesAFaultWithItsRemedy()
    {
        Space.Change("sample.csv", "score", 0, "99999");
        var table = Space.Run($"{Model} --cv-limits 0.05,0.2 --report ~/r.html").Table;
        string Counts(string method) => string.Concat(
            EstimateTable.Qualities.Select(word => $"<td>{table.Where("method", method).Where("quality", word).Rows.Length}</td>"));
        var page = File.ReadAllText(Space.PathOf("r.html"));
        Assert.All(["direct", "fh"], method => Assert.Matches($">{method}</th>\n.*\n.*\n{Counts(method)}\n", page));
        Assert.Matches("Variances too large.*safe side", page);
        Assert.Contains("Variances too large", Space.Run($"{Model} --diagnostics").Errors);
    }

    [Fact]
    public void AMapIsJoinedByCodeAndWhatDoesNotMatchIsShown()
    {
        Space.Write("m.json", Maps.Grid([.. Sheet.Schools("counties.csv").Texts("county")[1..], "Atlantis"]));
        Assert.Contains("lacks 1 area: 'Alameda'", Space.Run($"{Model} --map ~/m.json --report ~/r.html").Errors);
        var page = File.ReadAllText(Space.PathOf("r.html"));
        Assert.Contains("<g class=\"unmatched\"><use href=\"#m56\"><title>Atlantis</title>", page);
        Assert.All(Regex.Matches(page, "<g class=\"hatch\">(.*?)</g>"), hatched => Assert.Equal(17, Regex.Count(hatched.Value, "<use")));
        var scales = Regex.Matches(page, "up to [^%<]*</span>.*?above").Select(match => match.Value);
        Assert.Equal([2], scales.CountBy(scale => scale).Select(scale => scale.Value));
    }

    [Fact]
    public void AMapThatCannotBeUsedIsRefused()
    {
        Space.Write("t.csv", "area,y,se\n01001,1,1\n01003,2,1\n");
        Outcome With(string map, string options = "")
        {
            Space.Write("m.json", map);
            return Space.Run($"estimate --areas ~/t.csv --area area --se se --formula y~1 --method direct --map ~/m.json {options}");
        }

        With(Maps.Grid([1001, 1003])).Refuses("'1001'", "leading zeros");
        With(Maps.Grid(["01001"]), "--map-key cod").Refuses("Did you mean 'code'");
        With(Maps.Grid(["01001"])[..^9]).Refuses("line 1", "GeoJSON");
        With("{\"type\": \"Topology\"}").Refuses("GeoJSON");
        With("a,b\n1,2\n").Refuses("not GeoJSON");
    }

    [GeneratedRegex("<pre>saefast (.*)</pre>", RegexOptions.Singleline)]
    private static partial Regex Repeat();
}
