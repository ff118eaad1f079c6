namespace SaeFast.Kernel;

/// <summary>A vector of doubles of some width. Every kernel loop is written once against this interface.</summary>
/// <remarks>The bit operations treat each lane as an unsigned 64-bit integer.</remarks>
internal interface ILanes<V>
    where V : unmanaged, ILanes<V>
{
    static abstract int Count { get; }

    static abstract implicit operator V(double value);

    static abstract V operator +(V a, V b);

    static abstract V operator -(V a, V b);

    static abstract V operator *(V a, V b);

    static abstract V operator /(V a, V b);

    static abstract V operator &(V a, V b);

    static abstract V operator |(V a, V b);

    static abstract V operator ^(V a, V b);

    static abstract V operator <<(V a, int count);

    static abstract V operator >>(V a, int count);

    static abstract V FromBits(ulong bits);

    static abstract V AddBits(V a, V b);

    static abstract V Load(ref readonly double source, nint offset);

    static abstract void Store(V value, ref double destination, nint offset);

    /// <summary>a·b + c, fused where the processor can.</summary>
    static abstract V MultiplyAdd(V a, V b, V c);

    static abstract V Sqrt(V a);

    /// <summary>The lesser value. Neither may be NaN.</summary>
    static abstract V Min(V a, V b);

    /// <summary>The greater value. Neither may be NaN.</summary>
    static abstract V Max(V a, V b);

    /// <summary>a &lt; b ? less : otherwise, lane by lane.</summary>
    static abstract V IfLess(V a, V b, V less, V otherwise);

    static abstract double Sum(V a);
}
