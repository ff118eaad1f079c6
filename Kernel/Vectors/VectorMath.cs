namespace SaeFast.Kernel;

/// <summary>
/// Elementary functions without branches, on the limited ranges that the kernel needs. Unlike the runtime's, they inline
/// into a loop and use the same polynomial at every width.
/// </summary>
internal static class VectorMath
{
    private const double Log2 = 0.6931471805599453;

    // Adding 1.5·2^52 rounds a small number to an integer, which is left in the low bits of the sum.
    private const double RoundingShift = 6755399441055744.0;

    /// <summary>eˣ for x in [−700, 700], to 1e-13 relative.</summary>
    [MethodImpl(AggressiveInlining)]
    public static V Exp<V>(V x)
        where V : unmanaged, ILanes<V>
    {
        V shifted = V.MultiplyAdd(x, 1 / Log2, RoundingShift);
        V r = V.MultiplyAdd(shifted - RoundingShift, -Log2, x);

        // The Chebyshev fit of eʳ on |r| ≤ log(2)/2.
        V power = Horner(r, 2.7626357241447223e-07, 2.764018079620985e-06, 2.4801504346997686e-05, 0.00019841170270440067);
        power = Horner(r, power, 0.0013888888932488599, 0.008333333385667782, 0.04166666666657314);
        power = Horner(r, power, 0.16666666666554406, 0.5000000000000006, 1.0000000000000067);
        power = V.MultiplyAdd(power, r, 1.0);
        return V.AddBits(power, shifted << 52);
    }

    /// <summary>The natural logarithm of a positive, finite, normal number, to 1e-15 relative.</summary>
    [MethodImpl(AggressiveInlining)]
    public static V Log<V>(V x)
        where V : unmanaged, ILanes<V>
    {
        // x = 2ᵏ·m with m in [√½, √2), and log m = 2·atanh((m − 1)/(m + 1)).
        const ulong RootHalf = 0x3FE6A09E667F3BCD;
        V moved = V.AddBits(x, V.FromBits(0x3FF0000000000000 - RootHalf));
        V k = ((moved >> 52) | RoundingShift) - (RoundingShift + 1023);
        V m = V.AddBits(moved & V.FromBits(0x000FFFFFFFFFFFFF), V.FromBits(RootHalf));
        V s = (m - 1.0) / (m + 1.0);
        V square = s * s;
        V series = Horner(square, 2.0 / 19, 2.0 / 17, 2.0 / 15, 2.0 / 13);
        series = Horner(square, series, 2.0 / 11, 2.0 / 9, 2.0 / 7);
        series = Horner(square, series, 2.0 / 5, 2.0 / 3, 2.0);
        return V.MultiplyAdd(k, Log2, s * series);
    }

    /// <summary>The sine and cosine of x in [−π/2, π/2], to 1e-13.</summary>
    [MethodImpl(AggressiveInlining)]
    public static V SinCos<V>(V x, out V cosine)
        where V : unmanaged, ILanes<V>
    {
        V square = x * x;
        V odd = Horner(square, -1.0 / 121645100408832000, 1.0 / 355687428096000, -1.0 / 1307674368000, 1.0 / 6227020800);
        odd = Horner(square, odd, -1.0 / 39916800, 1.0 / 362880, -1.0 / 5040);
        odd = Horner(square, odd, 1.0 / 120, -1.0 / 6, 1.0);
        V even = Horner(square, -1.0 / 6402373705728000, 1.0 / 20922789888000, -1.0 / 87178291200, 1.0 / 479001600);
        even = Horner(square, even, -1.0 / 3628800, 1.0 / 40320, -1.0 / 720);
        even = Horner(square, even, 1.0 / 24, -1.0 / 2, 1.0);
        cosine = even;
        return odd * x;
    }

    /// <summary>The sine and cosine of πx, for any x that is not huge.</summary>
    [MethodImpl(AggressiveInlining)]
    public static V SinCosPi<V>(V x, out V cosine)
        where V : unmanaged, ILanes<V>
    {
        // Each whole half turn changes both signs.
        V shifted = x + RoundingShift, sign = shifted << 63;
        V sine = SinCos((x - (shifted - RoundingShift)) * Math.PI, out V reduced);
        cosine = reduced ^ sign;
        return sine ^ sign;
    }

    /// <summary>The standard normal distribution function and density at any finite z, to 1e-14 absolute.</summary>
    [MethodImpl(AggressiveInlining)]
    public static V NormalCdf<V>(V z, out V density)
        where V : unmanaged, ILanes<V>
    {
        V size = V.Min(z & V.FromBits(long.MaxValue), 9.0);
        V height = Exp(V.MultiplyAdd(size * size, -0.5, -0.9189385332046728));

        // The Chebyshev fit of Mills's ratio over t, in t = 4/(4 + |z|), for |z| ≤ 9. Beyond that the tail is under 1e-18.
        V t = 4.0 / (size + 4.0);
        V ratio = Horner(t, 0.0064312564505511075, -0.07541477442406305, 0.3961897344321539, -1.2234360364525867);
        ratio = Horner(t, ratio, 2.451832761633822, -3.348638749439668, 3.2596076963306246);
        ratio = Horner(t, ratio, -2.4126381515905875, 1.3614054346816669, -0.5156194765002637);
        ratio = Horner(t, ratio, 0.295353975284084, 0.1135724668448271, 0.21120401930953592);
        ratio = Horner(t, ratio, 0.2333933198792768, 0.25007318459030364, 0.2499974762858197);
        V tail = height * t * ratio;
        density = height;
        return V.IfLess(z, 0.0, tail, 1.0 - tail);
    }

    /// <summary>ax³ + bx² + cx + d.</summary>
    [MethodImpl(AggressiveInlining)]
    private static V Horner<V>(V x, V a, V b, V c, V d)
        where V : unmanaged, ILanes<V> => V.MultiplyAdd(V.MultiplyAdd(V.MultiplyAdd(a, x, b), x, c), x, d);
}
