using System.IO.Compression;
using System.Xml.Linq;
using SaeFast.Files;
using SaeFast.Jobs;
using SaeFast.Tests.Files;
using static SaeFast.Tests.Workspace;

namespace SaeFast.Tests.Reports;

/// <summary>The workbook of --workbook.</summary>
public class LevelWorkbookTests : CommandTests
{
    [Fact]
    public void EachLevelsSheetHasItsRowsOfTheResultAndTextStaysText()
    {
        Space.Write("counties.csv", Sheet.Schools("counties.csv").With("region", (cell, _) => cell == "R1" ? "=1+1" : $"00{cell[1..]}"));
        var command = $"{Model} --aggregate region,all --exceeds 700 --diagnostics";
        var outcome = Space.Run($"{command} --workbook ~/w.xlsx");
        Assert.Equal(Space.Run(command), outcome);
        var bytes = File.ReadAllBytes(Space.PathOf("w.xlsx"));
        Assert.Equal(["county", "region", "all", "Notes"], SheetNames(bytes));
        foreach (var (name, level) in ((string, string)[])[("county", ""), ("region", "region"), ("all", "all")])
        {
            using var sheet = new Reading(bytes, "", new() { Sheet = name });
            var rows = outcome.Table.Where("aggregate", level);
            Assert.Equal(rows.Texts("county").Select(code => code.TrimStart('\'')), sheet.Texts(name));
            Assert.All(["method", "quality"], column => Assert.Equal(rows.Texts(column), sheet.Texts(column)));
            Assert.All(["estimate", "upper", "exceeds"], column => Assert.Equal(rows.Numbers(column), sheet.Numbers(column)));
        }

        using var notes = new Reading(bytes, "", new() { Sheet = "Notes" });
        var texts = notes.Texts("topic").Zip(notes.Texts("text")).ToLookup(note => note.First, note => note.Second);
        Assert.Equal(["score ~ meals + ell"], texts["Formula"]);
        Assert.StartsWith("Publish fh", texts["Recommendation for score"].Single());
        Assert.Contains(texts["Warning"], warning => warning.Contains("Variances too large"));
        Assert.Single(texts["Column exceeds"]);
    }

    [Fact]
    public void SheetsGetNamesThatExcelOpens()
    {
        var table = new Table([new NumberColumn("x", [1])]);
        string[] wanted = ["a/b:'c'", "notes", "Notes", "History", new('x', 40), new('X', 35), "<\"&>"];
        using var stream = new MemoryStream();
        WorkbookWriter.Write([.. wanted.Select(name => new NamedSheet(name, table))], stream);
        string[] expected = ["a_b__c_", "notes", "Notes (2)", "History (2)", new('x', 31), $"{new string('X', 27)} (2)", "<\"&>"];
        Assert.Equal(expected, SheetNames(stream.ToArray()));
    }

    [Fact]
    public void AWrongPathOrAFailedRunWritesNothing()
    {
        Space.Write("w.xlsx", "older");
        var before = Space.Files;
        Space.Run($"{Model} --workbook ~/w.csv").Refuses("--workbook", ".xlsx");
        Space.Run($"{Model} --workbook ~/w.xlsx --out ~/w.xlsx").Refuses("two outputs");
        Space.Run($"{Model} --workbook ~/w.xlsx --aggregate nowhere").Refuses("nowhere");
        Space.Run("sample ~/population.csv --design srs --n 20 --workbook ~/w.xlsx").Refuses("no option --workbook");
        Assert.Equal(before, Space.Files);
        Assert.Equal("older", File.ReadAllText(Space.PathOf("w.xlsx")));
    }

    private static string[] SheetNames(byte[] bytes)
    {
        using var package = new ZipArchive(new MemoryStream(bytes));
        using var part = package.GetEntry("xl/workbook.xml")!.Open();
        var sheets = XDocument.Load(part).Descendants().Where(own => own.Name.LocalName == "sheet");
        return [.. sheets.Select(own => own.Attribute("name")!.Value)];
    }
}
