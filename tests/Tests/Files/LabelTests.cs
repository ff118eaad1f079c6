using System.Text;
using SaeFast.Jobs;
using static SaeFast.Tests.Workspace;

namespace SaeFast.Tests.Files;

/// <summary>Codes, categories and footers as people type them.</summary>
public class LabelTests : CommandTests
{
    private const string Means = "estimate --survey ~/t.csv --area area --formula y~1 --method direct";

    [Theory]
    [InlineData("S\u030Ciauliu\u0328", "\u0160iauli\u0173")]
    [InlineData("\u00EA\u0323 e\u0323\u0302", "\u1EC7 \u1EC7")]
    [InlineData("a\u0331\u0301", "\u00E1\u0331")]
    [InlineData("\u212B \u0438\u0306 \u1112\u1161\u11AB \u304B\u3099", "\u00C5 \u0439 \uD55C \u304C")]
    [InlineData("\u0301\u0958", "\u0301\u0915\u093C")]
    public void AccentsAreComposedAsUnicodeSays(string typed, string composed) =>
        Assert.Equal((composed, composed), (Accents.Compose(typed), Accents.Compose(composed)));

    [Fact]
    public void AccentsJoinInEitherForm()
    {
        Space.Write("t.csv", "re\u0301gion,y\nQue\u0301bec,1\nQu\u00E9bec,3\n");
        Space.Write("a.csv", "r\u00E9gion\nQu\u00E9bec\n");
        var outcome = Space.Run("estimate --survey ~/t.csv --areas ~/a.csv --area r\u00E9gion --formula y~1 --method direct");
        Assert.Equal([2], outcome.Table.Numbers("n"));
    }

    [Fact]
    public void AFailedJoinNamesTheLikelyCause()
    {
        File.WriteAllBytes(Space.PathOf("t.csv"), Encoding.Latin1.GetBytes("area,y\nÐiauliai,1\nÐiauliai,2\n"));
        Space.Write("a.csv", "area\nŠiauliai\n100000\n");
        Space.Run($"{Means} --areas ~/a.csv").Refuses("--encoding");
        Space.Write("t.csv", "area,y\n1e+05,1\n1e+05,2\n");
        Space.Run($"{Means} --areas ~/a.csv").Refuses("saved as a number");
        Assert.Contains("saved as a number", Space.Run(Means).Errors);
    }

    [Theory]
    [InlineData("Yes", "yes", "NO")]
    [InlineData("TRUE", "True", "FALSE")]
    [InlineData("Y", "y", "N")]
    [InlineData("taip", "Taip", "ne")]
    [InlineData("PRAWDA", "tak", "FAŁSZ")]
    public void YesAndNoAreOneBinaryOutcome(string yes, string also, string no)
    {
        Space.Write("t.csv", $"area,y\na,{yes}\na,{also}\na,{no}\na,{no}\na,{no}\n");
        var outcome = Space.Run(Means);
        Assert.Equal(
            ("y", "0.4", ""), (outcome.Table.Texts("variable").Single(), outcome.Table.Texts("estimate").Single(), outcome.Errors));
    }

    [Fact]
    public void ACategoryInTwoCasesIsPointedOut()
    {
        Space.Write("t.csv", "area,y\na,high\na,High\na,low\n");
        Assert.Contains("'high' and 'High'", Space.Run(Means).Errors);
    }

    [Theory]
    [InlineData("Total,99", "'Total' looks like a total")]
    [InlineData("Iš viso:,99", "'Iš viso:' looks like a total")]
    [InlineData(",36", "the sum of the rows above")]
    [InlineData("i,37", "")]
    public void AFooterIsPointedOutThoughItsLabelIsNotUsed(string footer, string words)
    {
        Space.Write("t.csv", $"name,x\na,1\nb,2\nc,3\nd,4\ne,5\nf,6\ng,7\nh,8\n{footer}\n");
        var errors = Space.Run("stratify ~/t.csv --x x --strata-count 2 --n 5").Errors;
        Assert.Equal(words != "", errors.Contains("row 10"));
        Assert.Contains(words, errors);
    }

    [Fact]
    public void AFaultInAFooterSaysThatItIsOne()
    {
        File.AppendAllText(Space.PathOf("sample.csv"), "Total,,,,,,,,,,,6194\n");
        Space.Run(Model).Refuses("row 202", "looks like a total");
    }

    [Fact]
    public void AFooterUnderALongTableIsPointedOutOnce()
    {
        File.AppendAllText(Space.PathOf("population.csv"), string.Join(',', Sheet.Schools("population.csv").Names.Select(
            name => name == "county" ? "Razem" : "1")) + "\n\n");
        var errors = Space.Run($"{Units} --population ~/population.csv --formula score~1 --method direct").Errors.Split('\n');
        Assert.Single(errors, line => line.Contains("'Razem' looks like a total"));
    }
}
