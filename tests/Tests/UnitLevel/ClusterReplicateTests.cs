using SaeFast.Tests.Estimators;

namespace SaeFast.Tests.UnitLevel;

/// <summary>A bootstrap of whole clusters works on their sums. The same replicates, given as weights, go through the units.</summary>
public class ClusterReplicateTests
{
    private const int Count = 9, Units = 600, Replicates = 11;

    public static TheoryData<string, bool> Methods => new()
    {
        { "unit-synthetic", false },
        { "greg-hajek", false },
        { "unit-composite", false },
        { "slopes", false },
        { "nearest", false },
        { "nearest", true },
    };

    [Theory]
    [MemberData(nameof(Methods))]
    public void TheClustersSumsGiveWhatTheUnitsDo(string method, bool withTies)
    {
        // Some clusters reach into two areas, one area has no sample, and some answers are missing.
        var random = new Random(2);
        int[] clusters = [.. Enumerable.Range(0, Units).Select(k => k / 12)], areas = [.. clusters.Select((_, k) => k / 18 % (Count - 1))];
        double[] x = [.. random.Normals(Units).Select(z => withTies ? Math.Round(2 * z) : z)], weights = random.LogNormals(Units, 10, 0.3);
        double[] y = [.. x.Select((value, k) => k % 37 == 0 ? double.NaN : 1000 + value + areas[k] + random.Normal())];
        var frame = new Areas(Covariates.InterceptOnly(Count), [.. Enumerable.Repeat(weights.Sum() / Count, Count)]);
        var means = random.Normals(Count, 0, 0.2);
        AreaData Data(SurveyDesign design) => new(frame, new Survey(design, areas, y)) { Units = new(["x"], [x], [means]) };

        var drawn = Data(new SurveyDesign(Units, weights, [.. clusters.Select(cluster => cluster % 3)], clusters));
        var options = new EstimateOptions { Mse = MseMethod.Bootstrap, Replicates = Replicates };
        var replicates = new UnitReplicates(drawn, [drawn.Samples!.Counted], options);
        Assert.True(replicates.GroupsArePsus);
        var columns = replicates.Run<double[]>(() => factors => [.. factors.Zip(weights, (factor, w) => factor * w)], new(1))[..^1];
        var given = Data(SurveyDesign.FromReplicateWeights(weights, columns, 1.0 / Replicates, clusters));

        Estimator estimator = method switch
        {
            "unit-synthetic" => new UnitSynthetic { Bias = SquaredBias.Common },
            "greg-hajek" => new HajekGreg { Bias = SquaredBias.Common },
            "unit-composite" => new UnitComposite { Bias = SquaredBias.Common },
            "slopes" => new HajekGreg { Bias = SquaredBias.Common, Model = new() { RandomEffects = [UnitModel.Intercept, "x"] } },
            _ => new NearestUnits { Bias = SquaredBias.Common },
        };
        Near.RelativeOrMissing(estimator.On(given, options).Mse, estimator.On(drawn, options).Mse, 1e-8);
    }
}
