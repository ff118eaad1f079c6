namespace SaeFast.Tests.Simulation;

public class SampleCommandTests : CommandTests
{
    private const string Sample = "sample ~/population.csv --design";
    private const string Design = "--weight weight --strata stratum --cluster cluster --fpc fpc";

    private static readonly Sheet Schools = Sheet.Schools("population.csv");

    [Fact]
    public void StratifySampleAndEstimateKeepThePromisedCv()
    {
        const int Runs = 200;
        var sizes = new Random(1).LogNormals(1500, 100, 1.2).Select(size => Math.Round(size)).ToArray();
        Space.Write("farms.csv", $"all,x\n{string.Concat(sizes.Select(size => $"1,{size}\n"))}");
        Assert.Equal(0, Space.Run("stratify ~/farms.csv --x x --cv 0.02 --strata-count 5 --out ~/strata.csv --assign ~/frame.csv").Status);
        var results = Enumerable.Range(1, Runs).Select(seed =>
        {
            Space.Write("drawn.csv", Space.Run($"sample ~/frame.csv --design stratified --allocation ~/strata.csv --seed {seed}").Output);
            return Space.Run($"estimate --survey ~/drawn.csv {Design} --area all --formula x~1 --method ht --target total").Table;
        }).ToArray();

        var promised = Sheet.Read(Space.PathOf("strata.csv")).Numbers("total_cv")[0];
        Assert.InRange(promised, 0.019, 0.02);
        Near.Relative(promised, Math.Sqrt(results.Average(result => Math.Pow((result.Numbers("estimate")[0] / sizes.Sum()) - 1, 2))),
            3 / Math.Sqrt(2 * Runs));
        Near.Relative(promised, Math.Sqrt(results.Average(result => result.Numbers("mse")[0])) / sizes.Sum(), 0.03);
    }

    [Theory]
    [InlineData("srs --n 300")]
    [InlineData("stratified --strata type,band --n 300")]
    [InlineData("systematic --x meals --n 300")]
    [InlineData("pps --x score --strata type --n 4000")]
    [InlineData("pps --x score --strata band --n 300 --share-by x")]
    [InlineData("two-stage --cluster district --clusters 60 --n 300")]
    public void EstimateOnASampleGivesThatRunOfAStudy(string design)
    {
        const string Model = "--area county --formula score~meals+type --method direct,fh,greg,eblup";
        var drawn = Space.Run($"{Sample} {design} --run 7 --seed 3");
        Assert.Subset(Schools.Rows.Select(row => string.Join(',', row)).ToHashSet(),
            drawn.Table.Rows.Select(row => string.Join(',', row[..^4])).ToHashSet());
        Space.Write("drawn.csv", drawn.Output);
        var estimated = Space.Run($"estimate --survey ~/drawn.csv --population ~/population.csv {Design} {Model}").Table;
        var study = Space.Run($"simulate ~/population.csv --design {design} --runs 7..7 --seed 3 {Model}").Table;
        Near.RelativeOrMissing(estimated.Numbers("estimate"), study.Numbers("mean"), 1e-9);
        Near.RelativeOrMissing(
            [.. estimated.Numbers("upper").Zip(estimated.Numbers("lower"), (a, b) => a - b)], study.Numbers("length"), 1e-7);
    }

    [Fact]
    public void StrataComeFromStratifysBoundsOrItsFrameOrAllocate()
    {
        _ = Space.Run("stratify ~/population.csv --x ell --n 40 --strata-count 3 --by type --out ~/strata.csv --assign ~/frame.csv");
        var byBounds = Space.Run($"{Sample} stratified --allocation ~/strata.csv --x ell").Table;
        var assigned = Space.Run("sample ~/frame.csv --design stratified --allocation ~/strata.csv");
        Assert.Equal(byBounds.Texts("school"), assigned.Table.Texts("school"));
        Assert.Contains("'frame_stratum'", assigned.Errors);
        Assert.Equal(9, byBounds.Texts("stratum").Distinct().Count());
        Near.Relative(Schools.Rows.Length, byBounds.Numbers("weight").Sum(), 1e-12);

        _ = Space.Run("allocate ~/counties.csv --stratum county --size schools --rule equal --n 171 --out ~/equal.csv");
        Assert.All(Space.Run($"{Sample} stratified --allocation ~/equal.csv").Table.Texts("county").CountBy(name => name), own =>
            Assert.Equal(3, own.Value));
    }

    [Theory]
    [InlineData("stratify ~/old.csv --x x --cv 0.02 --strata-count 3 --take-all", 1)]
    [InlineData("stratify ~/old.csv --x x --cv 0.02 --strata-count 3 --take-all", -1)]
    [InlineData("allocate ~/first.csv --stratum stratum --size size --sd sd --mean mean --rule neyman --cv 0.005", 1)]
    public void ATakeAllStratumStaysWholeWhenTheFrameChanges(string design, int change)
    {
        double[] old = [.. new Random(1).LogNormals(400, 100, 1.5).Order()];
        double[] now = change > 0 ? [.. old, old[^1] - 1, 2 * old[^1], old[0] / 2] : old[..^1];
        Space.Write("old.csv", $"x\n{string.Join('\n', old.Select(Sheet.Text))}\n");
        var strata = Space.Run("stratify ~/old.csv --x x --cv 0.02 --strata-count 3 --take-all").Table;
        Space.Write("first.csv", strata);
        var plan = Space.Run(design).Table;
        Space.Write("plan.csv", plan);

        // The table from allocate has no bounds, so the frame names the strata.
        var (lowers, hasBounds) = (strata.Numbers("lower"), plan.Names.Contains("lower"));
        string Row(double x) => hasBounds ? Sheet.Text(x) : $"{Sheet.Text(x)},{Math.Max(1, lowers.Count(lower => lower <= x))}";
        Space.Write("now.csv", $"{(hasBounds ? "x" : "x,stratum")}\n{string.Join('\n', now.Select(Row))}\n");
        var drawn = Space.Run("sample ~/now.csv --design stratified --allocation ~/plan.csv --x x");
        var top = drawn.Table.Where("stratum", "3");
        Assert.Equal(now.Where(x => x >= lowers[^1]), top.Numbers("x"));
        Assert.All(top.Numbers("weight"), weight => Assert.Equal(1, weight));
        Near.Relative(now.Length, drawn.Table.Numbers("weight").Sum(), 1e-12);
        Assert.Contains($"still taken whole, so the sample has {drawn.Table.Rows.Length} units", drawn.Errors);
        Assert.Equal(hasBounds && change > 0, drawn.Errors.Contains("leave out 2 units"));
    }

    [Theory]
    [InlineData("type,size,n\nE,9,5\nH,700,700\nM,9,2\n", 755)]
    [InlineData("type,n,take_all\nE,5,false\nH,700,TRUE\nM,2,false\n", 755)]
    [InlineData("type,size,n,take_all\nE,9,5,false\nH,700,700,false\nM,9,2,false\n", 700)]
    [InlineData("type,size,n,take_all\nE,9,5,false\nH,700,600,true\nM,9,2,false\n", 600)]
    [InlineData("type,n\nE,5\nH,700\nM,2\n", 700)]
    public void AnAllocationSaysWhichStrataAreWhole(string allocation, int expected)
    {
        Space.Write("n.csv", allocation);
        Assert.Equal(expected, Space.Run($"{Sample} stratified --allocation ~/n.csv").Table.Where("type", "H").Rows.Length);
    }

    [Fact]
    public void ASubsampleInTheSameStrataIsAStratifiedSampleOfThePopulation()
    {
        const string Subsample = "sample ~/sample.csv --design stratified --strata type --n 40";
        var (plain, carried) = (Space.Run(Subsample), Space.Run($"{Subsample} --weight weight --frame-strata type"));
        Assert.Contains("name those in --weight", plain.Errors);
        Assert.DoesNotContain("--weight", carried.Errors);
        Assert.Equal(plain.Table.Texts("school"), carried.Table.Texts("school"));
        Assert.All(Schools.Texts("type").CountBy(type => type), type =>
        {
            var own = carried.Table.Where("stratum", type.Key);
            Near.Relative(type.Value, own.Numbers("weight").Sum(), 1e-12);
            Assert.All(own.Numbers("fpc"), fpc => Near.Relative(type.Value, fpc, 1e-12));
        });
    }

    [Fact]
    public void ASubsampleKeepsTheClustersOfItsFrame()
    {
        Space.Write("first.csv", Space.Run($"{Sample} two-stage --cluster county --clusters 4 --n 80").Output);
        var second = Space.Run("sample ~/first.csv --design srs --n 40 --weight weight").Table;
        Assert.Equal(4, second.Texts("cluster").Distinct().Count());
        Assert.Equal(4, second.Texts("cluster").Zip(second.Texts("county")).Distinct().Count());
        var factor = Sheet.Read(Space.PathOf("first.csv")).Rows.Length / 40.0;
        Near.Relative([.. second.Numbers("frame_weight").Select(weight => factor * weight)], second.Numbers("weight"), 1e-12);
    }

    [Theory]
    [InlineData("simulate ~/sample.csv --design srs --n 50 --runs 2 --area type --formula score~1 --method direct")]
    [InlineData("stratify ~/sample.csv --x score --strata-count 2 --n 50")]
    public void ASampleIsNotTakenForAPopulationInSilence(string command)
    {
        Assert.Contains("column 'weight', as if it were a sample", Space.Run(command).Errors);
        Assert.Equal("", Space.Run(command.Replace("sample.csv", "population.csv")).Errors);
    }

    [Fact]
    public void SharesByTheSizeMeasureMakeChancesFollowItAcrossStrata()
    {
        // The strata's totals are 100, 300 and 600.
        var rows = Enumerable.Range(0, 150).Select(k => $"{k % 3},{(k % 3 == 0 ? 1 : 3 * (k % 3)) * (k % 2 == 0 ? 1 : 3)}\n");
        Space.Write("frame.csv", $"group,x\n{string.Concat(rows)}");
        const string Command = "sample ~/frame.csv --design pps --x x --strata group --n 30";
        var drawn = Space.Run($"{Command} --share-by x").Table;
        Assert.All(drawn.Numbers("x").Zip(drawn.Numbers("weight")), unit => Near.Relative(1000 / 30.0, unit.First * unit.Second, 1e-12));
        Assert.All(Space.Run(Command).Table.Texts("group").CountBy(group => group), group => Assert.Equal(10, group.Value));
    }

    [Fact]
    public void AnFpcThatTakesOffTooMuchIsNamed()
    {
        Space.Write("frame.csv", $"x\n{string.Join('\n', new Random(1).LogNormals(1000).Select(Sheet.Text))}\n");
        Assert.Contains("leave --fpc out", Space.Run("sample ~/frame.csv --design pps --x x --n 300").Errors);
        Assert.Equal("", Space.Run("sample ~/frame.csv --design pps --x x --n 20").Errors);
    }

    [Fact]
    public void AWeightIsNotReadAsThousandsBesideDecimalCommas()
    {
        Space.Write("frame.csv", $"area;y\n{string.Concat(Enumerable.Repeat("a;0,5\n", 1125))}");
        Space.Write("drawn.csv", Space.Run("sample ~/frame.csv --design srs --n 1000").Output);
        var total = Space.Run("estimate --survey ~/drawn.csv --weight weight --area area --formula y~1 --method ht --target total").Table;
        Near.Relative([562.5], total.Numbers("estimate"), 1e-12);
    }

    [Theory]
    [InlineData("srs --n 7000", "", "at most 6194")]
    [InlineData("srs --n 10,20", "", "one value")]
    [InlineData("stratified --n 100", "", "--strata")]
    [InlineData("stratified --strata county --n 100", "", "at least 114")]
    [InlineData("pps --x score --n 100 --share-by x", "", "--strata")]
    [InlineData("stratified --strata type --n 100 --share-by x", "", "needs --x")]
    [InlineData("srs --n 100 --frame-strata type", "", "needs --weight")]
    [InlineData("pps --x ell --n 100", "", "positive size")]
    [InlineData("two-stage --cluster district --clusters 30 --n 100", "", "multiple")]
    [InlineData("stratified --allocation ~/n.csv", "type,n\nE,5\nH,5\n", "lacks these strata of the frame: 'M'")]
    [InlineData("stratified --allocation ~/n.csv", "type,n\nE,5\nH,5000\nM,2\n", "only 755 units")]
    [InlineData("stratified --allocation ~/n.csv", "type,n\nE,5\nH,2.5\nM,2\n", "whole number")]
    [InlineData("stratified --allocation ~/n.csv", "type,n\nE,5\nH,2\nM,2\nE,1\n", "listed twice")]
    [InlineData("stratified --allocation ~/n.csv --out ~/n.csv", "type,n\nE,5\nH,2\nM,2\n", "input")]
    public void ADesignThatCannotBeDrawnIsRefused(string design, string allocation, string words)
    {
        Space.Write("n.csv", allocation);
        Space.Run($"{Sample} {design}").Refuses(words);
    }
}
