using static SaeFast.Tests.Workspace;

namespace SaeFast.Tests.Jobs;

public class EstimateTests : CommandTests
{
    private const string Register = Units + " --strata type --fpc fpc --population ~/population.csv";

    [Fact]
    public void EveryAreaGetsARowForEachMethod()
    {
        var table = Space.Run(Model).Table;
        Assert.Equal(
            "county,variable,method,n,estimate,mse,rmse,cv,lower,upper,weight,note,quality,deff,n_effective",
            string.Join(',', table.Names));
        Assert.Equal("Calaveras,score,direct,0,,,,,,,,no-sample,suppress,,", string.Join(',', table.Where("county", "Calaveras").Rows[0]));
        Assert.Equal("Amador,score,direct,1,743,,,,,,1,one-psu,suppress,,", string.Join(',', table.Where("county", "Amador").Rows[0]));
        var fh = table.Where("method", "fh");
        Near.Relative([.. fh.Numbers("mse").Select(Math.Sqrt)], fh.Numbers("rmse"), 1e-15);
        Near.Relative([.. fh.Numbers("rmse").Zip(fh.Numbers("estimate"), (a, b) => a / b)], fh.Numbers("cv"), 1e-15);
        Near.Relative([.. fh.Numbers("lower").Zip(fh.Numbers("upper"), (a, b) => (a + b) / 2)], fh.Numbers("estimate"), 1e-14);
    }

    [Fact]
    public void ARegisterSuppliesTheSizesAndMeans()
    {
        const string Options = "--formula score~meals+ell --method ht,fh,composite-ssd";
        AssertSame(Space.Run($"{Schools} {Options}").Table, Space.Run($"{Register} {Options}").Table);
    }

    [Fact]
    public void ARegistersTermsAreMeansOverItsUnits()
    {
        var (schools, counties) = (Sheet.Schools("population.csv"), Sheet.Schools("counties.csv"));
        string Mean(string[] county, Func<string, double, double> term)
        {
            var own = schools.Where("county", county[0]);
            return Sheet.Text(own.Texts("type").Zip(own.Numbers("meals"), term).Average());
        }

        Space.Write("counties.csv", new Sheet([.. counties.Names, "root", "high", "middle"], [.. counties.Rows.Select(row => (string[])
            [.. row, Mean(row, (_, x) => Math.Sqrt(x)), Mean(row, (type, _) => type == "H" ? 1 : 0),
                Mean(row, (type, _) => type == "M" ? 1 : 0)])]));
        AssertSame(
            Space.Run($"{Schools} --formula score~root+high+middle+region").Table,
            Space.Run($"{Register} --areas ~/counties.csv --formula score~sqrt(meals)+type+region").Table);
    }

    [Fact]
    public void CategoriesGetARowEachAndTheirSharesAddUp()
    {
        var table = Space.Run($"{Schools} --formula band~meals --method direct,synthetic").Table;
        Assert.Equal(["band=high", "band=low", "band=middle"], table.Texts("variable").Distinct());
        Near.Absolute(2, table.Where("county", "Los Angeles").Numbers("estimate").Sum(), 1e-12);
        Assert.All(table.Numbers("lower").Concat(table.Numbers("upper")).Where(double.IsFinite), end => Assert.InRange(end, 0, 1));
    }

    [Fact]
    public void YesAndNoAndComparisonsAreProportions()
    {
        var expected = Space.Run($"{Schools} --formula award~meals").Table;
        AssertSame(expected, Space.Run($"{Schools} --formula 'I(award >= 0.5) ~ meals'").Table);
        Space.Write("sample.csv", Sheet.Schools("sample.csv").With("award", (cell, _) => cell == "1" ? "Yes" : "no"));
        AssertSame(expected, Space.Run($"{Schools} --formula award~meals").Table);
    }

    [Fact]
    public void SeveralAreaColumnsCrossClassify()
    {
        var table = Space.Run("estimate --survey ~/sample.csv --area county,type --formula cbind(score,meals)~1 --method direct").Table;
        var own = Sheet.Schools("sample.csv").Where("county", "Los Angeles").Where("type", "H");
        double[] expected = [own.Numbers("score").Average(), own.Numbers("meals").Average()];
        Near.Relative(expected, table.Where("county", "Los Angeles").Where("type", "H").Numbers("estimate"), 1e-14);
    }

    [Theory]
    [InlineData("score", "NA", "1 unit with no answer")]
    [InlineData("weight", "0", "1 unit with weight 0")]
    [InlineData("county", "", "1 unit with no area code")]
    public void AUnitThatCountsInNoAreaStaysInTheDesign(string column, string value, string warning)
    {
        const string Direct = Schools + " --formula score~1 --method direct";
        var before = Space.Run(Direct).Table;
        Space.Change("sample.csv", column, 0, value);
        var after = Space.Run(Direct);
        Assert.Contains(warning, after.Errors);
        Assert.Equal(before.Numbers("n").Sum() - 1, after.Table.Numbers("n").Sum());
        Assert.Equal(before.Where("county", "Alameda").Rows[0][..8], after.Table.Where("county", "Alameda").Rows[0][..8]);
    }

    [Fact]
    public void ReplicatesThatEmptyAnAreaAreCounted() => Assert.Matches(
        @"can be empty.* \d+ of the 50 replicates",
        Space.Run($"{Units} --formula score~1 --method direct --mse bootstrap --replicates 50").Errors);

    [Fact]
    public void DoubtfulLabelsArePointedOut()
    {
        Space.Change("sample.csv", "band", 0, "High");
        Space.Write("counties.csv", File.ReadAllText(Space.PathOf("counties.csv")) + "Total,1,1,1,6194,R1\n");
        var errors = Space.Run($"{Schools} --formula band~1 --method direct").Errors;
        Assert.Contains("'High' and 'high'", errors);
        Assert.Contains("row 59 (area 'Total')", errors);
    }

    [Fact]
    public void TheSummaryRepeatsTheRun()
    {
        var command = $"{Model} --method fh,composite-rank --mse bootstrap --replicates 20 --theta 1 --seed 7";
        var summary = Space.Summary(command);
        var fh = summary.GetProperty("results")[0];
        Assert.True(fh.GetProperty("convergence").GetProperty("converged").GetBoolean());
        Assert.Equal("meals", fh.GetProperty("coefficients")[1].GetProperty("name").GetString());
        Assert.Equal(7, summary.GetProperty("seed").GetInt32());
        Assert.Contains(summary.GetProperty("warnings").EnumerateArray(), warning => warning.GetString()!.Contains("one PSU"));
        var options = summary.GetProperty("options").EnumerateObject().Select(option => $"--{option.Name} \"{option.Value}\"");
        Assert.Equal(Space.Run(command), Space.Run($"estimate {string.Join(' ', options)}"));
    }
}
