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
