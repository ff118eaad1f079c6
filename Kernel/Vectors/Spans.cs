using static SaeFast.Kernel.Elementwise;

namespace SaeFast.Kernel;

/// <summary>Element-by-element arithmetic on spans. The first span sets the length.</summary>
internal static class Spans
{
    /// <summary>Σab.</summary>
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b) => Elementwise.Sum(new DotStep(a, b), a.Length);

    /// <summary>Σabc.</summary>
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b, ReadOnlySpan<double> c) =>
        Elementwise.Sum(new TripleStep(a, b, c), a.Length);

    /// <summary>destination = scale·x + y. The destination may be either input.</summary>
    public static void MultiplyAdd(ReadOnlySpan<double> x, double scale, ReadOnlySpan<double> y, Span<double> destination) =>
        Elementwise.Sum(new MultiplyAddStep(x, scale, y, destination), x.Length);

    /// <summary>Σx.</summary>
    public static double Sum(ReadOnlySpan<double> x) => Elementwise.Sum(new SumStep(x), x.Length);

    /// <summary>destination = scale·x.</summary>
    public static void Scale(ReadOnlySpan<double> x, double scale, Span<double> destination) =>
        Elementwise.Sum(new ScaleStep(x, scale, destination), x.Length);

    /// <summary>destination = a·b. Returns its sum.</summary>
    public static double Multiply(ReadOnlySpan<double> a, ReadOnlySpan<double> b, Span<double> destination) =>
        Elementwise.Sum(new MultiplyStep(a, b, destination), a.Length);

    /// <summary>destination = 1/(x + shift), which is 0 where x is infinite. Returns its sum.</summary>
    public static double Reciprocal(ReadOnlySpan<double> x, double shift, Span<double> destination) =>
        Elementwise.Sum(new ReciprocalStep(x, shift, destination), x.Length);

    /// <summary>Σ log x over the positive x.</summary>
    public static double SumOfLogs(ReadOnlySpan<double> x) => Elementwise.Sum(new LogStep(x), x.Length);

    private readonly ref struct SumStep(ReadOnlySpan<double> x) : IElementStep
    {
        private readonly ref double x0 = ref Start(x, x.Length);

        [MethodImpl(AggressiveInlining)]
        public V At<V>(nint i)
            where V : unmanaged, ILanes<V> => V.Load(in x0, i);
    }

    private readonly ref struct ScaleStep(ReadOnlySpan<double> x, double scale, Span<double> to) : IElementStep
    {
        private readonly ref double x0 = ref Start(x, x.Length), to0 = ref Start(to, x.Length);

        [MethodImpl(AggressiveInlining)]
        public V At<V>(nint i)
            where V : unmanaged, ILanes<V>
        {
            V.Store(V.Load(in x0, i) * scale, ref to0, i);
            return default;
        }
    }

    private readonly ref struct DotStep(ReadOnlySpan<double> a, ReadOnlySpan<double> b) : IElementStep
    {
        private readonly ref double a0 = ref Start(a, a.Length), b0 = ref Start(b, a.Length);

        [MethodImpl(AggressiveInlining)]
        public V At<V>(nint i)
            where V : unmanaged, ILanes<V> => V.Load(in a0, i) * V.Load(in b0, i);
    }

    private readonly ref struct TripleStep(ReadOnlySpan<double> a, ReadOnlySpan<double> b, ReadOnlySpan<double> c) : IElementStep
    {
        private readonly ref double a0 = ref Start(a, a.Length), b0 = ref Start(b, a.Length), c0 = ref Start(c, a.Length);

        [MethodImpl(AggressiveInlining)]
        public V At<V>(nint i)
            where V : unmanaged, ILanes<V> => V.Load(in a0, i) * V.Load(in b0, i) * V.Load(in c0, i);
    }

    private readonly ref struct MultiplyAddStep(ReadOnlySpan<double> x, double scale, ReadOnlySpan<double> y, Span<double> to)
        : IElementStep
    {
        private readonly ref double x0 = ref Start(x, x.Length), y0 = ref Start(y, x.Length), to0 = ref Start(to, x.Length);

        [MethodImpl(AggressiveInlining)]
        public V At<V>(nint i)
            where V : unmanaged, ILanes<V>
        {
            V.Store(V.MultiplyAdd(V.Load(in x0, i), scale, V.Load(in y0, i)), ref to0, i);
            return default;
        }
    }

    private readonly ref struct MultiplyStep(ReadOnlySpan<double> a, ReadOnlySpan<double> b, Span<double> to) : IElementStep
    {
        private readonly ref double a0 = ref Start(a, a.Length), b0 = ref Start(b, a.Length), to0 = ref Start(to, a.Length);

        [MethodImpl(AggressiveInlining)]
        public V At<V>(nint i)
            where V : unmanaged, ILanes<V>
        {
            V product = V.Load(in a0, i) * V.Load(in b0, i);
            V.Store(product, ref to0, i);
            return product;
        }
    }

    private readonly ref struct ReciprocalStep(ReadOnlySpan<double> x, double shift, Span<double> to) : IElementStep
    {
        private readonly ref double x0 = ref Start(x, x.Length), to0 = ref Start(to, x.Length);

        [MethodImpl(AggressiveInlining)]
        public V At<V>(nint i)
            where V : unmanaged, ILanes<V>
        {
            V reciprocal = 1.0 / (V.Load(in x0, i) + shift);
            V.Store(reciprocal, ref to0, i);
            return reciprocal;
        }
    }

    private readonly ref struct LogStep(ReadOnlySpan<double> x) : IElementStep
    {
        private readonly ref double x0 = ref Start(x, x.Length);

        [MethodImpl(AggressiveInlining)]
        public V At<V>(nint i)
            where V : unmanaged, ILanes<V>
        {
            V value = V.Load(in x0, i);
            return V.IfLess(0.0, value, VectorMath.Log(value), 0.0);
        }
    }
}
