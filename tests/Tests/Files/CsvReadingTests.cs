using System.Text;
using SaeFast.Files;

namespace SaeFast.Tests.Files;

public class CsvReadingTests : CommandTests
{
    private const string Clean = "area,y,se\nZürich,1.25,0.5\n007,-1234.5,2\n";
    private const string Direct = "estimate --areas ~/t.csv --area area --formula y~1 --se se --method direct";

    [Theory]
    [InlineData("area;y;se\r\nZürich;1,25;0,5\r\n007;-1.234,5;2")]
    [InlineData("area\ty\tse\rZürich\t1,25\t0,5\r007\t\u22121\u00A0234,5\t2\r")]
    [InlineData("sep=|\narea|y|se\nZürich|125e-2|.5\n007|-1,234.5|+2.\n")]
    [InlineData("Table 1, by area\n\n AREA , Y , se\nZürich , 1.25 , 0.5\n,,\n \n007, \"-1234.5\", 2\n\n")]
    [InlineData("Area,,,,\n\"\",area,y,se,\n1,\"Zürich\",\"1,25\",\"0,5\",\n2,007,\"-1234,5\",2,\n")]
    [InlineData("area,note,y,se\nZürich,\"two\nlines, \"\"quoted\"\"\",1.25,0.5\n007,,-1234.5,2,,\n")]
    public void OrdinaryLayoutsGiveTheSameResult(string text) => Assert.Equal(Result(Clean), Result(text));

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    public void UnicodeIsDetected(string name, bool marked)
    {
        var expected = Result(Clean);
        File.WriteAllBytes(Space.PathOf("t.csv"), Encoding.GetEncoding(name).GetBytes(marked ? $"\uFEFF{Clean}" : Clean));
        Assert.Equal(expected, Space.Run(Direct));
    }

    [Fact]
    public void ACodePageIsNamedOrElseAssumedAloud()
    {
        File.WriteAllBytes(Space.PathOf("t.csv"), ReadOptions.FindEncoding("cp1257").GetBytes("area,y,se\nŠiaulių,1,1\n"));
        Assert.Contains("--encoding", Space.Run(Direct).Errors);
        var named = Space.Run($"{Direct} --encoding windows-1257");
        Assert.Equal(("Šiaulių", ""), (named.Table.Rows[0][0], named.Errors));
        Space.Run($"{Direct} --encoding utf-8").Refuses("not in the code page");
        Space.Run($"{Direct} --encoding klingon").Refuses("'klingon'");
    }

    [Fact]
    public void AMarkThatCanBeReadInTwoWaysIsNeverGuessedInSilence()
    {
        Result("area;y;se\na;1,234;2\n").Refuses("value '1,234'", "--decimal");
        Assert.Equal([1.234], Space.Run($"{Direct} --decimal comma").Table.Numbers("estimate"));
        Assert.Equal([1234], Space.Run($"{Direct} --decimal point").Table.Numbers("estimate"));
        Assert.Equal([1.234], Result("area;y;se\na;1,234;0,5\n").Table.Numbers("estimate"));
        Assert.Equal([1.234], Result("area,y,se\na,1.234,2\n").Table.Numbers("estimate"));
        var thousands = Result("area;y;se\na;1.234;0,5\n");
        Assert.Equal([1234], thousands.Table.Numbers("estimate"));
        Assert.Contains("read as 1234", thousands.Errors);
    }

    [Theory]
    [InlineData("", "empty")]
    [InlineData("area,y,se\n", "no rows")]
    [InlineData("a,b\u0003\u0004\0\0", "not a text file")]
    [InlineData("area,y,y,se\na,1,2,1\n", "2 columns called 'y'")]
    [InlineData("area;y;se\na;1,5;1\nb;2.5;1\n", "row 3", "decimal comma")]
    [InlineData("area,y,se\na,1,1\nb,1,5,1\nc,1,1\n", "row 3", "4 cells")]
    [InlineData("area,y,se\na,1,1\n\nSource: a survey\n", "row 4", "1 cell")]
    [InlineData("area,y,se\n5\" pipe,1,1\nb,1,1\n6\" pipe,1,1\n", "row 2", "quotation mark")]
    [InlineData("area,y,se\na,1,1\nb,1,\"1\nc,1,1\n", "row 3", "quotation mark")]
    [InlineData("area,y,se\na,Inf,1\n", "'Inf'")]
    [InlineData("area,y,se\na,12%,1\n", "'12%'")]
    [InlineData("area,y,se\na,1 2,1\n", "'1 2'")]
    public void AMalformedFileIsRefused(string text, params string[] words) => Result(text).Refuses(["t.csv", .. words]);

    [Theory]
    [InlineData("=SUM(A1)", "'=SUM(A1)")]
    [InlineData("-2+3", "'-2+3")]
    [InlineData("@x", "'@x")]
    [InlineData("-23", "-23")]
    public void TextNeverRunsAsAFormula(string area, string written) =>
        Assert.Equal(written, Result($"area,y,se\n{area},1,1\n").Table.Rows[0][0]);

    [Theory]
    [InlineData("7,5", "")]
    [InlineData("1.234", "row 225002 ")]
    [InlineData("oops", "row 225002 ")]
    [InlineData("1;2", "row 225002:")]
    public void ALargeFileReadsTheSameOnSeveralThreads(string odd, string said)
    {
        // The first rows show no decimal mark, and every eighth has a line break in quotation marks.
        var rows = Enumerable.Range(0, 250_000).Select(k =>
            $"{k % 50:D5};{(k % 8 == 3 ? "\"two\nlines\"" : "one line")};{(k == 200_000 ? odd : k < 100_000 ? $"{k}" : $"{k},25")}");
        Space.Write("t.csv", $"area;note;y\n{string.Join('\n', rows)}\n");
        Outcome On(int threads) =>
            Space.Run($"estimate --survey ~/t.csv --population ~/t.csv --area area --formula y~note --method direct --threads {threads}");
        var (one, three) = (On(1), On(3));
        Assert.Equal(one, three);
        Assert.Contains(said, three.Errors);
        Assert.Equal(odd.Any(char.IsLetter) || odd.Contains(';') ? 2 : 0, three.Status);
    }

    private Outcome Result(string text)
    {
        Space.Write("t.csv", text);
        return Space.Run(Direct);
    }
}
