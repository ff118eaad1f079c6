namespace SaeFast.Tests.RealSurveys;

/// <summary>Stages and replicates, as the command takes them.</summary>
public class StageTests : SurveyTests
{
    private const string Direct = "--formula y~1 --method direct";

    [Theory]
    [InlineData("--cluster town,home --fpc towns,homes")]
    [InlineData("--cluster town --fpc towns,homes")]
    [InlineData("--cluster town,home --fpc f1,f2")]
    public void ACertainClusterKeepsItsOwnVarianceAndCountsItsUnits(string design)
    {
        FormattableString[] rows = [$"a,1,T,x,1,30,1,0.1", $"a,2,T,y,1,30,1,0.1", $"a,6,T,z,1,30,1,0.1"];
        var result = Estimate("area,y,town,home,towns,homes,f1,f2", rows, $"{Direct} {design}").Table;
        Near.Relative([3, 0.9 * 7 / 3, 1], [result.Numbers("estimate")[0], result.Numbers("mse")[0], result.Numbers("deff")[0]], 1e-12);
        Assert.Equal("", result.Texts("note")[0]);
    }

    [Fact]
    public void WithoutWeightsTheyFollowFromTheFractions()
    {
        FormattableString[] rows = [$"a,1,small,90", $"a,3,small,90", $"a,20,large,10", $"a,26,large,10"];
        Near.Relative(4.1, Estimate("area,y,h,size", rows, $"{Direct} --strata h --fpc size").Table.Numbers("estimate")[0], 1e-12);
    }

    [Fact]
    public void WeightsFromAFirstStageAloneAreRescaledToTheSizes()
    {
        Space.Write("a.csv", "area,size\na,400");
        FormattableString[] rows = [$"a,1,T,10", $"a,2,T,10", $"a,3,U,10", $"a,6,U,10"];
        var outcome = Estimate("area,y,town,towns", rows,
            "--formula y~1 --method ht --cluster town --fpc towns --areas ~/a.csv --size size");
        Near.Relative(3, outcome.Table.Numbers("estimate")[0], 1e-12);
        Assert.Contains("rescaled", outcome.Errors);
    }

    [Theory]
    [InlineData("9", "9", "row 4", "only one sampled unit at stage 2", "--single-psu")]
    [InlineData("8", "1", "row 3", "'homes'", "differs from the 9")]
    [InlineData("", "1", "row 3", "'homes'", "is missing")]
    public void AFaultAtALaterStageNamesItsCell(string second, string lone, params string[] words) => Estimate(
        "area,y,town,home,towns,homes", [$"a,1,T,1,5,9", $"a,2,T,2,5,{second}", $"a,3,U,1,5,{lone}"],
        $"{Direct} --cluster town,home --fpc towns,homes").Refuses(words);

    [Theory]
    [InlineData("--replicate-type bootstrap", 20 / 4.0)]
    [InlineData("--replicate-type brr", 20 / 4.0)]
    [InlineData("--replicate-type jk1", 20 * 0.75)]
    [InlineData("--replicate-type sdr", 20)]
    [InlineData("--replicate-type fay --fay 0.5", 20)]
    [InlineData("--replicate-type jkn --replicate-scales ~/scales.csv", 1 + 2 + 27)]
    [InlineData("--replicate-scale 2 --replicate-center mean", 2 * 11)]
    [InlineData("--replicate-scale 1 --replicate-center mean --replicate-scales ~/scales.csv", 16)]
    public void EachKindOfReplicatesHasItsScale(string options, double variance)
    {
        // The replicates' means are 4, 6, 8 and 8, about 5. The last has no scale in the file.
        Space.Write("scales.csv", "replicate,scale\nr4,0\nR3,3\nr2,2\nr1,1");
        FormattableString[] rows = [$"a,0,5,6,4,2,2", $"a,10,5,4,6,8,8"];
        var result = Estimate("area,y,w,r1,r2,r3,r4", rows, $"{Direct} --weight w --replicate-weights r* {options}").Table;
        Near.Relative(variance, result.Numbers("mse")[0], 1e-12);
    }

    [Theory]
    [InlineData("--replicate-type jkn", "needs --replicate-scales")]
    [InlineData("--replicate-type fay", "needs --fay")]
    [InlineData("--replicate-type brr --fay 0.5", "--fay needs")]
    [InlineData("--replicate-type brr --replicate-scale 1", "only one of")]
    [InlineData("--replicate-type jkn --replicate-scales ~/scales.csv", "no scale for 'r2'")]
    public void AnIncompleteDescriptionOfReplicatesIsRefused(string options, string words)
    {
        Space.Write("scales.csv", "replicate,scale\nr1,1");
        Estimate("area,y,w,r1,r2", [$"a,0,5,6,4", $"a,10,5,4,6"], $"{Direct} --weight w --replicate-weights r* {options}").Refuses(words);
    }
}
