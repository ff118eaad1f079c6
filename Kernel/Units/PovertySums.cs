using static SaeFast.Kernel.Elementwise;

namespace SaeFast.Kernel;

/// <summary>Weighted sums over units whose values are normal or lognormal about given means.</summary>
internal static class PovertySums
{
    /// <summary>Σw·E[exp(power·z)·1(z &lt; limit)], with z normal about each mean. The limit may be infinite.</summary>
    public static double OfLognormal(ReadOnlySpan<double> means, ReadOnlySpan<double> weights, double deviation, double limit, int power) =>
        Sum(new LognormalStep(means, weights, deviation, limit, power), means.Length);

    /// <summary>Σw·E[(limit − z)^power·1(z &lt; limit)], for a power of 1 or 2.</summary>
    public static double OfNormal(ReadOnlySpan<double> means, ReadOnlySpan<double> weights, double deviation, double limit, int power) =>
        Math.Pow(deviation, power) * Sum(new NormalStep(means, weights, 1 / deviation, limit, power), means.Length);

    /// <summary>Σw·(1 − y/line)^power·1(y &lt; line), for a power of 0, 1 or 2.</summary>
    public static double Below(ReadOnlySpan<double> values, ReadOnlySpan<double> weights, double line, int power) =>
        Sum(new BelowStep(values, weights, line, power), values.Length);

    /// <summary>Replaces each z by scale·exp(z) − shift.</summary>
    public static void Exponentiate(Span<double> values, double scale, double shift) =>
        Sum(new ExpStep(values, scale, shift), values.Length);

    [MethodImpl(AggressiveInlining)]
    private static V Exp<V>(V x)
        where V : unmanaged, ILanes<V> => VectorMath.Exp(V.Max(V.Min(x, 700), -700));

    private readonly ref struct LognormalStep(
        ReadOnlySpan<double> means, ReadOnlySpan<double> weights, double deviation, double limit, int power)
        : IElementStep
    {
        private readonly ref double m0 = ref Start(means, means.Length), w0 = ref Start(weights, means.Length);
        private readonly double inverse = 1 / deviation, lift = power * deviation * deviation;

        [MethodImpl(AggressiveInlining)]
        public V At<V>(nint i)
            where V : unmanaged, ILanes<V>
        {
            V mean = V.Load(in m0, i), term = V.Load(in w0, i);
            term = power == 0 ? term : term * Exp((mean + (lift / 2)) * power);
            return limit == double.PositiveInfinity ? term : term * VectorMath.NormalCdf(((V)(limit - lift) - mean) * inverse, out _);
        }
    }

    private readonly ref struct NormalStep(
        ReadOnlySpan<double> means, ReadOnlySpan<double> weights, double inverse, double limit, int power)
        : IElementStep
    {
        private readonly ref double m0 = ref Start(means, means.Length), w0 = ref Start(weights, means.Length);

        [MethodImpl(AggressiveInlining)]
        public V At<V>(nint i)
            where V : unmanaged, ILanes<V>
        {
            V t = ((V)limit - V.Load(in m0, i)) * inverse, chance = VectorMath.NormalCdf(t, out V density);
            V first = V.MultiplyAdd(t, chance, density);
            return V.Load(in w0, i) * V.Max(0, power == 1 ? first : V.MultiplyAdd(t, first, chance));
        }
    }

    private readonly ref struct BelowStep(ReadOnlySpan<double> values, ReadOnlySpan<double> weights, double line, int power) : IElementStep
    {
        private readonly ref double y0 = ref Start(values, values.Length), w0 = ref Start(weights, values.Length);
        private readonly double inverse = 1 / line;

        [MethodImpl(AggressiveInlining)]
        public V At<V>(nint i)
            where V : unmanaged, ILanes<V>
        {
            V y = V.Load(in y0, i), gap = (V)1 - (y * inverse);
            return V.IfLess(y, line, V.Load(in w0, i) * (power == 0 ? 1 : power == 1 ? gap : gap * gap), 0);
        }
    }

    private readonly ref struct ExpStep(Span<double> values, double scale, double shift) : IElementStep
    {
        private readonly ref double z0 = ref Start(values, values.Length);

        [MethodImpl(AggressiveInlining)]
        public V At<V>(nint i)
            where V : unmanaged, ILanes<V>
        {
            V.Store(V.MultiplyAdd(Exp(V.Load(in z0, i)), scale, -shift), ref z0, i);
            return default;
        }
    }
}
