using static SaeFast.Kernel.Elementwise;

namespace SaeFast.Kernel;

/// <summary>Weighted sums over units whose values are normal or lognormal about given means.</summary>
/// <remarks>A unit's variance is the square of a common deviation, plus that of its own if those are given.</remarks>
internal static class PovertySums
{
    private const double Largest = 700;

    /// <summary>Σw·E[exp(power·z)·1(z &lt; limit)], with z normal about each mean. The limit may be infinite.</summary>
    public static double OfLognormal(
        ReadOnlySpan<double> means, ReadOnlySpan<double> weights, double deviation, double limit, int power,
        ReadOnlySpan<double> own = default) =>
        Sum(new LognormalStep(means, weights, new(deviation, own, means.Length), limit, power), means.Length);

    /// <summary>Σw·E[(limit − z)^power·1(z &lt; limit)], for a power of 1 or 2.</summary>
    public static double OfNormal(
        ReadOnlySpan<double> means, ReadOnlySpan<double> weights, double deviation, double limit, int power,
        ReadOnlySpan<double> own = default) =>
        Sum(new NormalStep(means, weights, new(deviation, own, means.Length), limit, power), means.Length);

    /// <summary>Σw·(1 − y/line)^power·1(y &lt; line), for a power of 0, 1 or 2.</summary>
    public static double Below(ReadOnlySpan<double> values, ReadOnlySpan<double> weights, double line, int power) =>
        Sum(new BelowStep(values, weights, line, power), values.Length);

    /// <summary>Replaces each z by scale·exp(z) − shift, with z held between two limits.</summary>
    public static void Exponentiate(Span<double> values, double scale, double shift, double least = -Largest, double most = Largest) =>
        Sum(new ExpStep(values, scale, shift, least, most), values.Length);

    /// <summary>Replaces each z by the chance that a standard normal value is below it.</summary>
    public static void ToChances(Span<double> values) => Sum(new ChanceStep(values), values.Length);

    [MethodImpl(AggressiveInlining)]
    private static V Exp<V>(V x)
        where V : unmanaged, ILanes<V> => VectorMath.Exp(V.Max(V.Min(x, Largest), -Largest));

    private readonly ref struct Spread(double deviation, ReadOnlySpan<double> own, int length)
    {
        private readonly ref double s0 = ref Start(own, own.IsEmpty ? 0 : length);
        private readonly bool isCommon = own.IsEmpty;
        private readonly double common = deviation * deviation, commonInverse = 1 / deviation;

        /// <summary>The units' variances, and 1 over their roots.</summary>
        [MethodImpl(AggressiveInlining)]
        public V At<V>(nint i, out V inverse)
            where V : unmanaged, ILanes<V>
        {
            if (isCommon)
            {
                inverse = commonInverse;
                return common;
            }

            V s = V.Load(in s0, i), variance = V.MultiplyAdd(s, s, common);
            inverse = 1.0 / V.Sqrt(variance);
            return variance;
        }
    }

    private readonly ref struct LognormalStep(
        ReadOnlySpan<double> means, ReadOnlySpan<double> weights, Spread spread, double limit, int power)
        : IElementStep
    {
        private readonly ref double m0 = ref Start(means, means.Length), w0 = ref Start(weights, means.Length);
        private readonly Spread spread = spread;

        [MethodImpl(AggressiveInlining)]
        public V At<V>(nint i)
            where V : unmanaged, ILanes<V>
        {
            V mean = V.Load(in m0, i), term = V.Load(in w0, i);
            V lift = spread.At(i, out V inverse) * power;
            term = power == 0 ? term : term * Exp(V.MultiplyAdd(lift, 0.5, mean) * power);
            return limit == double.PositiveInfinity ? term : term * VectorMath.NormalCdf(((V)limit - lift - mean) * inverse, out _);
        }
    }

    private readonly ref struct NormalStep(ReadOnlySpan<double> means, ReadOnlySpan<double> weights, Spread spread, double limit, int power)
        : IElementStep
    {
        private readonly ref double m0 = ref Start(means, means.Length), w0 = ref Start(weights, means.Length);
        private readonly Spread spread = spread;

        [MethodImpl(AggressiveInlining)]
        public V At<V>(nint i)
            where V : unmanaged, ILanes<V>
        {
            V variance = spread.At(i, out V inverse);
            V t = ((V)limit - V.Load(in m0, i)) * inverse, chance = VectorMath.NormalCdf(t, out V density);
            V first = V.MultiplyAdd(t, chance, density);
            return V.Load(in w0, i) * variance * V.Max(0, power == 1 ? first * inverse : V.MultiplyAdd(t, first, chance));
        }
    }

    private readonly ref struct ChanceStep(Span<double> values) : IElementStep
    {
        private readonly ref double z0 = ref Start(values, values.Length);

        [MethodImpl(AggressiveInlining)]
        public V At<V>(nint i)
            where V : unmanaged, ILanes<V>
        {
            V.Store(VectorMath.NormalCdf(V.Load(in z0, i), out _), ref z0, i);
            return default;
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

    private readonly ref struct ExpStep(Span<double> values, double scale, double shift, double least, double most) : IElementStep
    {
        private readonly ref double z0 = ref Start(values, values.Length);

        [MethodImpl(AggressiveInlining)]
        public V At<V>(nint i)
            where V : unmanaged, ILanes<V>
        {
            V z = V.Max(V.Min(V.Load(in z0, i), most), least);
            V.Store(V.MultiplyAdd(VectorMath.Exp(z), scale, -shift), ref z0, i);
            return default;
        }
    }
}
