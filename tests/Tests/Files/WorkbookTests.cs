using System.IO.Compression;
using SaeFast.Jobs;
using static SaeFast.Tests.Workspace;

namespace SaeFast.Tests.Files;

public class WorkbookTests : CommandTests
{
    private const string Direct = "--area area --formula y~1 --se se --method direct";

    public WorkbookTests() => File.Copy(Saved("book.xlsx"), Space.PathOf("book.xlsx"));

    [Fact]
    public void WhatCalcSavedGivesTheSameResult() =>
        AssertSame(Space.Run(Model).Table, Space.Run(Model.Replace("~/counties.csv", $"'{Saved("calc.xlsx")}'")).Table);

    [Theory]
    [InlineData("~/book.xlsx --sheet areas")]
    [InlineData("~/book.xlsx --sheet 2")]
    [InlineData("~/book.xlsx#Areas --sheet Other")]
    public void ASheetIsReadAsItIsShown(string sheet)
    {
        Space.Write("t.csv", "area,y,se\n01001,0.25,0.5\n01003,,\n123456789012345,1234.5,2\n");
        Assert.Equal(Space.Run($"estimate --areas ~/t.csv {Direct}"), Space.Run($"estimate --areas {sheet} {Direct}"));
    }

    [Fact]
    public void ASheetIsNeverGuessed()
    {
        Space.Run($"estimate --areas ~/book.xlsx {Direct}").Refuses("'Areas', 'Other'", "--sheet");
        Space.Run($"estimate --areas ~/book.xlsx#Arreas {Direct}").Refuses("Did you mean 'Areas'");
        Space.Run($"estimate --areas ~/book.xlsx#Areas {Direct} --out ~/book.xlsx").Refuses("also an input");
    }

    [Fact]
    public void CodesThatAreStoredAsNumbersArePointedOut()
    {
        const string Survey = "estimate --survey ~/book.xlsx#Other --area area --formula y~1 --method direct";
        var alone = Space.Run(Survey);
        Assert.Equal([1, 0], alone.Table.Numbers("estimate"));
        Assert.Contains("lost its last digits", alone.Errors);
        Space.Run($"{Survey} --areas ~/book.xlsx#Areas").Refuses("row 2", "'01001'", "leading zeros", "as text");
    }

    [Theory]
    [InlineData("day", "'2020-05-01'")]
    [InlineData("sum", "without a saved result")]
    public void NeitherADateNorAnUncomputedFormulaIsANumber(string column, string words) =>
        Space.Run($"estimate --areas ~/book.xlsx --area id --formula {column}~1 --se se --method direct").Refuses("#Faults, row 2", words);

    [Fact]
    public void InlineTextsErrorsAndCellsWithoutPlacesAreRead()
    {
        const string Head =
            "<row><c t='str'><v>a</v></c><c t='inlineStr'><is><r><t>b</t></r><rPh><t>no</t></rPh><r><t>c</t></r></is></c></row>";
        using var file =
            new Reading(WithSheet($"{Head}<row r='5'><c><v>1E-3</v></c><c t='e'><f>1/0</f><v>#DIV/0!</v></c><c r='XFD5' s='1'/></row>"));
        Assert.Equal(["a", "bc"], file.Source.ColumnNames);
        Assert.Equal([0.001], file.Numbers("a"));
        Assert.Contains("row 5, column 'bc', value '#DIV/0!'", Assert.Throws<InputException>(() => file.Numbers("bc")).Message);
    }

    [Fact]
    public void AWorkbookThatUnpacksTooFarIsRefusedByItsDirectory()
    {
        var bytes = WithSheet("");
        BitConverter.GetBytes(2_100_000_000).CopyTo(bytes, bytes.AsSpan().LastIndexOf("PK\u0001\u0002"u8) + 24);
        Assert.Contains("limit of 2,000,000,000 bytes", Assert.Throws<InputException>(() => new Reading(bytes)).Message);
    }

    [Fact]
    public void TextIsWrittenAsText()
    {
        using var package = new ZipArchive(new MemoryStream(Reading.Written(new([TextColumn.Of("=a", ["=1+1", "007"])]), ".xlsx")));
        var cells = System.Xml.Linq.XDocument.Load(package.GetEntry("xl/worksheets/sheet1.xml")!.Open()).Descendants()
            .Where(element => element.Name.LocalName == "c");
        Assert.Equal(
            ["inlineStr =a", "inlineStr =1+1", "inlineStr 007"], cells.Select(cell => $"{cell.Attribute("t")!.Value} {cell.Value}"));
        Assert.Contains(
            "32,767", Assert.Throws<InputException>(() => Reading.Written(new([TextColumn.Of("a", [new('x', 40_000)])]), ".xlsx")).Message);
    }

    /// <summary>A workbook whose sheet has these rows, packed without compression.</summary>
    internal static byte[] WithSheet(string rows)
    {
        var stream = new MemoryStream();
        stream.Write(Reading.Written(new([TextColumn.Of("a", ["b"])]), ".xlsx"));
        using (var package = new ZipArchive(stream, ZipArchiveMode.Update))
        {
            package.GetEntry("xl/worksheets/sheet1.xml")!.Delete();
            using var sheet = new StreamWriter(package.CreateEntry("xl/worksheets/sheet1.xml", CompressionLevel.NoCompression).Open());
            sheet.Write($"<worksheet><sheetData>{rows}</sheetData></worksheet>");
        }

        return stream.ToArray();
    }
}
