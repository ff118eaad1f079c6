using SaeFast.Simulation;

namespace SaeFast.Tests.Simulation;

public class WeightingTests : CommandTests
{
    private const string Schools = "simulate ~/population.csv --design srs --area county --formula score~1 --method direct";

    [Fact]
    public void RespondentsAreOfTheSampleAndRespondWithTheirChances()
    {
        const int Runs = 4000;
        double[] chances = [0, 0.2, 0.5, 0.9, 1, 1];
        var (plan, counts) = (SamplingPlan.SimpleRandom(6, 5), new double[6]);
        foreach (var sample in Enumerable.Range(1, Runs).Select(run => plan.Draw(2, run)))
        {
            var respondents = new Nonresponse(chances).Respondents(sample);
            Assert.Subset(sample.Units.ToHashSet(), respondents.Units.ToHashSet());
            Assert.All(respondents.Weights, weight => Near.Relative(6.0 / respondents.Units.Length, weight, 1e-14));
            Array.ForEach([.. respondents.Units], unit => counts[unit]++);
        }

        Assert.All(chances.Select(chance => chance * 5 / 6).Zip(counts), unit =>
            Near.Absolute(unit.First, unit.Second / Runs, 4 * Math.Sqrt(unit.First * (1 - unit.First) / Runs)));
    }

    [Fact]
    public void LostWeightGoesToTheNearestRespondents()
    {
        // Cluster 1 loses a unit, cluster 2 all, and so does the stratum of cluster 4.
        var census = SamplingPlan.MultiStage([0, 0, 0, 0, 0, 0, 1, 1], [9, 9], [[1, 1, 1, 2, 2, 3, 4, 4]], []).Draw();
        var respondents = new Nonresponse([1, 1, 0, 0, 0, 1, 0, 0]).Respondents(census);
        Assert.Equal([0, 1, 5], respondents.Units.ToArray());
        Near.Relative([3, 3, 2], [.. respondents.Weights], 1e-14);
    }

    [Theory]
    [InlineData("stratified --strata region --n 600", 1.08)]
    [InlineData("multi-stage --cluster district --take 16,25", 1.08)]
    [InlineData("multi-stage --cluster district --take 16", 1.08)]
    [InlineData("two-stage --cluster district --clusters 10 --n 200", 1.5)]
    public void TheVarianceCountsTheNonresponse(string design, double most)
    {
        Space.Write("pupils.csv", Pupils.Table());
        var study = Space.Run($"simulate ~/pupils.csv --design {design} --response-rate 0.6 {Pupils.Total}").Table;
        Near.Relative(0.6 * study.Numbers("n")[0], study.Numbers("expected_n")[0], 0.01);
        Near.Absolute(0, study.Numbers("bias")[0], 4 * study.Numbers("bias_se")[0]);
        Assert.InRange(study.Numbers("mse_ratio")[0], 0.92, most);
    }

    [Theory]
    [InlineData("srs --n 200")]
    [InlineData("multi-stage --cluster district --take 15,16")]
    public void CalibrationRemovesTheBiasOfNonresponse(string design)
    {
        Space.Write("pupils.csv", Pupils.Table());
        Space.Write("variants.csv", "variant,calibrate,calibration\nplain,,\nlinear,~group,\nraked,~group,raking\n");
        var study = Space.Run($"simulate ~/pupils.csv --design {design} --response-rate p --variants ~/variants.csv "
            + "--area all --formula z~1 --method direct --runs 3000").Table;
        Assert.InRange(study.Numbers("bias")[0], 0.6, 1);
        Assert.InRange(study.Numbers("coverage")[0], 0, 0.5);
        Assert.All([1, 2], row =>
        {
            Near.Absolute(0, study.Numbers("bias")[row], 0.02);
            Assert.InRange(study.Numbers("mse_ratio")[row], 0.9, 1.1);
            Assert.InRange(study.Numbers("coverage")[row], 0.93, 0.97);
        });
    }

    [Theory]
    [InlineData("pps --x score --n 900")]
    [InlineData("two-stage --cluster district --clusters 60 --n 300")]
    [InlineData("multi-stage --cluster district --take 90")]
    public void FullResponseChangesNothing(string design)
    {
        var command = $"{Schools.Replace("srs", design)} --runs 5";
        var (plain, full) = (Space.Run(command).Table, Space.Run($"{command} --response-rate 1").Table);
        Assert.All(["mean", "mse_ratio", "length"], name => Near.RelativeOrMissing(plain.Numbers(name), full.Numbers(name), 1e-9));
    }

    [Theory]
    [InlineData("--n 12 --calibrate ~type", "total")]
    [InlineData("--n 60 --calibrate ~meals --bounds 0.9,1.1", "within the bounds")]
    [InlineData("--n 6 --response-rate 0.3 --single-psu center", "No unit responded")]
    public void ASampleThatCannotBeWeightedIsACountedFailure(string options, string words)
    {
        var study = Space.Run($"{Schools} {options} --runs 60");
        Assert.InRange(study.Table.Numbers("failed")[0], 1, 59);
        Assert.Contains(words, study.Errors);
    }

    [Theory]
    [InlineData("--response-rate p --calibrate ~y", 0.5, false, true)]
    [InlineData("--response-rate p --calibrate ~y", 0.6, false, false)]
    [InlineData("--response-rate p --calibrate ~y", 0.5, true, false)]
    [InlineData("--response-rate p --calibrate ~y --calibration raking", 0.5, false, false)]
    [InlineData("--response-rate p", 0.5, false, false)]
    [InlineData("--calibrate ~y", 0.5, false, false)]
    public void ASavedStudyKnowsItsWeighting(string options, double lowChance, bool swapsColumns, bool isSame)
    {
        const string Study = "simulate ~/pupils.csv --design srs --n 99 --area region --formula school~1 --method direct --runs 4";
        Space.Write("pupils.csv", Pupils.Table());
        var whole = Space.Run($"{Study} --response-rate p --calibrate ~y --save ~/part.csv");
        Space.Write("pupils.csv", Pupils.Table(lowChance).Replace(",y,z", swapsColumns ? ",z,y" : ",y,z"));
        var merged = Space.Run($"{Study} {options} --merge ~/part.csv");
        Assert.Equal(isSame, merged.Output == whole.Output);
        Assert.Equal(!isSame, merged.Errors.Contains("another study"));
    }

    [Theory]
    [InlineData("--response-rate 70", "at most 1")]
    [InlineData("--response-rate 0", "above 0")]
    [InlineData("--response-rate meals", "from 0 to 1")]
    [InlineData("--response-rate chance", "chance")]
    [InlineData("--bounds 0.5,2", "needs --calibrate")]
    [InlineData("--calibrate ~kind", "kind")]
    public void BadWeightingIsRefused(string options, string words) => Space.Run($"{Schools} --n 99 {options}").Refuses(words);
}
