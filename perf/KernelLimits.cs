using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace SaeFast.Perf;

/// <summary>The kernel's loops on one thread, beside the time that this CPU needs for their bare operations.</summary>
internal static unsafe class KernelLimits
{
    private const int Rounds = 100_000, Chains = 12, Units = 4000, Large = 20_000_000;

    public static IEnumerable<Comparison> Loops()
    {
        var (product, comparison) = (Each(new Bare(Compares: false)), 2 * Each(new Bare(Compares: true)));
        Comparison Arithmetic(string job, Action work, double products) =>
            new(job, Timing.InProcess(work), "its multiplications", products * product);
        var random = new Random(1);
        double[] x = random.Normals(12 * 3143), w = random.LogNormals(Units), room = new double[Units];
        foreach (var p in (int[])[5, 12])
        {
            yield return Arithmetic(
                $"Cross-products, 3,143 × {p}", () =>
                    CrossProducts.Weighted(x.AsSpan(0, p * 3143), p, w.AsSpan(0, 3143), room.AsSpan(0, p * p)),
                3143 * p * (p + 3) / 2.0);
        }

        // The counts are those of the polynomials in VectorMath and the steps around them.
        yield return Arithmetic("4,000 normal draws", () => NormalDraws.Fill(1, StreamPurpose.Incomes, 0, room), Units * 36 / 2.0);
        yield return Arithmetic("4,000 normal probabilities", () => PovertySums.OfLognormal(x.AsSpan(0, Units), w, 1, 0, 0), Units * 34);
        yield return Arithmetic("Count distribution of 72 values", () => Simd.Run(new Counts()), PanelRule.Nodes * 36 * ((36 * 8) + 10));

        // The counts include the zeros that the dense blocks store.
        var (pattern, matrix) = SecondNeighbours(3143, side: 56);
        var heights = pattern.Fronts.Supernodes.SelectMany(own => Enumerable.Range(own.Height - own.Width, own.Width)).ToArray();
        var block = new double[3143 * 32];
        yield return Arithmetic("Sparse factor, 3,143 areas", () => matrix.Factor(), heights.Sum(below => below * (below + 1) / 2.0));
        yield return Arithmetic("Sparse solve of 32 vectors", () => matrix.Solve(block), 2.0 * 32 * heights.Sum());

        // Batcher's network on 2¹² rows has 78 stages, less 5 comparisons in each first run of eight.
        yield return new("Sorting network, 4,096 × 8 values", Timing.InProcess(() => Simd.Run(new Sorting())), "its comparisons",
            8 * ((78 * 2048) - (5 * 512)) * comparison);

        double[] a = random.Normals(Large), b = [.. a];
        int[] groups = [.. a.Select((_, k) => k / 20 % Units)];
        var reading = Timing.InProcess(() => MemoryMarshal.AsBytes(a.AsSpan()).SequenceEqual(MemoryMarshal.AsBytes(b.AsSpan())));
        yield return new("Dot product, 20,000,000 rows", Timing.InProcess(() => Spans.Dot(a, b)), "reading them", reading);
        yield return new("Sums by area, 20,000,000 rows", Timing.InProcess(() => Grouped.AddProducts(groups, a, b, room)), "reading them",
            reading * 1.25);
    }

    /// <summary>A matrix that joins the areas of a hexagonal map to their neighbours, and to those of their neighbours.</summary>
    private static (SparsePattern, SparseMatrix) SecondNeighbours(int areas, int side)
    {
        (int Down, int Right)[] steps = [(0, 1), (0, 2), (1, -1), (1, 0), (1, 1), (1, 2), (2, 0), (2, 1), (2, 2)];
        var pattern = new SparsePattern(areas,
            from area in Enumerable.Range(0, areas)
            from step in steps
            let other = area + (step.Down * side) + step.Right
            where other < areas && (uint)((area % side) + step.Right) < side
            select (area, other));
        var matrix = new SparseMatrix(pattern);
        Array.Fill(matrix.Values, -1);
        for (var area = 0; area < areas; area++)
        {
            matrix.Values[pattern.SlotOf(area, area)] = 19;
        }

        return (pattern, matrix);
    }

    /// <summary>The seconds for one operation on one lane.</summary>
    private static double Each(Bare loop) => Timing.InProcess(() => Simd.Run(loop)) / (Rounds * Chains * (Simd.Width / 64.0));

    /// <summary>Twelve chains in registers, which keep the units full.</summary>
    private readonly record struct Bare(bool Compares) : IVectorLoop
    {
        public static double Kept { get; private set; }

        [MethodImpl(Simd.Hot)]
        public void Run<V>()
            where V : unmanaged, ILanes<V>
        {
            V z = Compares ? 0.5 : 0.25, a = z + 1, b = z + 2, c = z + 3, d = z + 4, e = z + 5, f = z + 6;
            V g = z + 7, h = z + 8, i = z + 9, j = z + 10, k = z + 11, l = z + 12;
            for (var round = Compares ? Rounds : 0; round > 0; round--)
            {
                (a, b, c, d, e, f) = (V.Min(a, z), V.Max(b, z), V.Min(c, z), V.Max(d, z), V.Min(e, z), V.Max(f, z));
                (g, h, i, j, k, l) = (V.Min(g, z), V.Max(h, z), V.Min(i, z), V.Max(j, z), V.Min(k, z), V.Max(l, z));
            }

            for (var round = Compares ? 0 : Rounds; round > 0; round--)
            {
                (a, b, c, d) = (V.MultiplyAdd(z, z, a), V.MultiplyAdd(z, z, b), V.MultiplyAdd(z, z, c), V.MultiplyAdd(z, z, d));
                (e, f, g, h) = (V.MultiplyAdd(z, z, e), V.MultiplyAdd(z, z, f), V.MultiplyAdd(z, z, g), V.MultiplyAdd(z, z, h));
                (i, j, k, l) = (V.MultiplyAdd(z, z, i), V.MultiplyAdd(z, z, j), V.MultiplyAdd(z, z, k), V.MultiplyAdd(z, z, l));
            }

            Kept = V.Sum(a + b + c + d + e + f + g + h + i + j + k + l);
        }
    }

    private readonly struct Counts : IVectorLoop
    {
        private static readonly CountDistribution Distribution = new(RankAccuracy.Exact.NegligibleLog);
        private static readonly double* Chances = Filled(72 * PanelRule.Row);

        public void Run<V>()
            where V : unmanaged, ILanes<V> => Distribution.Compute<V>(Chances, Chances, 72);
    }

    /// <summary>The network's time does not depend on the values.</summary>
    private readonly struct Sorting : IVectorLoop
    {
        private static readonly double* Rows = Filled(4097 * 8);

        public void Run<V>()
            where V : unmanaged, ILanes<V>
        {
            for (var lanes = 0; lanes < 8; lanes += V.Count)
            {
                SortingNetwork<V>.Sort((V*)Rows, 4096);
            }
        }
    }

    private static double* Filled(int length)
    {
        var start = new AlignedBuffer().Reserve(length);
        new Span<double>(start, length).Fill(0.5);
        return start;
    }
}
