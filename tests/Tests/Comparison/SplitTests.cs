namespace SaeFast.Tests.Comparison;

/// <summary>How a survey is split, and the noise that is read from its parts.</summary>
public class SplitTests
{
    private const int AreaCount = 6, Units = 120;

    private static readonly int[] UnitAreas = [.. Enumerable.Range(0, Units).Select(unit => unit / 4 % AreaCount)];
    private static readonly int[] Clusters = [.. Enumerable.Range(0, Units).Select(unit => unit / 4)];
    private static readonly double[] Answers = new Random(1).Normals(Units, 10, 3);

    [Theory]
    [InlineData(2)]
    [InlineData(7)]
    public void EachClusterIsHeldOutWholeAndOnceAndItsStratumKeepsItsWeight(int folds)
    {
        int[] strata = [.. Clusters.Select(cluster => cluster < 2 ? 0 : cluster < 11 ? 1 : 2)];
        var design = new SurveyDesign(Units, [.. strata.Select(h => 5.0 + h)], strata, Clusters);
        var clusters = new SampleClusters(design, [DataOf(design)]);
        var dealt = clusters.Deal(folds, 1, 0);
        double[][] parts = [.. Enumerable.Range(0, folds).Select(fold => design.Part(clusters.Factors(dealt, fold), 1).Weights!)];

        double[] ByStratum(double[] weights) => [.. weights.Index().GroupBy(w => strata[w.Index], w => w.Item).Select(h => h.Sum())];
        Assert.All(Enumerable.Range(0, Units), unit => Assert.Single(parts, weights => weights[unit] == 0));
        Assert.All(parts, weights => Assert.All(weights.Chunk(4), cluster => Assert.Single(cluster.Distinct())));
        Assert.All(parts, weights => Near.Relative(ByStratum(design.Weights!), ByStratum(weights), 1e-12));
        Assert.NotEqual(dealt, clusters.Deal(folds, 1, 1));
    }

    [Fact]
    public void AStratumThatWasTakenWholeIsNeverHeldOut()
    {
        int[] strata = [.. Enumerable.Range(0, Units).Select(unit => unit < 20 ? 0 : 1)];
        var design = new SurveyDesign(Units, strata: strata, populationPsus: [.. strata.Select(h => h == 0 ? 20.0 : 400)]);
        var clusters = new SampleClusters(design, [DataOf(design)]);
        var factors = clusters.Factors(clusters.Deal(2, 1, 0), 0);
        Assert.Equal(Enumerable.Repeat(1.0, 20), factors[..20]);
        Assert.Equal(50, factors.Count(factor => factor == 0));
    }

    [Fact]
    public void APartIsCalibratedAgain()
    {
        var x = new Random(2).Normals(Units, 5);
        var totals = new Dictionary<string, double> { ["size"] = 1300, ["x"] = 6700 };
        var design = new SurveyDesign(Units, [.. x.Select(_ => 10.0)], clusters: Clusters)
            .Calibrated(new([new(["size"]), new(["x"], values: x)], totals));
        var clusters = new SampleClusters(design, [DataOf(design)]);
        var weights = design.Part(clusters.Factors(clusters.Deal(5, 1, 0), 3), 1).Weights!;
        Assert.Equal(Units / 5, weights.Count(weight => weight == 0));
        Near.Relative([1300, 6700], [weights.Sum(), weights.Zip(x, (w, value) => w * value).Sum()], 1e-9);
    }

    [Fact]
    public void APartOfTwoStagesHasTheVarianceOfTheSmallerSampleThatItIs()
    {
        static SurveyDesign DesignOf(int[] clusters) => SurveyDesign.FromStages(
            clusters.Length, [new(clusters, [.. clusters.Select(_ => 40.0)]), new(null, [.. clusters.Select(_ => 9.0)])]);
        var whole = DesignOf(Clusters);
        var part = whole.Part([.. Clusters.Select(cluster => cluster < 24 ? 30.0 / 24 : 0)], 1);
        var smaller = new AreaData(new Areas(AreaCount), new Survey(DesignOf(Clusters[..96]), UnitAreas[..96], Answers[..96]));

        // The part keeps n/(n − 1) of the whole sample in its first term, which is 0.9% less.
        Near.Relative(smaller.Direct.Values, DataOf(part).Direct.Values, 1e-12);
        Near.Relative(smaller.Direct.Variances, DataOf(part).Direct.Variances, 0.009);
    }

    [Fact]
    public void WithOneClusterInEachFoldTheNoiseIsTheTextbookVariance()
    {
        const int Folds = Units / 4;
        var design = new SurveyDesign(Units, clusters: Clusters, populationPsus: [.. Clusters.Select(_ => 100.0)]);
        var data = DataOf(design);
        var clusters = new SampleClusters(design, [data]);
        var (heldOut, dealt) = (new HeldOut(data, clusters, Folds, 1), clusters.Deal(Folds, 1, 0));
        for (var fold = 0; fold < Folds; fold++)
        {
            var factors = clusters.Factors(dealt, fold);
            heldOut.Add(fold, factors, design.Part(factors, 1).Weights!);
        }

        // (1 − f)s²/m of the area's m cluster means.
        Assert.All(Enumerable.Range(0, AreaCount), area =>
        {
            double[] means = [.. Answers.Chunk(4).Where((_, cluster) => cluster % AreaCount == area).Select(own => own.Average())];
            var squares = means.Sum(mean => Math.Pow(mean - means.Average(), 2));
            Near.Relative(0.7 * squares / (5 * 4), heldOut.Covariance(area, heldOut.Direct), 1e-10);
        });
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.5)]
    public void ReplicateWeightsShowTheirClusters(double fay)
    {
        // Replicate r weighs down the clusters whose number has bit r.
        double[] Replicate(int r) => [.. Clusters.Select(cluster => (cluster >> r) % 2 == 1 ? fay : 2 - fay)];
        var design = SurveyDesign.FromReplicateWeights(
            [.. Clusters.Select(_ => 1.0)], [.. Enumerable.Range(0, 5).Select(Replicate)], 0.2);
        var clusters = new SampleClusters(design, [DataOf(design)]);
        Assert.Equal(Units / 4, clusters.MovableCount);
        Assert.All(clusters.Factors(clusters.Deal(3, 1, 0), 0).Chunk(4), cluster => Assert.Single(cluster.Distinct()));
    }

    private static AreaData DataOf(SurveyDesign design) => new(new Areas(AreaCount), new Survey(design, UnitAreas, Answers));
}
