namespace SaeFast.Kernel;

/// <summary>Exact conversions of numbers to narrower types and back.</summary>
internal static class Packing
{
    public const int MostDecimals = 6;

    private static ReadOnlySpan<double> PowersOfTen => [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6];

    /// <summary>Writes the values without their decimal point. False if <see cref="Unpack"/> would not give one back.</summary>
    [MethodImpl(Simd.Hot)]
    public static bool TryPack(ReadOnlySpan<double> values, int decimals, Span<int> whole)
    {
        double scale = PowersOfTen[decimals];
        whole = whole[..values.Length];
        for (int k = 0; k < values.Length; k++)
        {
            if ((whole[k] = double.ConvertToIntegerNative<int>(Math.Round(values[k] * scale))) / scale != values[k])
            {
                return false;
            }
        }

        return true;
    }

    [MethodImpl(Simd.Hot)]
    public static void Unpack(ReadOnlySpan<int> whole, int decimals, Span<double> values)
    {
        double scale = PowersOfTen[decimals];
        whole = whole[..values.Length];
        for (int k = 0; k < values.Length; k++)
        {
            values[k] = whole[k] / scale;
        }
    }

    [MethodImpl(Simd.Hot)]
    public static bool TryNarrow(ReadOnlySpan<int> values, Span<short> narrow)
    {
        bool fits = !values.ContainsAnyExceptInRange(short.MinValue, short.MaxValue);
        for (int k = 0; fits && k < values.Length; k++)
        {
            narrow[k] = (short)values[k];
        }

        return fits;
    }

    [MethodImpl(Simd.Hot)]
    public static void Widen(ReadOnlySpan<short> narrow, Span<int> values)
    {
        for (int k = 0; k < narrow.Length; k++)
        {
            values[k] = narrow[k];
        }
    }
}
