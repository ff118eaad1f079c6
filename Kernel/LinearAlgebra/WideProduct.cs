using static SaeFast.Kernel.Elementwise;

namespace SaeFast.Kernel;

/// <summary>c += scale·ab for a <see cref="TinyMatrix"/> whose rows fill a vector or more, as those of twenty outcomes do.</summary>
/// <param name="a">Its entry (i, k) is at i·rowStep + k·innerStep.</param>
/// <param name="steps">Those two steps.</param>
/// <param name="b">Stored row by row.</param>
/// <param name="inner">The rows of b.</param>
/// <param name="scale">The scale.</param>
/// <param name="c">Stored row by row.</param>
internal readonly ref struct WideProduct(
    ReadOnlySpan<double> a, (int Row, int Inner) steps, ReadOnlySpan<double> b, int inner, double scale, Span<double> c) : IVectorLoop
{
    /// <summary>The least width that gains by it. It is over that of the widest vector.</summary>
    public const int LeastWidth = 12;

    private readonly int rows = a.Length / inner, width = b.Length / inner;
    private readonly ref double a0 = ref Start(a, a.Length), b0 = ref Start(b, b.Length);
    private readonly ref double c0 = ref Start(c, a.Length / inner * (b.Length / inner));

    [MethodImpl(Simd.Hot)]
    public void Run<V>()
        where V : unmanaged, ILanes<V>
    {
        nint last = width - V.Count;
        for (nint i = 0; i < rows; i++)
        {
            // The row's last vector overlaps the one before. It is found from the old values, and stored after the others.
            V end = Entry<V>(i, last);
            for (nint j = 0; j < last; j += V.Count)
            {
                V.Store(Entry<V>(i, j), ref c0, (i * width) + j);
            }

            V.Store(end, ref c0, (i * width) + last);
        }
    }

    [MethodImpl(AggressiveInlining)]
    private V Entry<V>(nint i, nint j)
        where V : unmanaged, ILanes<V>
    {
        V sum = 0.0;
        for (nint k = 0, left = i * steps.Row, right = j; k < inner; k++, left += steps.Inner, right += width)
        {
            sum = V.MultiplyAdd(Unsafe.Add(ref a0, left), V.Load(in b0, right), sum);
        }

        return V.MultiplyAdd(scale, sum, V.Load(in c0, (i * width) + j));
    }
}
