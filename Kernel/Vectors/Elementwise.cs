namespace SaeFast.Kernel;

/// <summary>The arithmetic of one position of an element-by-element loop.</summary>
internal interface IElementStep
{
    /// <summary>Handles the lanes from <paramref name="i"/> on, and returns their terms of the loop's sum.</summary>
    V At<V>(nint i)
        where V : unmanaged, ILanes<V>;
}

/// <summary>The driver of element-by-element loops. It owns the width, the unrolling and the tail.</summary>
internal static class Elementwise
{
    public static double Sum<TStep>(TStep step, int length)
        where TStep : IElementStep, allows ref struct
    {
        Driver<TStep> driver = new(step, length);
        Simd.Run(ref driver);
        return driver.Total;
    }

    /// <summary>The start of a span, once it is known to hold <paramref name="length"/> values.</summary>
    [MethodImpl(AggressiveInlining)]
    public static ref double Start(ReadOnlySpan<double> values, int length) => ref MemoryMarshal.GetReference(values[..length]);

    private ref struct Driver<TStep>(TStep step, int length) : IVectorLoop
        where TStep : IElementStep, allows ref struct
    {
        private readonly TStep step = step;

        public double Total { get; private set; }

        [MethodImpl(Simd.Hot)]
        public void Run<V>()
            where V : unmanaged, ILanes<V>
        {
            TStep local = step;
            V even = 0.0, odd = 0.0;
            nint i = 0, end = length;
            for (; i + (2 * V.Count) <= end; i += 2 * V.Count)
            {
                even += local.At<V>(i);
                odd += local.At<V>(i + V.Count);
            }

            Scalar total = V.Sum(even + odd);
            for (; i < end; i++)
            {
                total += local.At<Scalar>(i);
            }

            Total = Scalar.Sum(total);
        }
    }
}
