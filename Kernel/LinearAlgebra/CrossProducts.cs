namespace SaeFast.Kernel;

/// <summary>Weighted cross-products of the columns of a tall matrix.</summary>
public static class CrossProducts
{
    /// <summary>Computes X′WX, where W is diagonal, in time linear in the number of rows.</summary>
    /// <param name="columns">X, one whole column after another.</param>
    /// <param name="columnCount">The number of columns, p.</param>
    /// <param name="weights">The diagonal of W: one weight for each row.</param>
    /// <param name="result">Receives the symmetric p × p matrix.</param>
    public static void Weighted(ReadOnlySpan<double> columns, int columnCount, ReadOnlySpan<double> weights, Span<double> result)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(columnCount);
        ArgumentOutOfRangeException.ThrowIfNotEqual(columns.Length, (long)columnCount * weights.Length);
        ArgumentOutOfRangeException.ThrowIfNotEqual(result.Length, (long)columnCount * columnCount);
        Compute(columns, [], columnCount, weights, result);
    }

    /// <summary>The same for X with y as one more column, so that the result has p + 1 rows.</summary>
    internal static void Bordered(
        ReadOnlySpan<double> columns, int p, ReadOnlySpan<double> y, ReadOnlySpan<double> weights, Span<double> result) =>
        Compute(columns[..(p * weights.Length)], y[..weights.Length], p + 1, weights, result);

    private static void Compute(
        ReadOnlySpan<double> columns, ReadOnlySpan<double> last, int columnCount, ReadOnlySpan<double> weights, Span<double> result)
    {
        result.Clear();
        Simd.Run(new Loop(columns, last, columnCount, weights, result));
        for (int j = 0; j < columnCount; j++)
        {
            for (int k = 0; k < j; k++)
            {
                result[(k * columnCount) + j] = result[(j * columnCount) + k];
            }
        }
    }

    private readonly ref struct Loop(
        ReadOnlySpan<double> columns, ReadOnlySpan<double> last, int p, ReadOnlySpan<double> weights, Span<double> result) : IVectorLoop
    {
        // Rows are taken in blocks, so that each tile finds its columns in the cache.
        private const int BlockRows = 4096;
        private const int Tile = 3;

        private readonly ReadOnlySpan<double> columns = columns, last = last, weights = weights;
        private readonly Span<double> result = result;

        public void Run<V>()
            where V : unmanaged, ILanes<V>
        {
            for (int start = 0; start < weights.Length; start += BlockRows)
            {
                int end = Math.Min(weights.Length, start + BlockRows);
                int tail = end - ((end - start) % V.Count);
                for (int j = 0; j < p; j += Tile)
                {
                    for (int k = 0; k <= j; k += Tile)
                    {
                        AddTile<V>(j, k, start, tail);
                        AddTile<Scalar>(j, k, tail, end);
                    }
                }
            }
        }

        /// <summary>Nine products from seven loads. A tile that overhangs the matrix repeats the last column.</summary>
        [MethodImpl(Simd.Hot)]
        private void AddTile<V>(int j, int k, nint start, nint end)
            where V : unmanaged, ILanes<V>
        {
            ref readonly double w = ref weights[0];
            ref readonly double a0 = ref Column(j), a1 = ref Column(j + 1), a2 = ref Column(j + 2);
            ref readonly double b0 = ref Column(k), b1 = ref Column(k + 1), b2 = ref Column(k + 2);
            V s00 = 0.0, s01 = 0.0, s02 = 0.0, s10 = 0.0, s11 = 0.0, s12 = 0.0, s20 = 0.0, s21 = 0.0, s22 = 0.0;
            for (nint i = start; i < end; i += V.Count)
            {
                V weight = V.Load(in w, i), x = V.Load(in b0, i), y = V.Load(in b1, i), z = V.Load(in b2, i);
                V a = V.Load(in a0, i) * weight;
                s00 = V.MultiplyAdd(a, x, s00);
                s01 = V.MultiplyAdd(a, y, s01);
                s02 = V.MultiplyAdd(a, z, s02);
                a = V.Load(in a1, i) * weight;
                s10 = V.MultiplyAdd(a, x, s10);
                s11 = V.MultiplyAdd(a, y, s11);
                s12 = V.MultiplyAdd(a, z, s12);
                a = V.Load(in a2, i) * weight;
                s20 = V.MultiplyAdd(a, x, s20);
                s21 = V.MultiplyAdd(a, y, s21);
                s22 = V.MultiplyAdd(a, z, s22);
            }

            Accumulate(j, k, [V.Sum(s00), V.Sum(s01), V.Sum(s02), V.Sum(s10), V.Sum(s11), V.Sum(s12), V.Sum(s20), V.Sum(s21), V.Sum(s22)]);
        }

        private void Accumulate(int j, int k, ReadOnlySpan<double> sums)
        {
            for (int row = j; row < Math.Min(p, j + Tile); row++)
            {
                for (int column = k; column < Math.Min(p, k + Tile); column++)
                {
                    result[(row * p) + column] += sums[((row - j) * Tile) + column - k];
                }
            }
        }

        [MethodImpl(AggressiveInlining)]
        private ref readonly double Column(int j) =>
            ref j >= p - 1 && !last.IsEmpty ? ref last[0] : ref columns[Math.Min(j, p - 1) * weights.Length];
    }
}
