using SaeFast.Simulation;

namespace SaeFast.Tests.Simulation;

public class MultiStageTests : CommandTests
{
    private const string Sample = "sample ~/population.csv --design multi-stage";

    [Fact]
    public void ChancesAreTheProductsOfTheStagesFractions()
    {
        // Stratum 0 has three districts, the first with three schools. Stratum 1 has one district, which is certain.
        int[] strata = [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1];
        int[] districts = [1, 1, 1, 1, 1, 1, 2, 2, 2, 3, 1, 1, 1];
        int[] schools = [1, 1, 1, 2, 2, 3, 1, 1, 1, 1, 1, 1, 1];
        var plan = SamplingPlan.MultiStage(strata, [2, 2], [districts, schools], [2, 2]);
        int[] shares = [8, 8, 8, 12, 12, 12, 12, 12, 12, 18, 18, 18, 18];
        var chances = Array.ConvertAll(shares, share => share / 27.0);
        Near.Relative(chances, plan.InclusionProbabilities(), 1e-14);

        const int Runs = 20_000;
        var counts = new double[strata.Length];
        foreach (var sample in Enumerable.Range(1, Runs).Select(run => plan.Draw(5, run)))
        {
            Assert.True(sample.Take(chances).Zip(sample.Weights).All(unit => Math.Abs((unit.First * unit.Second) - 1) < 1e-12));
            Array.ForEach([.. sample.Units], unit => counts[unit]++);
        }

        Assert.All(chances.Zip(counts), unit =>
            Near.Absolute(unit.First, unit.Second / Runs, 4 * Math.Sqrt(unit.First * (1 - unit.First) / Runs)));
    }

    [Theory]
    [InlineData("district,school --take 8,3,4")]
    [InlineData("district,school --take 8,3")]
    [InlineData("district,school --take all,2,3")]
    [InlineData("district --take 7,10")]
    public void TheVarianceIsRightAtHighFractions(string stages)
    {
        Space.Write("pupils.csv", Pupils.Table());
        var study = Space.Run($"simulate ~/pupils.csv --design multi-stage --strata region --cluster {stages} {Pupils.Total}").Table;
        Near.Absolute(0, study.Numbers("bias")[0], 4 * study.Numbers("bias_se")[0]);
        Assert.InRange(study.Numbers("mse_ratio")[0], 0.92, 1.08);
    }

    [Theory]
    [InlineData("--cluster district,type --take 200,2,3", "cluster,cluster_2,cluster_3 --fpc fpc,fpc_2,fpc_3", "")]
    [InlineData("--cluster county,district --take 30,3 --strata type", "cluster,cluster_2 --fpc fpc,fpc_2", "")]
    [InlineData("--cluster district --take 200", "cluster --fpc fpc", "--calibrate ~type+ell")]
    [InlineData("--cluster district --take 200,4", "cluster,cluster_2 --fpc fpc,fpc_2", "--calibrate ~type*ell --calibration raking")]
    [InlineData("--cluster district --take 400,9", "cluster,cluster_2 --fpc fpc,fpc_2", "--calibrate ~type --bounds 0.3,3")]
    public void EstimateOnASampleGivesThatRunOfAStudy(string stages, string columns, string calibration)
    {
        var model = $"--area county --formula score~meals --method direct,fh,greg {calibration}".Trim();
        var drawn = Space.Run($"{Sample} {stages} --run 7 --seed 3 --summary ~/summary.json");
        var design = $"--weight weight --strata stratum --cluster {columns}";
        Assert.Contains($"\"{design}\"", File.ReadAllText(Space.PathOf("summary.json")));
        Space.Write("drawn.csv", drawn.Output);
        var estimated = Space.Run($"estimate --survey ~/drawn.csv --population ~/population.csv {design} {model}").Table;
        var study = Space.Run($"simulate ~/population.csv --design multi-stage {stages} --runs 7..7 --seed 3 {model}").Table;
        Near.RelativeOrMissing(estimated.Numbers("estimate"), study.Numbers("mean"), 1e-9);
        Near.RelativeOrMissing(
            [.. estimated.Numbers("upper").Zip(estimated.Numbers("lower"), (a, b) => a - b)], study.Numbers("length"), 1e-7);
    }

    [Fact]
    public void TheFpcsCountWhatEachStageDrewFrom()
    {
        var (schools, drawn) = (Sheet.Schools("population.csv"), Space.Run($"{Sample} --cluster county,district --take 9,2,3").Table);
        Assert.Equal(drawn.Texts("county"), drawn.Texts("cluster"));
        Assert.Equal(9, drawn.Texts("cluster").Distinct().Count());
        foreach (var (row, county) in drawn.Texts("county").Index())
        {
            var own = schools.Where("county", county);
            var (districts, units) = (own.Texts("district").Distinct().Count(), own.Where("district", drawn.Texts("cluster_2")[row]).Rows);
            Assert.Equal(57, drawn.Numbers("fpc")[row]);
            Assert.Equal(districts, drawn.Numbers("fpc_2")[row]);
            Assert.Equal(units.Length, drawn.Numbers("fpc_3")[row]);
            var weight = 57 / 9.0 * Math.Max(1, districts / 2.0) * Math.Max(1, units.Length / 3.0);
            Near.Relative(weight, drawn.Numbers("weight")[row], 1e-12);
        }
    }

    [Fact]
    public void OneUnitInAClusterIsNamed() =>
        Assert.Contains("Stage 2 draws one", Space.Run($"{Sample} --cluster district --take 30,1").Errors);

    [Fact]
    public void ASecondPhaseHasOneStageOfColumns()
    {
        var drawn = Space.Run("sample ~/sample.csv --design multi-stage --cluster county --take 9,3 --weight weight").Table;
        Assert.Equal(["weight", "stratum", "cluster", "fpc"], drawn.Names.TakeLast(4));
    }

    [Theory]
    [InlineData("multi-stage --cluster district", "needs --take")]
    [InlineData("multi-stage --take 5", "needs --cluster")]
    [InlineData("multi-stage --cluster district --take 5,0", "positive whole number")]
    [InlineData("multi-stage --cluster district --take 5,2,2", "a number for each column")]
    [InlineData("multi-stage --cluster county,district --take 5", "a number for each column")]
    [InlineData("multi-stage --cluster district --take 5,2 --n 10", "does not apply")]
    [InlineData("two-stage --cluster county,district --clusters 5 --n 10", "one column")]
    [InlineData("srs --n 10 --take 5", "needs --design multi-stage")]
    public void StagesThatDoNotFitAreRefused(string design, string words) =>
        Space.Run($"sample ~/population.csv --design {design}").Refuses(words);
}
