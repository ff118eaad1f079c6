using System.Globalization;
using System.Text;
using SaeFast.Files;
using SaeFast.Jobs;

namespace SaeFast.Tests.Files;

/// <summary>The sections of a long file that are read a block at a time.</summary>
public class RegularRowTests
{
    private static readonly string[] Codes =
        ["7", "007", "Łódź", "a b", "\"x,y\"", "\"\"\"q\"\"\"", " pad ", "NA", "", "a-long-code-01", "ÿ", "Ā"];

    [Theory]
    [InlineData("\n", '.', ',', "")]
    [InlineData("\r\n", ',', ';', "")]
    [InlineData("\n", '.', '\t', "\n")]
    [InlineData("\n", '.', ',', " , ,\n")]
    public void EveryCellIsReadAsItIsTyped(string lineEnd, char mark, char delimiter, string emptyRow)
    {
        var random = new Random(1);
        string Number() => random.Next(40) switch
        {
            0 => "",
            1 => ".",
            2 => "1e-3",
            3 => "-0",
            4 => "\"12\"",
            _ => (random.Next(2) == 0 ? "-" : "") + random.NextInt64((long)Math.Pow(10, random.Next(1, 9)))
                + (random.Next(3) == 0 ? "" : $".{random.Next(100_000)}"[..random.Next(1, 3)] + random.Next(10)),
        };
        (string Code, string Number)[] rows =
            [("7", "0.5"), .. Enumerable.Range(0, 150_000).Select(_ => (Codes[random.Next(Codes.Length)], Number()))];
        var lines = rows.Select((row, k) =>
            $"{row.Code}{delimiter}{(row.Number == "." ? "." : row.Number.Replace('.', mark))}{delimiter}{k}{lineEnd}"
            + (k == 90_000 ? emptyRow : ""));
        using var file = new Reading(Encoding.UTF8.GetBytes($"code{delimiter}x{delimiter}k{lineEnd}{string.Concat(lines)}"), "code");

        static double Value(string text) => double.TryParse(text.Trim('"'), CultureInfo.InvariantCulture, out var x) ? x : double.NaN;
        static string Text(string code) => code == "NA" ? "" : code is ['"', .. var inner, '"'] ? inner.Replace("\"\"", "\"") : code.Trim();
        Assert.Equal(rows.Select(row => Value(row.Number)), file.Numbers("x", 40_000));
        Assert.Equal(rows.Select(row => Text(row.Code)), file.Texts("code", 40_000));
        Assert.Equal(rows.Select((_, k) => (double)k), file.Numbers("k", 40_000));
    }

    [Theory]
    [InlineData("1,2\n3,4\n", true)]
    [InlineData("\"1,5\",2\r\n,4\r\n", true)]
    [InlineData("1,2\n3,4", false)]
    [InlineData("1,2,3\n4\n", false)]
    [InlineData("1,2\r3,4\n", false)]
    [InlineData("1,\"2\n3\",4\n", false)]
    [InlineData("1,2\n\"\", \n", false)]
    public void OnlyWholeRowsOnLinesOfTheirOwnAreRegular(string text, bool isRegular)
    {
        ColumnReader column = new LabelColumnReader("b", 1);
        Assert.Equal(isRegular, new RegularRows(new(',', 1, ["a", "b"], [])).TryFill(new StringReader(text), [column]));
        Assert.True(!isRegular || column.Take(2) is NumberColumn { Values: [2, 4] });
    }
}
