namespace SaeFast.Tests.Simulation;

/// <summary>Studies of subpopulations and ratios.</summary>
public class StudyTargetTests : CommandTests
{
    private const string Model = "--area county --formula score~1 --method direct,fh";
    private const string Study = $"simulate ~/population.csv --design srs {Model}";

    private static readonly Sheet Schools = Sheet.Schools("population.csv");

    [Theory]
    [InlineData("--where meals>90")]
    [InlineData("--where meals>90 --target total")]
    [InlineData("--denominator score_prev")]
    [InlineData("--where meals>60 --denominator score_prev --calibrate ~type+meals")]
    public void EstimateOnASampleGivesThatRunOfAStudy(string target)
    {
        Space.Write("drawn.csv", Space.Run("sample ~/population.csv --design srs --n 2000 --run 4").Output);
        var estimated = Space.Run(
            $"estimate --survey ~/drawn.csv --population ~/population.csv --weight weight --fpc fpc {Model} {target}");
        var study = Space.Run($"{Study} --n 2000 --runs 4..4 {target}").Table;
        double[] WithTruth(IEnumerable<double> values) => [.. values.Zip(study.Numbers("truth"), (value, truth) => value + (0 * truth))];
        Near.RelativeOrMissing(WithTruth(estimated.Table.Numbers("estimate")), study.Numbers("mean"), 1e-9);
        var lengths = estimated.Table.Numbers("upper").Zip(estimated.Table.Numbers("lower"), (a, b) => a - b);
        Near.RelativeOrMissing(WithTruth(lengths), study.Numbers("length"), 1e-7);
    }

    [Fact]
    public void TheTruthIsTheRatioAmongTheMembersAndAnAreaWithoutAnyHasNone()
    {
        const string Command = $"{Study} --n 2000 --runs 20 --where meals>90 --denominator score_prev";
        var study = Space.Run(Command).Table.Where("method", "fh");
        var ratios = new List<double>();
        foreach (var (row, county) in study.Texts("county").Index())
        {
            var own = Schools.Where("county", county);
            double Inside(IEnumerable<double> values) => values.Zip(own.Numbers("meals")).Sum(unit => unit.Second > 90 ? unit.First : 0);
            var members = Inside(own.Rows.Select(_ => 1.0));
            ratios.Add(Inside(own.Numbers("score")) / Inside(own.Numbers("score_prev")));
            Near.Absolute(members * 2000 / Schools.Rows.Length, study.Numbers("expected_n")[row], 1e-9);
            Assert.Equal(members > 0 ? 20 : 0, study.Numbers("runs")[row]);
            Assert.Equal(own.Rows.Length, study.Numbers("size")[row]);
        }

        Near.RelativeOrMissing([.. ratios], study.Numbers("truth"), 1e-12);
        Assert.Contains(0, study.Numbers("runs"));
        var all = Space.Run($"{Command} --by-class").Table.Where("method", "fh").Where("class", "all");
        var terms = study.Numbers("rmse").Zip(study.Numbers("size"), (rmse, size) => rmse * rmse * Math.Sqrt(size));
        Near.Relative(terms.Where(double.IsFinite).Sum(), all.Numbers("weighted_mse")[0], 1e-9);
    }

    [Fact]
    public void ASampleWithNoMemberIsACountedFailure() =>
        Assert.InRange(Space.Run($"{Study} --n 20 --runs 40 --where meals>97").Table.Numbers("failed")[0], 1, 39);

    [Fact]
    public void AVariantOfAnotherSubpopulationIsNoBaseline()
    {
        Space.Write("variants.csv", "variant,where\nall,\npoor,meals>50\n");
        var study = Space.Run($"{Study} --n 900 --runs 9 --variants ~/variants.csv --by-class").Table.Where("variant", "poor");
        Assert.All(study.Where("method", "direct").Numbers("relimp"), relimp => Assert.True(double.IsNaN(relimp)));
    }
}
