namespace SaeFast.Kernel;

/// <summary>
/// Batcher's bitonic network on rows of vectors. Each lane is sorted on its own, with no branch that depends on the data.
/// </summary>
/// <remarks>
/// Every comparison puts the lesser value in the earlier row. So the rows past the end can all be one row of +∞, which the
/// caller keeps at index <c>count</c>. Eight rows are held in registers through three stages at a time.
/// </remarks>
internal static unsafe class SortingNetwork<V>
    where V : unmanaged, ILanes<V>
{
    // Runs of up to this many rows fit the first-level cache, and are finished before the next run is touched.
    private const int CachedRows = 512;

    public static void Sort(V* rows, nint count)
    {
        for (nint start = 0; start < count; start += CachedRows)
        {
            nint end = Math.Min(count, start + CachedRows);
            SortEights(rows, count, start, end);
            for (nint size = 16; size <= CachedRows && size / 2 < end - start; size *= 2)
            {
                MergeHalves(rows, count, start, end, size);
            }
        }

        for (nint size = 2 * CachedRows; size / 2 < count; size *= 2)
        {
            MergeHalves(rows, count, 0, count, size);
        }
    }

    /// <summary>Sorts rows that descend and then ascend.</summary>
    public static void SortBitonic(V* rows, nint count) =>
        Clean(rows, count, 0, count, (nint)System.Numerics.BitOperations.RoundUpToPowerOf2((nuint)count));

    /// <summary>Sorts each run of <paramref name="size"/> rows whose two halves are sorted.</summary>
    private static void MergeHalves(V* rows, nint count, nint start, nint end, nint size)
    {
        ThreeStages<Mirrored>(rows, count, start, end, size);
        Clean(rows, count, start, end, size / 8);
    }

    /// <summary>Sorts each bitonic run of <paramref name="size"/> rows.</summary>
    private static void Clean(V* rows, nint count, nint start, nint end, nint size)
    {
        if (size <= CachedRows && end - start > CachedRows)
        {
            for (; start < end; start += CachedRows)
            {
                Clean(rows, count, start, Math.Min(end, start + CachedRows), size);
            }
        }
        else if (size >= 8)
        {
            ThreeStages<Straight>(rows, count, start, end, size);
            Clean(rows, count, start, end, size / 8);
        }
        else if (size > 1)
        {
            LastStages(rows, count, start, end, size);
        }
    }

    [MethodImpl(Simd.Hot)]
    private static void ThreeStages<TPairing>(V* rows, nint count, nint start, nint end, nint size)
        where TPairing : struct
    {
        bool mirrored = typeof(TPairing) == typeof(Mirrored);
        nint step = size / 8;
        V* last = rows + count;
        for (V* run = rows + start; run < rows + end; run += size)
        {
            for (nint i = 0; i < step; i++)
            {
                V* lower = run + i, upper = run + (4 * step) + (mirrored ? step - 1 - i : i);
                if (upper + (3 * step) < last)
                {
                    V* r2 = lower + (2 * step), r6 = upper + (2 * step);
                    Eight(mirrored, lower, lower + step, r2, r2 + step, upper, upper + step, r6, r6 + step);
                }
                else if (lower < last)
                {
                    V* r1 = Row(lower + step, last), r2 = Row(lower + (2 * step), last), r3 = Row(lower + (3 * step), last);
                    Eight(mirrored, lower, r1, r2, r3, Row(upper, last), Row(upper + step, last), Row(upper + (2 * step), last), last);
                }
            }
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static void Eight(bool mirrored, V* r0, V* r1, V* r2, V* r3, V* r4, V* r5, V* r6, V* r7)
    {
        V a = *r0, b = *r1, c = *r2, d = *r3, e = *r4, f = *r5, g = *r6, h = *r7;
        if (mirrored)
        {
            Order(ref a, ref h, ref b, ref g);
            Order(ref c, ref f, ref d, ref e);
        }
        else
        {
            Order(ref a, ref e, ref b, ref f);
            Order(ref c, ref g, ref d, ref h);
        }

        Order(ref a, ref c, ref b, ref d);
        Order(ref e, ref g, ref f, ref h);
        Order(ref a, ref b, ref c, ref d);
        Order(ref e, ref f, ref g, ref h);
        *r0 = a;
        *r1 = b;
        *r2 = c;
        *r3 = d;
        *r4 = e;
        *r5 = f;
        *r6 = g;
        *r7 = h;
    }

    /// <summary>Sorts each run of eight with 19 comparisons.</summary>
    [MethodImpl(Simd.Hot)]
    private static void SortEights(V* rows, nint count, nint start, nint end)
    {
        V* last = rows + count;
        for (V* r0 = rows + start; r0 < rows + end; r0 += 8)
        {
            V* r1 = Row(r0 + 1, last), r2 = Row(r0 + 2, last), r3 = Row(r0 + 3, last), r4 = Row(r0 + 4, last);
            V* r5 = Row(r0 + 5, last), r6 = Row(r0 + 6, last), r7 = Row(r0 + 7, last);
            V a = *r0, b = *r1, c = *r2, d = *r3, e = *r4, f = *r5, g = *r6, h = *r7;
            Order(ref a, ref b, ref c, ref d);
            Order(ref e, ref f, ref g, ref h);
            Order(ref a, ref c, ref b, ref d);
            Order(ref e, ref g, ref f, ref h);
            Order(ref b, ref c, ref f, ref g);
            Order(ref a, ref e, ref b, ref f);
            Order(ref c, ref g, ref d, ref h);
            Order(ref c, ref e, ref d, ref f);
            Order(ref b, ref c, ref d, ref e);
            *r0 = a;
            *r1 = b;
            *r2 = c;
            *r3 = d;
            *r4 = e;
            *r5 = V.Min(f, g);
            *r6 = V.Max(f, g);
            *r7 = h;
        }
    }

    /// <summary>Sorts each bitonic run of two or of four.</summary>
    [MethodImpl(Simd.Hot)]
    private static void LastStages(V* rows, nint count, nint start, nint end, nint size)
    {
        V* last = rows + count;
        for (V* r0 = rows + start; r0 < rows + end; r0 += 4)
        {
            V* r1 = r0 + 1, r2 = Row(r0 + 2, last), r3 = Row(r0 + 3, last);
            V a = *r0, b = *r1, c = *r2, d = *r3;
            if (size == 4)
            {
                Order(ref a, ref c, ref b, ref d);
            }

            Order(ref a, ref b, ref c, ref d);
            *r0 = a;
            *r1 = b;
            *r2 = c;
            *r3 = d;
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static V* Row(V* row, V* last) => row < last ? row : last;

    /// <summary>Two comparisons: a with b, and c with d.</summary>
    [MethodImpl(AggressiveInlining)]
    private static void Order(ref V a, ref V b, ref V c, ref V d) => (a, b, c, d) = (V.Min(a, b), V.Max(a, b), V.Min(c, d), V.Max(c, d));

    private struct Straight;

    private struct Mirrored;
}
