using SaeFast.Jobs;

namespace SaeFast.Tests.Jobs;

public class FormulaTests : CommandTests
{
    /// <summary>The expected names are those of R's model.matrix.</summary>
    [Theory]
    [InlineData("x + z", "(Intercept) x z")]
    [InlineData("x * z - 1", "x z x:z")]
    [InlineData("0 + f + g", "fa fb fc gv")]
    [InlineData("f * g", "(Intercept) fb fc gv fb:gv fc:gv")]
    [InlineData("x:f", "(Intercept) x:fa x:fb x:fc")]
    [InlineData("x:f + x", "(Intercept) x x:fb x:fc")]
    [InlineData("f + f:g", "(Intercept) fb fc fa:gv fb:gv fc:gv")]
    [InlineData("(x + z + g)^2 - z:x", "(Intercept) x z gv x:gv z:gv")]
    [InlineData("factor(k) + I(x^2) + x + x", "(Intercept) factor(k)9 factor(k)10 I(x^2) x")]
    public void ColumnsAreThoseOfR(string terms, string names)
    {
        var random = new Random(1);
        Space.Write("table.csv", new Sheet(["area", "y", "se", "x", "z", "f", "g", "k"], [.. Enumerable.Range(0, 60).Select(i => (string[])
        [
            $"{i}", Sheet.Text(random.Normal()), "1", Sheet.Text(random.Normal()), Sheet.Text(random.Normal()),
            $"{"cab"[i % 3]}", $"{"vu"[i % 2]}", $"{8 + (i / 20)}",
        ])]));
        var fit = Space.Summary($"estimate --areas ~/table.csv --area area --se se --method fh --formula 'y ~ {terms}'")
            .GetProperty("results")[0];
        Assert.Equal(names, string.Join(' ', fit.GetProperty("coefficients").EnumerateArray().Select(term => term.GetProperty("name"))));
    }

    [Theory]
    [InlineData("I(-x^2)", -9)]
    [InlineData("I(2^-1 * x)", 1.5)]
    [InlineData("I(x - 1 - 1)", 1)]
    [InlineData("I(12 / x / 2 + 1e-1)", 2.1)]
    [InlineData("I(2^x^2)", 512)]
    [InlineData("sqrt(abs(1 - (x + 2)))", 2)]
    [InlineData("I((`my x` != 3) + (x <= 3))", 1)]
    public void ArithmeticHasRsPrecedence(string term, double value) =>
        Near.Relative(value, FormulaParser.Parse($"y ~ {term}").Terms[0].Variables[0].Value.Evaluate(_ => [3], 1)[0], 1e-15);

    [Theory]
    [InlineData("y", "'~'")]
    [InlineData("~ x", "a column's name")]
    [InlineData("y ~ x +", "ends")]
    [InlineData("y ~ mean income", "backticks")]
    [InlineData("y ~ x^2", "I(x^2)")]
    [InlineData("y ~ 2 * x", "I()")]
    [InlineData("y ~ lg(x)", "'log'")]
    [InlineData("y ~ `x", "not closed")]
    [InlineData("y ~ 0", "no terms")]
    [InlineData("y ~ x * (1 | area)", "only be added")]
    [InlineData("y ~ (1 | area) + (0 + x | area)", "one term")]
    [InlineData("y ~ (1 + x || area)", "correlated")]
    [InlineData("y ~ a*b*c*d*e*f*g*h*i*j", "limit of 500 terms")]
    public void AFaultIsExplained(string formula, string words) =>
        Assert.Contains(words, Assert.Throws<InputException>(() => FormulaParser.Parse(formula)).Message);

    [Fact]
    public void DeepNestingIsRefused() => Assert.All(["(", "I(", "I(-"], opening => Assert.Contains(
        "nested",
        Assert.Throws<InputException>(() => FormulaParser.Parse("y ~ " + string.Concat(Enumerable.Repeat(opening, 3000)))).Message));

    [Fact]
    public void AnyTextIsParsedOrRefused()
    {
        string[] pieces = ["x", "z", "1", "0", " ", "+", "-", "*", ":", "^", "2", "(", ")", "I(", "log(", "factor(", "`", "|", "<", "."];
        var random = new Random(1);
        var formulas = Enumerable.Range(0, 5000).Select(k => $"y ~ {string.Concat(random.GetItems(pieces, k % 10))}");
        Assert.All(formulas, formula => Assert.True(Record.Exception(() => FormulaParser.Parse(formula)) is null or InputException));
    }
}
