using System.Runtime.InteropServices;

namespace SaeFast.Perf;

/// <summary>The C library that packaging/native built, and the R package if it is installed.</summary>
internal static class HostComparison
{
    private delegate int Solve(double[] x, double[] weights, double[] y, long rows, long columns, double[] beta, double[] covariance);

    private delegate int Ranks(double[] means, double[] deviations, long count, int draws, long seed, int threads, double[] matrix);

    public static IEnumerable<Comparison> Calls()
    {
        if (NativeLibrary.TryLoad(Repository.PathOf("artifacts", "native", "libsaefast.so"), out var library))
        {
            T Find<T>(string name) => Marshal.GetDelegateForFunctionPointer<T>(NativeLibrary.GetExport(library, name));
            var (solve, ranks, random) = (Find<Solve>("saefast_least_squares"), Find<Ranks>("saefast_rank_probabilities"), new Random(1));
            var (x, weights, y, beta, q) =
                (random.Normals(5 * 3143), random.LogNormals(3143, 1), random.Normals(3143), new double[5], new double[25]);
            var (means, matrix) = (random.Normals(36).Order().ToArray(), new double[72 * 72]);
            Comparison Both(string job, Func<int> native, Action managed) =>
                new($"{job}, through C", Timing.InProcess(() => ArgumentOutOfRangeException.ThrowIfNotEqual(native(), 0)), "managed",
                    Timing.InProcess(managed));
            yield return Both("Least squares, 3,143 × 5", () => solve(x, weights, y, 3143, 5, beta, q), () =>
                LeastSquares.Solve(x, weights, y, beta, q));
            yield return Both("Exact rank matrix, 36 areas", () => ranks(means, weights, 36, 0, 1, 1, matrix),
                () => RankProbabilities.Exact(means, weights.AsSpan(0, 36), matrix));
            yield return Both("Simulated rank matrix, 36 areas", () => ranks(means, weights, 36, 10_000, 1, 1, matrix),
                () => RankProbabilities.Simulate(means, weights.AsSpan(0, 36), 10_000, 1, matrix));
        }

        var peer = Timing.OfPeer("saefast", "hosts.R", Workloads.Areas());
        yield return new("`fh` from R, 3,143 areas, with conversions", peer[0], "sae `mseFH`", peer[1]);
    }
}
