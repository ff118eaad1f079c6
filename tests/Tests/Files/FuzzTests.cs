using System.Text;
using SaeFast.Cli;
using SaeFast.Jobs;
using static SaeFast.Tests.Workspace;

namespace SaeFast.Tests.Files;

/// <summary>A mutated input is read or refused. SAEFAST_MUTATIONS sets how many of each are tried.</summary>
public class FuzzTests : CommandTests
{
    private const string Text = "Title\nsep=;\narea;y;\"a \"\"b\"\"\"\r\n01;1,5;\"x\ny\"\n\n02;1.234,5;'=1\nTotal;2;\n";

    private static readonly int Mutations = int.TryParse(Environment.GetEnvironmentVariable("SAEFAST_MUTATIONS"), out var count)
        ? count
        : 400;

    [Theory]
    [InlineData("haven-8.dta")]
    [InlineData("haven-13.dta")]
    [InlineData("haven-15.dta")]
    [InlineData("long-text.dta")]
    [InlineData("foreign-7.dta")]
    [InlineData("calc.xlsx")]
    [InlineData("arrow.parquet")]
    [InlineData("zstd-v2.parquet")]
    [InlineData("fallback.parquet")]
    [InlineData("delta.parquet")]
    public void SavedFiles(string name) => Survive(File.ReadAllBytes(Saved(name)), ReadAll);

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    public void TextFiles(string encoding) => Survive(Encoding.GetEncoding(encoding).GetBytes(Text), ReadAll);

    [Fact]
    public void AnUnnamedColumnThatRowsLackIsEmpty()
    {
        using var file = new Reading("area,y,\na,1\n"u8.ToArray());
        Assert.False(file.Source.HoldsText(2));
    }

    [Fact]
    public void ASnappyPageWithAnImpossibleLengthIsRefused() =>
        Assert.Throws<InputException>(() => ReadAll(Mutated(File.ReadAllBytes(Saved("arrow.parquet")), new Random(7198))));

    [Fact]
    public void Maps() => Survive(Encoding.UTF8.GetBytes(Reports.Maps.Grid(["a", 2])), ReadAll);

    [Fact]
    public void GzipFiles() => Survive(Reading.Written(new([TextColumn.Of("area", ["a", "b"])]), ".csv.gz"), ReadAll);

    [Fact]
    public void Sheets() => Survive(
        """
        <row r="1"><c r="A1" t="str"><v>area</v></c><c t="inlineStr"><is><r><t>_x0041_</t></r></is></c></row>
        <row r="3"><c r="A3" s="1"><f>1</f><v>1e3</v></c><c r="C3" t="b"><v>1</v></c></row>
        """u8.ToArray(),
        bytes => ReadAll(WorkbookTests.WithSheet(Encoding.UTF8.GetString(bytes))));

    [Fact]
    public void Formulas() => Survive(
        "cbind(a, I(-b^2 >= 1e-3)) ~ 0 + (x + `y z` + factor(g))^2 * log(w / 2):v - x + (1 + x | area:sex)"u8.ToArray(),
        bytes => FormulaParser.Parse(Encoding.UTF8.GetString(bytes)));

    [Fact]
    public void OptionFiles() => Survive("# a\n--formula \"y ~ x\" \\\r\n--method='fh' @x\n"u8.ToArray(), bytes =>
    {
        File.WriteAllBytes(Space.PathOf("run.txt"), bytes);
        OptionFile.Expand([$"@{Space.PathOf("run.txt")}"]);
    });

    private static void ReadAll(byte[] bytes)
    {
        using var file = new Reading(bytes, "area", new(Sheet: "1"));
        int Rows(IEnumerable<int> columns, bool asText) =>
            file.Source.Read([.. columns.Select(k => new ColumnRequest(k, asText))], 16, new(1)).Sum(batch => batch[0].Count);

        // The Parquet files' last column holds lists.
        var used = Enumerable.Range(0, Math.Min(12, file.Source.ColumnNames.Count));
        if (Rows(used, true) is var rows and > 0)
        {
            Footers.Check(file.Source, rows, [], _ => { });
        }

        Assert.All(used.Where(k => !file.Source.HoldsText(k)).ToArray(), k =>
            Assert.True(Record.Exception(() => Rows([k], false)) is null or InputException));
    }

    private static void Survive(byte[] original, Action<byte[]> read)
    {
        read(original);
        var refused = 0;
        for (var seed = 0; seed < Mutations; seed++)
        {
            var error = Record.Exception(() => read(Mutated(original, new Random(seed))));
            Assert.True(error is null or InputException, $"Seed {seed}: {error?.ToString().Replace('\n', ' ')}");
            refused += error is null ? 0 : 1;
        }

        Assert.InRange(refused, 1, Mutations - 1);
    }

    private static byte[] Mutated(byte[] original, Random random)
    {
        List<byte> bytes = [.. original];
        for (var changes = random.Next(1, 4); changes > 0 && bytes.Count > 0; changes--)
        {
            var at = random.Next(random.Next(3) == 0 ? Math.Min(bytes.Count, 400) : bytes.Count);
            var length = Math.Min(random.Next(1, 9), bytes.Count - at);
            switch (random.Next(10))
            {
                case 0: bytes.RemoveRange(at, random.Next(4) == 0 ? bytes.Count - at : length); break;
                case 1: bytes.InsertRange(random.Next(bytes.Count), bytes.GetRange(at, length)); break;
                case < 4: bytes[at] = random.GetItems<byte>([0, 1, 0x7F, 0x80, 0xFF], 1)[0]; break;
                case < 7: bytes[at] = original[random.Next(original.Length)]; break;
                default: bytes[at] = (byte)random.Next(256); break;
            }
        }

        return [.. bytes];
    }
}
