namespace SaeFast.Tests.RealSurveys;

/// <summary>Errors and intervals against repeated samples, or against sums done by hand.</summary>
public class ErrorTests : SurveyTests
{
    [Theory]
    [InlineData("ebp")]
    [InlineData("simultaneous")]
    public void TheMseKnowsThatMostOfAnAreaIsSampled(string method)
    {
        _ = Population(size: 100);
        Assert.InRange(Study($"--design srs --runs 40 --n 4000 --replicates 40 --method {method}").MseRatio, 0.6, 1.6);
    }

    /// <summary>Many replicates draw only answers that agree, and leave a variance that is only rounding.</summary>
    [Theory]
    [InlineData("")]
    [InlineData("--fpc fpc")]
    public void TheBootstrapOfAVarianceFunctionAgreesWithTheFormula(string correction)
    {
        _ = Population(0.4);
        _ = Draw("--design srs --n 300");
        double Error(string mse) => Space.Run($"estimate --survey ~/s.csv --weight weight {correction} --population ~/p.csv --area area "
            + $"--formula y~x --method composite-two-step --smooth gvf --mse {mse}").Table.Numbers("rmse").Average();
        Near.Relative(Error("analytic"), Error("bootstrap"), 0.15);
    }

    /// <summary>With one area the line's error cancels much of the share's, and a fixed line would double the variance.</summary>
    [Theory]
    [InlineData("")]
    [InlineData("--mse bootstrap --replicates 50")]
    public void ALineFromTheSurveysMedianBringsItsError(string errors)
    {
        Space.Write("p.csv", Population().With("area", (area, _) => area[^1] < '8' ? "large" : "small"));
        var study = Study($"--design srs --n 1000 --runs 400 --method direct --indicator headcount --poverty-line 90% {errors}");
        Assert.InRange(study.MseRatio, 0.85, 1.2);
        Assert.InRange(study.Coverage, 0.93, 0.98);
    }

    [Fact]
    public void AQuantileAmongZerosIsAnIncomeAndItsIntervalCovers()
    {
        var population = Population();
        Space.Write("p.csv", population.With("y", (y, row) => row % 9 < 2 ? "0" : y));
        Assert.InRange(Study("--design srs --n 3000 --runs 60 --method direct --indicator q25").Coverage, 0.93, 1);
        var incomes = Draw("--design srs --n 3000").Numbers("y");
        var result = Space.Run($"estimate {Drawn} --formula y~1 --method direct --indicator q25").Table;
        Assert.Contains(0, result.Numbers("estimate"));
        Assert.Empty(result.Numbers("estimate").Concat(result.Numbers("lower")).Except(incomes));
    }

    [Fact]
    public void GregCoversWhereManyAreasHaveNoCase()
    {
        _ = Population(0.03);
        Assert.InRange(Study("--design srs --n 1800 --runs 40 --method greg").Coverage, 0.93, 1);
    }

    [Fact]
    public void ALonePsuIsCentredOnTheMeanOfAll()
    {
        FormattableString[] rows = [$"a,100,1", $"a,104,1", $"a,111,2"];
        var total = Estimate("area,y,h", rows, "--formula y~1 --method ht --target total --strata h --single-psu center --weight h");

        // The totals are 100, 104 and 222.
        Near.Relative(16 + Math.Pow(222 - 142, 2), total.Table.Numbers("mse")[0], 1e-12);
    }

    [Fact]
    public void AnUnsampledAreaHasTheBiasTermOfMaximumLikelihood()
    {
        // With equal ψ and no covariates, Â = Σ(y − ȳ)²/M − ψ, x′Qx = (Â + ψ)/M, and the bias is minus that.
        Space.Write("t.csv", "area,y,v\na,1,1\nb,3,1\nc,5,1\nd,7,1\ne,,");
        var result = Space.Run("estimate --areas ~/t.csv --area area --variance v --formula y~1 --method fh --fit ml").Table;
        Near.Relative(4 + (2 * 5 / 4.0), result.Numbers("mse")[4], 1e-8);
    }

    [Theory]
    [InlineData("unit-synthetic")]
    [InlineData("greg-hajek")]
    [InlineData("direct --mse bootstrap")]
    [InlineData("nearest")]
    public void AnswersThatAllAgreeGiveNoExactInterval(string method)
    {
        Space.Write("a.csv", "area,x\n0,7\n1,8\n2,6");
        var rows = Enumerable.Range(0, 15).Select(FormattableString (k) => $"{k % 3},{k},yes");
        var result = Estimate("area,x,y", rows, $"--areas ~/a.csv --formula y~x --method {method}").Table;
        Assert.All(result.Numbers("lower"), lower => Assert.InRange(lower, 0.4, 0.8));
        Assert.All(result.Texts("quality"), quality => Assert.Equal("suppress", quality));
    }

    [Fact]
    public void TheQuintileRatioSharesTiesAndNeedsSixUnits()
    {
        int[] banded = [10, 10, 10, 10, 10, 10, 30, 30, 30, 30];
        var rows = banded.Select(FormattableString (y) => $"tied,{y}").Concat(banded[3..8].Select(FormattableString (y) => $"tiny,{y}"));
        var result = Estimate("area,y", rows, "--formula y~1 --method direct --indicator qsr").Table;
        Near.RelativeOrMissing([3, double.NaN], result.Numbers("estimate"), 1e-12);
        Assert.Equal(("5", "not-estimable"), (result.Texts("n")[1], result.Texts("note")[1]));
    }
}
