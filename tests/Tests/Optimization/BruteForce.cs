using SaeFast.Optimization;

namespace SaeFast.Tests.Optimization;

/// <summary>Designs by trying everything.</summary>
internal static class BruteForce
{
    /// <summary>N²S²(1/n − 1/N).</summary>
    public static double Variance(double[] units, int n, VarianceDivisor divisor = VarianceDivisor.Sample)
    {
        var mean = units.Average(x => x - units[0]);
        var squares = units.Sum(x => Math.Pow(x - units[0] - mean, 2));
        var variance = squares / (divisor == VarianceDivisor.Sample ? units.Length - 1 : units.Length);
        return variance * units.Length * (units.Length - n) / n;
    }

    /// <summary>The least variance for each sample size, over all boundaries and allocations. It is infinite if there is none.</summary>
    public static double[] LeastVariances(double[] frame, int strata, bool takeAll, VarianceDivisor divisor = default)
    {
        var (sorted, known) = (frame.Order().ToArray(), new Dictionary<(int, int), double[]>());
        double[] From(int start, int left)
        {
            if (known.TryGetValue((start, left), out var least))
            {
                return least;
            }

            least = [left == 0 && start == sorted.Length ? 0 : double.PositiveInfinity, .. frame.Select(_ => double.PositiveInfinity)];
            for (int end = start + 2; left > 0 && end <= sorted.Length; end++)
            {
                bool splitsTie = end < sorted.Length && sorted[end] == sorted[end - 1];
                var (rest, squares) = (From(end, left - 1), Variance(sorted[start..end], 1, divisor) / (end - start - 1));
                for (int n = takeAll && left == 1 ? end - start : 2; !splitsTie && n <= end - start; n++)
                {
                    for (int others = 0; others <= sorted.Length - end; others++)
                    {
                        least[n + others] = Math.Min(least[n + others], (squares * (end - start - n) / n) + rest[others]);
                    }
                }
            }

            return known[(start, left)] = least;
        }

        return From(0, strata);
    }

    /// <summary>Every set of n of the items.</summary>
    public static IEnumerable<T[]> Samples<T>(T[] items, int n) => n == 0
        ? [[]]
        : items.SelectMany((item, k) => Samples(items[(k + 1)..], n - 1).Select(rest => (T[])[item, .. rest]));

    /// <summary>Every allocation within the bounds.</summary>
    public static List<int[]> Allocations(double[] sizes, int minimum, int maximum = int.MaxValue) => sizes.Aggregate(
        new List<int[]> { Array.Empty<int>() },
        (heads, size) => [.. heads.SelectMany(head => Enumerable.Range(0, (int)size + 1)
            .Where(n => n >= Math.Min(minimum, size) && n <= maximum).Select(n => (int[])[.. head, n]))]);
}
