using SaeFast.Simulation;

namespace SaeFast.Tests.Simulation;

public class SamplingTests
{
    private const int Size = 70;

    private static readonly int[] Strata = [.. Enumerable.Range(0, Size).Select(k => k % 3 == 0 ? 1 : 0)];
    private static readonly int[] Clusters = [.. Enumerable.Range(0, Size).Select(k => k < 30 ? -1 : (int)Math.Sqrt(3 * (k - 30)))];
    private static readonly double[] Sizes = new Random(1).LogNormals(Size, 1, 1.5);

    [Theory]
    [InlineData("srs")]
    [InlineData("stratified")]
    [InlineData("systematic")]
    [InlineData("pps")]
    [InlineData("two-stage")]
    public void InclusionFrequenciesMatchTheProbabilitiesAndTheWeights(string design)
    {
        const int Runs = 20_000;
        var (plan, counts) = (Plan(design), new double[Size]);
        var chances = plan.InclusionProbabilities();
        foreach (var sample in Enumerable.Range(1, Runs).Select(run => plan.Draw(5, run)))
        {
            Assert.Equal(sample.Units.Length, sample.Units.Distinct().Count());
            Assert.True(design == "two-stage" || sample.Units.Length == 18);
            Assert.True(sample.Take(chances).Zip(sample.Weights).All(unit => Math.Abs((unit.First * unit.Second) - 1) < 1e-12));
            Array.ForEach([.. sample.Units], unit => counts[unit]++);
        }

        Assert.All(chances.Zip(counts), unit =>
            Near.Absolute(unit.First, unit.Second / Runs, 4 * Math.Sqrt(unit.First * (1 - unit.First) / Runs)));
        Assert.Equal(design == "pps", chances.Contains(1));
    }

    [Fact]
    public void UnequalChancesFollowTheSizesUpToCertainty() => Near.Relative(
        [0.25, 1, 0.25, 1, 0.5], SamplingPlan.ProportionalToSize(new int[5], [3], [1, 100, 1, 9, 2]).InclusionProbabilities(), 1e-15);

    /// <summary>The weights give the total without bias, and the strata, clusters and fpc give its variance.</summary>
    [Theory]
    [InlineData("stratified", 1.1)]
    [InlineData("pps", 1.15)]
    [InlineData("two-stage", 1.3)]
    public void TheDesignGivesTheVarianceOverSamples(string design, double most)
    {
        var random = new Random(2);
        var (sizes, strata) = (random.LogNormals(900), Enumerable.Range(0, 900).Select(k => k % 2).ToArray());
        double[] y = [.. sizes.Select(size => design == "pps" ? size * random.Normal() : random.Normal())];
        var plan = design == "stratified" ? SamplingPlan.Stratified(strata, [300, 40])
            : design == "pps" ? SamplingPlan.ProportionalToSize(strata, [150, 40], sizes)
            : SamplingPlan.TwoStage(strata, [20, 8], [.. strata.Select((_, k) => k < 200 ? -1 : k / 20)], 4);
        var result = new Study(plan,
            sample => new(new Areas(1, [900]), new Survey(sample.Design, new int[sample.Units.Length], sample.Take(y))), [y.Average()])
            .Run([new HorvitzThompson()], 3000, null, null, TestContext.Current.CancellationToken)[0];
        Near.Absolute(0, result.Of(Measure.Bias).Value, 4 * result.Of(Measure.Bias).StandardError);
        Assert.InRange(result.Of(Measure.MseRatio).Value, 0.9, most);
    }

    [Fact]
    public void ThePlanKnowsWhatOneCorrectionMissesUnderUnequalChances()
    {
        var random = new Random(3);
        var (sizes, y) = (random.LogNormals(3000, 1, 0.7), random.Normals(3000));
        var plan = SamplingPlan.ProportionalToSize(new int[3000], [1300], sizes);
        var ratio = new Study(plan, sample => Observe(sample, y), [y.Average()])
            .Run([new HorvitzThompson()], 2000, null, null, TestContext.Current.CancellationToken)[0].Of(Measure.MseRatio);
        Near.Absolute(plan.CorrectedShareOfVariance(), ratio.Value, 3 * ratio.StandardError);
        Assert.InRange(plan.CorrectedShareOfVariance(), 0.5, 0.8);
        Near.Relative(1, Plan("stratified").CorrectedShareOfVariance(), 1e-12);
    }

    /// <summary>
    /// Both phases are drawn afresh in each run. The answers follow the strata and are alike within clusters, so the variance is well
    /// on the safe side where the second phase alone has strata, or draws half of the clusters.
    /// </summary>
    [Theory]
    [InlineData("srs", "srs", 1.1)]
    [InlineData("stratified", "stratified", 1.1)]
    [InlineData("stratified", "srs", 1.2)]
    [InlineData("srs", "stratified", 1.5)]
    [InlineData("srs", "pps", 1.3)]
    [InlineData("srs", "two-stage", 1.8)]
    [InlineData("two-stage", "srs", 1.3)]
    [InlineData("pps", "srs", 1.3)]
    public void TwoPhasesGiveTheTotalAndNoTooSmallAVariance(string first, string second, double most)
    {
        const int Units = 1200, Runs = 2000;
        var random = new Random(4);
        var (effects, sizes) = (random.Normals(Units / 10), random.LogNormals(Units, 1, 0.3));
        int[] all = [.. Enumerable.Range(0, Units)];
        double[] y = [.. all.Select(k => (k < 400 ? 2 : -1) + effects[k / 10] + random.Normal())];
        int[] StrataOf(int[] units) => [.. units.Select(k => k < 400 ? 0 : 1)];
        int[] ClustersOf(int[] units) => [.. units.Select(k => k / 10)];
        SamplingPlan PlanOf(string design, int[] units, int n) => design switch
        {
            "srs" => SamplingPlan.SimpleRandom(units.Length, n),
            "stratified" => SamplingPlan.Stratified(StrataOf(units), [n / 2, n / 2]),
            "pps" => SamplingPlan.ProportionalToSize(new int[units.Length], [n], [.. units.Select(k => sizes[k])]),
            _ => SamplingPlan.TwoStage(new int[units.Length], [n / (units == all ? 10 : 2)], ClustersOf(units), units == all ? 10 : 2),
        };

        var plan = PlanOf(first, all, 400);
        var results = Enumerable.Range(1, Runs).Select(run =>
        {
            var frame = plan.Draw(1, run);
            int[] units = [.. frame.Units];
            var (strata, clusters) = (first == "stratified" ? StrataOf(units) : null, first == "two-stage" ? ClustersOf(units) : null);
            var sample = new FirstPhase(frame.Weights, strata, clusters).Draw(PlanOf(second, units, 120), 2, run);
            var estimates = new HorvitzThompson().Estimate(Observe(sample, frame.Take(y), Units));
            return (Error: estimates.Estimates[0] - y.Average(), Mse: estimates.Mse[0]);
        }).ToArray();
        var mse = results.Average(result => result.Error * result.Error);
        Near.Absolute(0, results.Average(result => result.Error), 4 * Math.Sqrt(mse / Runs));
        Assert.InRange(results.Average(result => result.Mse) / mse, 0.9, most);
    }

    private static AreaData Observe(DrawnSample sample, double[] y, int? size = null) =>
        new(new Areas(1, [size ?? y.Length]), new Survey(sample.Design, new int[sample.Units.Length], sample.Take(y)));

    private static SamplingPlan Plan(string design) => design switch
    {
        "srs" => SamplingPlan.SimpleRandom(Size, 18),
        "stratified" => SamplingPlan.Stratified(Strata, [5, 13]),
        "systematic" => SamplingPlan.Systematic(Strata, [11, 7], Sizes),
        "pps" => SamplingPlan.ProportionalToSize(Strata, [11, 7], Sizes),
        _ => SamplingPlan.TwoStage(Strata, [4, 3], Clusters, 2),
    };
}
