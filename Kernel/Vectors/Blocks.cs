using static SaeFast.Kernel.Elementwise;

namespace SaeFast.Kernel;

/// <summary>Arithmetic on several vectors side by side: a block's row holds one element of each.</summary>
internal static class Blocks
{
    /// <summary>The width at which sums fill four of the widest registers.</summary>
    public const int Width = 4 * Simd.WidestCount;

    /// <summary>result = keep·result + scale·Σ weightⱼ·rowⱼ, where each row is as long as the result.</summary>
    public static void Combine(ReadOnlySpan<double> weights, ReadOnlySpan<double> rows, double scale, double keep, Span<double> result) =>
        Simd.Run(new Combination(weights, rows, scale, keep, result));

    private readonly ref struct Combination(
        ReadOnlySpan<double> weights, ReadOnlySpan<double> rows, double scale, double keep, Span<double> result) : IVectorLoop
    {
        private readonly ReadOnlySpan<double> weights = weights;
        private readonly ref double r0 = ref Start(rows, weights.Length * result.Length), to0 = ref Start(result, result.Length);
        private readonly nint width = result.Length;

        [MethodImpl(Simd.Hot)]
        public void Run<V>()
            where V : unmanaged, ILanes<V>
        {
            (nint i, nint step) = (0, width);
            ref double first = ref r0;
            for (; i + (4 * V.Count) <= step; i += 4 * V.Count)
            {
                (V a, V b, V c, V d, nint at) = (0.0, 0.0, 0.0, 0.0, i);
                foreach (double weight in weights)
                {
                    a = V.MultiplyAdd(V.Load(in first, at), weight, a);
                    b = V.MultiplyAdd(V.Load(in first, at + V.Count), weight, b);
                    c = V.MultiplyAdd(V.Load(in first, at + (2 * V.Count)), weight, c);
                    d = V.MultiplyAdd(V.Load(in first, at + (3 * V.Count)), weight, d);
                    at += step;
                }

                Put(a, i);
                Put(b, i + V.Count);
                Put(c, i + (2 * V.Count));
                Put(d, i + (3 * V.Count));
            }

            for (; i + V.Count <= step; i += V.Count)
            {
                Put(Column<V>(i), i);
            }

            for (; i < step; i++)
            {
                Put(step == 1 && weights.Length > 8
                    ? Spans.Dot(weights, MemoryMarshal.CreateSpan(ref r0, weights.Length)) : Column<Scalar>(i), i);
            }
        }

        [MethodImpl(AggressiveInlining)]
        private V Column<V>(nint at)
            where V : unmanaged, ILanes<V>
        {
            (V even, V odd) = (0.0, 0.0);
            foreach (double weight in weights)
            {
                (even, odd, at) = (odd, V.MultiplyAdd(V.Load(in r0, at), weight, even), at + width);
            }

            return even + odd;
        }

        [MethodImpl(AggressiveInlining)]
        private void Put<V>(V sum, nint at)
            where V : unmanaged, ILanes<V> =>
                V.Store(keep == 0 ? sum * scale : V.MultiplyAdd(V.Load(in to0, at), keep, sum * scale), ref to0, at);
    }
}
