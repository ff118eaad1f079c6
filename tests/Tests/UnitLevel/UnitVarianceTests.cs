namespace SaeFast.Tests.UnitLevel;

/// <summary>The fits with the weights w/c of Lehtonen, Särndal and Veijanen (2003).</summary>
public class UnitVarianceTests : CommandTests
{
    private const string Data = Workspace.Units + " --strata type --fpc fpc --population ~/population.csv";

    [Fact]
    public void ALineThroughZeroWithVariancesInProportionToXIsTheRatioModel()
    {
        const string Errors = "--mse bootstrap --replicates 20 --bias common";
        var ratio = Space.Run($"{Data} --formula score~score_prev --method ratio-synthetic {Errors}").Table;
        var fit = Space.Run($"{Data} --formula score~0+score_prev --method unit-synthetic --unit-variance score_prev {Errors}").Table;
        Near.Relative(ratio.Numbers("estimate"), fit.Numbers("estimate"), 1e-10);
        Near.Relative(ratio.Numbers("mse"), fit.Numbers("mse"), 1e-8);
    }

    [Fact]
    public void UnderTheAreasOwnLinesGregIsSyntheticIfTheVariancesAreLinearInX()
    {
        // Their eq. 4.7: Σwe is then 0 in every area, although the fit's weights are not w.
        Sheet Run(string options) => Space.Run(
            $"{Data.Replace("--area county", "--area type")} --formula score~type*score_prev --method unit-synthetic,greg {options}").Table;
        static double Gap(Sheet both) => both.Where("method", "greg").Numbers("estimate")
            .Zip(both.Where("method", "unit-synthetic").Numbers("estimate"), (greg, synthetic) => Math.Abs(greg - synthetic)).Max();
        Assert.InRange(Gap(Run("--unit-variance score_prev")), 0, 1e-8);
        Assert.InRange(Gap(Run("--unit-variance score")), 0.01, 10);
    }

    [Fact]
    public void AStudyGivesEachSampleItsUnitsVariances()
    {
        const string Study = "simulate ~/population.csv --area county --design srs --n 300 --runs 5 --mse none";
        Near.Relative(
            Space.Run($"{Study} --formula score~score_prev --method ratio-synthetic").Table.Numbers("rmse"),
            Space.Run($"{Study} --formula score~0+score_prev --method unit-synthetic --unit-variance score_prev").Table.Numbers("rmse"),
            1e-8);
    }

    [Theory]
    [InlineData("score~meals --method greg --unit-variance ell", "'ell', value '0'", "positive")]
    [InlineData("score~meals+(1|county) --method greg --unit-variance score", "--variance-formula")]
    [InlineData("award~meals --family binomial --method greg --unit-variance score", "follows from its chance")]
    [InlineData("score~meals --method greg --unit-variance score --variance-formula ~meals", "Leave one out")]
    public void WhatCannotBeFittedIsRefused(string options, params string[] words) =>
        Space.Run($"{Data} --formula {options}").Refuses(words);
}
