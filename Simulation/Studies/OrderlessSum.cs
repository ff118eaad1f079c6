using System.Runtime.InteropServices;

namespace SaeFast.Simulation;

/// <summary>A sum that is the same in every order of its terms (after Demmel and Nguyen 2015), for up to 2³¹ finite ones.</summary>
/// <remarks>
/// A term is cut into digits of 32 bits at fixed powers of 2. The three highest places that any term reaches are summed as whole numbers,
/// without carries, and lower places are dropped. That keeps at least 64 bits of the largest term.
/// </remarks>
[StructLayout(LayoutKind.Sequential)]
internal struct OrderlessSum
{
    private long place, high, middle, low;

    public readonly double Value => Math.ScaleB(high + ((middle + (low / 4294967296.0)) / 4294967296.0), (int)(32 * place) - 1075);

    public void Add(double term)
    {
        long bits = BitConverter.DoubleToInt64Bits(term), sign = (bits >> 63) | 1;
        int exponent = (int)(bits >> 52) & 0x7FF, top = (exponent + 52) >> 5;
        if (exponent > 0)
        {
            // The leading bit goes to its place in the top digit. What follows it fills at most two more.
            ulong fraction = ((ulong)bits << 11) | (1UL << 63);
            int shift = 31 - ((exponent + 52) & 31);
            (ulong upper, ulong lower) = (fraction >> shift, (fraction << (32 - shift)) & uint.MaxValue);
            Add(new OrderlessSum { place = top, high = sign * (long)(upper >> 32), middle = sign * (uint)upper, low = sign * (long)lower });
        }
    }

    public void Add(OrderlessSum other)
    {
        if (other.place > place)
        {
            (this, other) = (other, this);
        }

        long gap = place - other.place;
        high += gap == 0 ? other.high : 0;
        middle += gap == 0 ? other.middle : gap == 1 ? other.high : 0;
        low += gap == 0 ? other.low : gap == 1 ? other.middle : gap == 2 ? other.high : 0;
    }
}
