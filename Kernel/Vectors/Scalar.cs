using static System.BitConverter;

namespace SaeFast.Kernel;

/// <summary>One double: the path without SIMD, and the tail of every loop.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly struct Scalar(double value) : ILanes<Scalar>
{
    private readonly double value = value;

    public static int Count => 1;

    [MethodImpl(AggressiveInlining)]
    public static implicit operator Scalar(double value) => new(value);

    [MethodImpl(AggressiveInlining)]
    public static Scalar operator +(Scalar a, Scalar b) => new(a.value + b.value);

    [MethodImpl(AggressiveInlining)]
    public static Scalar operator -(Scalar a, Scalar b) => new(a.value - b.value);

    [MethodImpl(AggressiveInlining)]
    public static Scalar operator *(Scalar a, Scalar b) => new(a.value * b.value);

    [MethodImpl(AggressiveInlining)]
    public static Scalar operator /(Scalar a, Scalar b) => new(a.value / b.value);

    [MethodImpl(AggressiveInlining)]
    public static Scalar operator &(Scalar a, Scalar b) => FromBits(DoubleToUInt64Bits(a.value) & DoubleToUInt64Bits(b.value));

    [MethodImpl(AggressiveInlining)]
    public static Scalar operator |(Scalar a, Scalar b) => FromBits(DoubleToUInt64Bits(a.value) | DoubleToUInt64Bits(b.value));

    [MethodImpl(AggressiveInlining)]
    public static Scalar operator ^(Scalar a, Scalar b) => FromBits(DoubleToUInt64Bits(a.value) ^ DoubleToUInt64Bits(b.value));

    [MethodImpl(AggressiveInlining)]
    public static Scalar operator <<(Scalar a, int count) => FromBits(DoubleToUInt64Bits(a.value) << count);

    [MethodImpl(AggressiveInlining)]
    public static Scalar operator >>(Scalar a, int count) => FromBits(DoubleToUInt64Bits(a.value) >> count);

    [MethodImpl(AggressiveInlining)]
    public static Scalar FromBits(ulong bits) => new(UInt64BitsToDouble(bits));

    [MethodImpl(AggressiveInlining)]
    public static Scalar AddBits(Scalar a, Scalar b) => FromBits(DoubleToUInt64Bits(a.value) + DoubleToUInt64Bits(b.value));

    [MethodImpl(AggressiveInlining)]
    public static Scalar Load(ref readonly double source, nint offset) => new(Unsafe.Add(ref Unsafe.AsRef(in source), offset));

    [MethodImpl(AggressiveInlining)]
    public static void Store(Scalar value, ref double destination, nint offset) => Unsafe.Add(ref destination, offset) = value.value;

    [MethodImpl(AggressiveInlining)]
    public static Scalar MultiplyAdd(Scalar a, Scalar b, Scalar c) => new(double.MultiplyAddEstimate(a.value, b.value, c.value));

    [MethodImpl(AggressiveInlining)]
    public static Scalar Sqrt(Scalar a) => new(double.Sqrt(a.value));

    [MethodImpl(AggressiveInlining)]
    public static Scalar Min(Scalar a, Scalar b) => new(double.MinNative(a.value, b.value));

    [MethodImpl(AggressiveInlining)]
    public static Scalar Max(Scalar a, Scalar b) => new(double.MaxNative(a.value, b.value));

    [MethodImpl(AggressiveInlining)]
    public static Scalar IfLess(Scalar a, Scalar b, Scalar less, Scalar otherwise) => a.value < b.value ? less : otherwise;

    [MethodImpl(AggressiveInlining)]
    public static double Sum(Scalar a) => a.value;
}
