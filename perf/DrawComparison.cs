using SaeFast.Simulation;

namespace SaeFast.Perf;

/// <summary>Balanced and spread samples of 1%, beside R sampling. Making the plan is part of the time.</summary>
internal static class DrawComparison
{
    public static IEnumerable<Comparison> Draws()
    {
        var (small, peer) = (Time(100_000, 10, SamplingPlan.Balanced), Timing.OfPeer("sampling", "cube.R", "100000")[0]);
        yield return new("`cube`, 100,000 units and 10 variables", small, "R sampling `fastflightcube`, without a landing", peer);
        yield return new("1,000,000 units", Time(1_000_000, 10, SamplingPlan.Balanced), "a tenth of them", small);
        var (large, tenth) = (Time(1_000_000, 2, SamplingPlan.Spread), Time(100_000, 2, SamplingPlan.Spread));
        yield return new("`pivotal`, 1,000,000 units and 2 variables", large, "a tenth of them", tenth);
    }

    private static double Time(int units, int variables, Func<int[], int[], double[][], double[]?, SamplingPlan> plan)
    {
        var random = new Random(1);
        double[][] columns = [.. Enumerable.Range(0, variables).Select(_ => random.LogNormals(units, 1, 1))];
        return Timing.InProcess(() => plan(new int[units], [units / 100], columns, null).Draw());
    }
}
