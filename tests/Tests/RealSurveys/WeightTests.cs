using static SaeFast.Tests.Workspace;

namespace SaeFast.Tests.RealSurveys;

/// <summary>Weights and answers as public files ship them.</summary>
public class WeightTests : SurveyTests
{
    private const string Plain = Units + " --areas ~/counties.csv --size schools --formula score~meals";

    [Theory]
    [InlineData("greg")]
    [InlineData("ht")]
    [InlineData("ht --target total")]
    [InlineData("unit-composite")]
    [InlineData("composite-ssd --delta 1")]
    public void WeightsThatAddUpToTheSampleAreRefusedUntilRescaled(string method)
    {
        var right = Space.Run($"{Plain} --method {method} --rescale-weights").Table;
        ScaleWeights(200.0 / 6194);
        Space.Run($"{Plain} --method {method}").Refuses("6194", "--rescale-weights");
        AssertSame(right, Space.Run($"{Plain} --method {method} --rescale-weights").Table);
    }

    [Theory]
    [InlineData("direct,fh,eblup,greg-hajek,composite-two-step")]
    [InlineData("direct,fh --target total")]
    [InlineData("direct --mse bootstrap --replicates 20")]
    public void OtherMethodsTakeWeightsOnAnyScale(string method)
    {
        var right = Space.Run($"{Plain} --method {method}").Table;
        ScaleWeights(200.0 / 6194);
        AssertSame(right, Space.Run($"{Plain} --method {method}").Table);
    }

    [Fact]
    public void AFlagAmongReplicatesIsLeftOutAndNegativeOnesCount()
    {
        FormattableString[] rows = [$"a,1,10,1,-2,14", $"a,2,10,1,12,9", $"a,6,10,1,20,7"];
        var outcome = Estimate("area,y,w,REP,REP1,REP2", rows,
            "--formula y~1 --method direct --weight w --replicate-weights REP* --replicate-scale 0.5");
        Assert.Contains("'REP' matches", outcome.Errors);
        Near.Relative((Math.Pow((142 / 30.0) - 3, 2) + Math.Pow((74 / 30.0) - 3, 2)) / 2, outcome.Table.Numbers("mse")[0], 1e-12);
    }

    [Fact]
    public void ABlankCountsAsItsAreasMeanInEveryTotal()
    {
        Space.Write("a.csv", "area,size\na,40\nb,30");
        FormattableString[] rows = [$"a,1,10", $"a,,10", $"a,5,10", $"a,,10", $"b,2,10", $"b,,10", $"b,8,10"];
        var outcome = Estimate("area,y,w", rows,
            "--areas ~/a.csv --size size --weight w --formula y~1 --method direct,ht,greg --target total");
        Near.Relative([120, 120, 120, 150, 150, 150], outcome.Table.Numbers("estimate"), 1e-12);
        Assert.Contains("direct, ht, greg of y: In a total, each of the 3 units with a blank answer counts as its", outcome.Errors);
    }

    private void ScaleWeights(double factor)
    {
        var sample = Sheet.Schools("sample.csv");
        Space.Write("sample.csv", sample.With("weight", (_, row) => Sheet.Text(sample.Numbers("weight")[row] * factor)));
    }
}
