namespace SaeFast.Kernel;

/// <summary>A number of some 32 digits, held as the sum of two doubles (Dekker 1971).</summary>
internal readonly record struct DoubleDouble(double High, double Low = 0)
{
    [MethodImpl(AggressiveInlining)]
    public static DoubleDouble operator +(DoubleDouble a, DoubleDouble b)
    {
        DoubleDouble sum = Sum(a.High, b.High);
        return Sum(sum.High, sum.Low + a.Low + b.Low);
    }

    [MethodImpl(AggressiveInlining)]
    public static DoubleDouble operator -(DoubleDouble a, DoubleDouble b) => a + new DoubleDouble(-b.High, -b.Low);

    [MethodImpl(AggressiveInlining)]
    public static DoubleDouble operator *(DoubleDouble a, DoubleDouble b)
    {
        double product = a.High * b.High;
        return new(product, Math.FusedMultiplyAdd(a.High, b.High, -product) + (a.High * b.Low) + (a.Low * b.High));
    }

    [MethodImpl(AggressiveInlining)]
    private static DoubleDouble Sum(double a, double b)
    {
        double sum = a + b, part = sum - a;
        return new(sum, a - (sum - part) + (b - part));
    }
}
