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

    private static SamplingPlan Plan(string design) => design switch
    {
        "srs" => SamplingPlan.SimpleRandom(Size, 18),
        "stratified" => SamplingPlan.Stratified(Strata, [5, 13]),
        "systematic" => SamplingPlan.Systematic(Strata, [11, 7], Sizes),
        "pps" => SamplingPlan.ProportionalToSize(Strata, [11, 7], Sizes),
        _ => SamplingPlan.TwoStage(Strata, [4, 3], Clusters, 2),
    };
}
