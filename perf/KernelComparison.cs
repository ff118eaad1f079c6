namespace SaeFast.Perf;

/// <summary>The widest SIMD path beside the scalar one, which a second process is forced on to.</summary>
internal static class KernelComparison
{
    public static double[] Times()
    {
        Benchmarks few = new() { Areas = 36 }, many = new() { Areas = 3143 };
        few.Setup();
        many.Setup();
        return [Timing.InProcess(many.WeightedCrossProducts), Timing.InProcess(few.SimulatedRanks), Timing.InProcess(many.SimulatedRanks)];
    }

    public static IEnumerable<Comparison> Widths()
    {
        var scalar = Timing.Numbers(Timing.Run(Environment.ProcessPath!, ["kernel-times"], ("DOTNET_EnableHWIntrinsic", "0")));
        string[] jobs = ["Cross-products, 3,143 × 5", "Rank simulation, 36 areas", "Rank simulation, 3,143 areas"];
        return jobs.Zip(Times(), scalar).Select(job => new Comparison($"{job.First}, 1 thread", job.Second, "the scalar path", job.Third));
    }
}
