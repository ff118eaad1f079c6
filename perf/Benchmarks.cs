using BenchmarkDotNet.Attributes;

namespace SaeFast.Perf;

/// <summary>The library's main calls on one thread, each from plain arrays.</summary>
[MemoryDiagnoser]
public class Benchmarks
{
    private const int Columns = 5;

    private readonly EstimateOptions withErrors = new() { Threads = 1 }, withoutErrors = new() { Threads = 1, Mse = MseMethod.None };
    private readonly double[] products = new double[Columns * Columns], coefficients = new double[Columns];
    private double[] columns = [], weights = [], response = [];
    private Func<AreaData> data = null!;

    [Params(36, 3143)]
    public int Areas { get; set; }

    [GlobalSetup]
    public void Setup()
    {
        var random = new Random(1);
        (columns, weights, response) = (random.Normals(Columns * Areas), random.LogNormals(Areas), random.Normals(Areas));
        data = Workloads.AreaData(Areas);
    }

    [Benchmark]
    public void WeightedCrossProducts() => CrossProducts.Weighted(columns, Columns, weights, products);

    [Benchmark]
    public void WeightedLeastSquares() => LeastSquares.Solve(columns, weights, response, coefficients, products);

    [Benchmark]
    public void FayHerriotWithMse() => new FayHerriot().Estimate(data(), withErrors);

    [Benchmark]
    public void TwoStepWithMse() => new TwoStepComposite().Estimate(data(), withErrors);

    [Benchmark]
    public void SimulatedRanks() => new RankComposite { Theta = 1, Draws = 10_000 }.Estimate(data(), withoutErrors);

    [Benchmark]
    public void AdaptiveRanks() => new RankComposite().Estimate(data(), withoutErrors);
}
