using SaeFast.Jobs;
using static SaeFast.Tests.Workspace;

namespace SaeFast.Tests.Jobs;

/// <summary>What must not change any area-level method's results.</summary>
public class InvarianceTests : CommandTests
{
    private static readonly string[] Names = [.. Method.All.Except(UnitMethods.All).Select(method => method.Name)];
    private static readonly string Every = $"{Model} --method {string.Join(',', Names)}";

    [Theory]
    [InlineData("")]
    [InlineData("--mse bootstrap --replicates 24 --theta 0.5")]
    [InlineData("--ranks simulate --draws 3000")]
    public void TheThreadCountChangesNoByte(string options)
    {
        var (one, two) = (Space.Run($"{Every} {options} --threads 1"), Space.Run($"{Every} {options} --threads 2"));
        Assert.Equal(57 * Names.Length, one.Table.Rows.Length);
        Assert.Equal(one, two);
    }

    [Theory]
    [InlineData("--theta 0.5")]
    [InlineData("--theta 0.5 --mse bootstrap --replicates 20")]
    [InlineData("--theta 0.5 --mse bootstrap --replicates 20 --cluster district")]
    public void TheOrderOfRowsChangesNothing(string options)
    {
        var before = Space.Run($"{Every} {options}").Table;
        foreach (var name in (string[])["sample.csv", "counties.csv"])
        {
            var sheet = Sheet.Schools(name);
            new Random(1).Shuffle(sheet.Rows);
            Space.Write(name, sheet);
        }

        var after = Space.Run($"{Every} {options}").Table;
        AssertSame(before, after);
        Assert.Equal(Sheet.Read(Space.PathOf("counties.csv")).Texts("county"), after.Texts("county").Distinct());
    }

    [Theory]
    [InlineData(1e-9)]
    [InlineData(1e12)]
    public void ResultsScaleWithTheUnitOfMeasure(double unit)
    {
        var before = Space.Run(Every).Table;
        Rewrite("sample.csv", "score", score => score * unit);
        var after = Space.Run(Every).Table;

        // The rank composite's θ is found to 1e-6.
        Near.RelativeOrMissing([.. before.Numbers("estimate").Select(value => value * unit)], after.Numbers("estimate"), 1e-7);
        Near.RelativeOrMissing([.. before.Numbers("rmse").Select(value => value * unit)], after.Numbers("rmse"), 1e-5);
    }

    [Fact]
    public void AHugeShiftInACovariateChangesNothing()
    {
        // Eighths stay exact beside 1e9.
        Rewrite("counties.csv", "meals", meals => Math.Round(8 * meals) / 8);
        var before = Space.Run($"{Every} --theta 0.5").Table;
        Rewrite("counties.csv", "meals", meals => meals + 1e9);
        AssertSame(before, Space.Run($"{Every} --theta 0.5").Table);
    }

    [Fact]
    public void ATotalIsTheMeanTimesTheSize()
    {
        var (means, totals, counties) = (Space.Run(Every).Table, Space.Run($"{Every} --target total").Table, Sheet.Schools("counties.csv"));
        var sizes = means.Indices("county", counties.Texts("county")).Select(row => counties.Numbers("schools")[row]).ToArray();
        Assert.All(["estimate", "rmse", "upper"], name =>
            Near.RelativeOrMissing([.. means.Numbers(name).Zip(sizes, (mean, size) => mean * size)], totals.Numbers(name), 1e-12));
    }

    private void Rewrite(string file, string column, Func<double, double> change)
    {
        var sheet = Sheet.Read(Space.PathOf(file));
        var values = sheet.Numbers(column);
        Space.Write(file, sheet.With(column, (_, row) => Sheet.Text(change(values[row]))));
    }
}
