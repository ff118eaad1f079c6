using System.Globalization;
using System.Text;
using SaeFast.Jobs;
using static SaeFast.Tests.Workspace;

namespace SaeFast.Tests.Files;

/// <summary>What holds in every format.</summary>
public class FormatTests : CommandTests
{
    private const string Direct = "estimate --areas ~/t.csv --area area --formula y~1 --se se --method direct";

    public static TheoryData<string> Formats => [".csv", ".csv.gz", ".xlsx", ".parquet"];

    [Theory]
    [MemberData(nameof(Formats))]
    public void AnyTableSurvivesWritingAndReading(string format)
    {
        string[] pieces = ["=", "+", "-", "@", "'", "\"", ",", ";", " ", "\n", "\r", "\t", "1", "0", "x", "ż", "|", "<", "&", "_x0041", "_",
            "\u001B", "😀"];
        for (var seed = 0; seed < 25; seed++)
        {
            var random = new Random(seed);
            var rows = seed == 0 ? 40_000 : random.Next(1, 60);
            string Text(int _) => string.Concat(random.GetItems(pieces, random.Next(0, 5))) is var text && text.Trim() != "" ? text : "";
            double Number(int k) => k % 7 == seed % 7 ? double.NaN
                : k % 2 == 0 ? Math.Round(random.Normal() * 1e4, k % 11)
                : random.Normal() * Math.Pow(10, random.Next(-300, 300));
            Column[] columns =
            [
                TextColumn.Of("key", Enumerable.Range(0, rows).Select(k => $"{k:D5}")),
                .. Enumerable.Range(0, random.Next(1, 5)).Select(k => random.Next(2) == 0
                    ? (Column)TextColumn.Of($"{Text(k)}c{k}", Enumerable.Range(0, rows).Select(Text))
                    : new NumberColumn($"{Text(k)}c.{k}", [.. Enumerable.Range(0, rows).Select(Number)])),
            ];
            var bytes = Reading.Written(new(columns), format);
            Assert.Equal(bytes, Reading.Written(new(columns), format));
            using var file = new Reading(bytes, "key");
            Assert.Equal(columns.Select(column => column.Name), file.Source.ColumnNames);
            var batch = random.Next(2) == 0 ? int.MaxValue : random.Next(1, 20);
            Assert.All(columns.OfType<NumberColumn>(), column => Assert.Equal(column.Values, file.Numbers(column.Name, batch)));
            Assert.All(columns.OfType<TextColumn>(), column =>
                Assert.Equal(column.Codes.Select((_, row) => column[row] ?? ""), file.Texts(column.Name, batch)));
        }
    }

    [Theory]
    [MemberData(nameof(Formats))]
    public void EveryCommandReadsWhatAnotherWrote(string format)
    {
        string Chain(string end) => string.Concat(((string[])
        [
            $"stratify ~/population.csv --x meals --strata-count 3 --n 300 --out ~/strata{end} --assign ~/frame{end}",
            $"allocate ~/strata{end} --stratum stratum --size size --n 400 --rule proportional --out ~/shares{end}",
            $"sample ~/frame{end} --design stratified --allocation ~/shares{end} --out ~/drawn{end}",
            $"estimate --survey ~/drawn{end} --population ~/frame{end} --area county --weight weight --strata stratum --fpc fpc "
                + "--formula score~ell+type --method direct,fh,eblup",
            $"simulate ~/frame{end} --area county --formula score~ell --design srs --n 300 --runs 3 --method direct",
        ]).Select(command => Space.Run(command) is var outcome && outcome.Status == 0
            ? outcome.Output
            : throw new IOException(outcome.Errors)));
        Assert.Equal(Chain(".txt"), Chain(format));
    }

    [Theory]
    [MemberData(nameof(Formats))]
    public void StandardInputIsReadAndACutFileIsRefused(string format)
    {
        var table = new Table([TextColumn.Of("area", ["01", "02"]), new NumberColumn("y", [1.234, 5]), new NumberColumn("se", [1, 2])]);
        var (bytes, piped) = (Reading.Written(table, format), Direct.Replace("~/t.csv", "-"));
        Assert.Equal([1.234, 5], Space.Run(piped, input: bytes).Table.Numbers("estimate"));
        Space.Run(piped, input: bytes[..^5]).Refuses("standard input");
    }

    [Theory]
    [InlineData("\u00D0\u00CF\u0011\u00E0", ".xls")]
    [InlineData("$FL2@(#)", "SPSS")]
    [InlineData("HEADER RECORD*******LIBRARY", "SAS")]
    [InlineData("X\n\0\0\0\u0003", "R data")]
    public void AnotherProgramsFormatIsNamed(string start, string name)
    {
        File.WriteAllBytes(Space.PathOf("t.csv"), Encoding.Latin1.GetBytes(start));
        Space.Run(Direct).Refuses(name, "Save it as");
    }

    [Theory]
    [InlineData("lt-LT")]
    [InlineData("tr-TR")]
    [InlineData("ar-SA")]
    public void TheLocaleChangesNothing(string name)
    {
        (string, string, byte[]) Results() =>
            (Space.Run($"{Model} --method DIRECT,fh --out ~/a.xlsx --summary ~/a.json").Errors, File.ReadAllText(Space.PathOf("a.json")),
                File.ReadAllBytes(Space.PathOf("a.xlsx")));
        var (before, culture) = (Results(), CultureInfo.CurrentCulture);
        try
        {
            CultureInfo.CurrentCulture = new CultureInfo(name);
            Assert.Equivalent(before, Results());
        }
        finally
        {
            CultureInfo.CurrentCulture = culture;
        }
    }

    [Fact]
    public void ATableOverALimitIsRefusedByThatLimit()
    {
        Space.Write("t.csv", $"area,y,se{string.Concat(Enumerable.Repeat(",x", 100_000))}\n");
        Space.Run(Direct).Refuses("limit of 100,000 columns");
        Space.Write("t.csv", $"area,y,se\n{new string('x', 1_000_001)},1,1\n");
        Space.Run(Direct).Refuses("row 2", "limit of 1,000,000 characters");
        Space.Write("t.csv", "area,y,g\n" + string.Concat(Enumerable.Range(0, 4000).Select(k => $"{k},{k % 3},g{k % 450}\n")));
        Space.Run("estimate --survey ~/t.csv --population ~/t.csv --area area --formula y~g+(g|area) --method eblup")
            .Refuses("limit of 500,000,000 numbers");
    }
}
