namespace SaeFast.Kernel;

/// <summary>A frame's distinct values in order, with the moments of any run of them in constant time.</summary>
/// <remarks>
/// Cut k lies below the value k, so the run (from, to) holds the values from to to − 1. Moments are in multiples of <see cref="Scale"/>.
/// The running sums have 32 digits and start at zero, so neither a giant unit nor a large common offset costs a run its spread.
/// </remarks>
internal sealed record SortedValues
{
    private readonly double[] values;
    private readonly int[] below;
    private readonly (DoubleDouble Sum, DoubleDouble Squares)[] running;
    private readonly double shrink;

    /// <summary>Sorts the finite values in place, and keeps the array.</summary>
    [MethodImpl(Simd.Hot)]
    public SortedValues(double[] units)
    {
        Array.Sort(units);
        (values, below) = (units, new int[units.Length + 1]);
        int count = 0;
        for (int k = 0; k < units.Length; k++)
        {
            if (count == 0 || units[k] != values[count - 1])
            {
                values[count++] = units[k] + 0.0;
            }

            below[count] = k + 1;
        }

        Count = count;
        Scale = Math.ScaleB(1, Math.ILogB(Math.Max(1e-300, Math.Max(-values[0], values[count - 1]))));
        shrink = 1 / Scale;
        running = new (DoubleDouble, DoubleDouble)[count + 1];
        int zero = CutAt(0);
        for (int k = zero; k < count; k++)
        {
            DoubleDouble x = new(Scaled(k)), sum = x * new DoubleDouble(Units(k, k + 1));
            running[k + 1] = (running[k].Sum + sum, running[k].Squares + (sum * x));
        }

        for (int k = zero - 1; k >= 0; k--)
        {
            DoubleDouble x = new(Scaled(k)), sum = x * new DoubleDouble(Units(k, k + 1));
            running[k] = (running[k + 1].Sum - sum, running[k + 1].Squares - (sum * x));
        }
    }

    /// <summary>The number of distinct values.</summary>
    public int Count { get; }

    /// <summary>A power of two near the largest magnitude.</summary>
    public double Scale { get; }

    /// <summary>S² has the divisor N less this: 1 in the variance of a real sample, and 0 in Kozak (2004).</summary>
    public double LostDegrees { get; private init; } = 1;

    /// <summary>The same values, which are not copied, with S² on the divisor N.</summary>
    public SortedValues OnDivisorN() => this with { LostDegrees = 0 };

    public double Value(int index) => values[index];

    public double Scaled(int index) => values[index] * shrink;

    /// <summary>The cut that has exactly the values less than this one below it.</summary>
    public int CutAt(double value)
    {
        int found = values.AsSpan(0, Count).BinarySearch(value);
        return found >= 0 ? found : ~found;
    }

    /// <summary>The number of units, which is negative if the cuts are reversed.</summary>
    public double Units(int from, int to) => below[to] - below[from];

    public double Sum(int from, int to) => (running[to].Sum - running[from].Sum).High;

    /// <summary>The run's mean less one of the values.</summary>
    public double MeanAbove(int from, int to, int index) =>
        (running[to].Sum - running[from].Sum - (new DoubleDouble(Scaled(index)) * new DoubleDouble(Units(from, to)))).High
        / Units(from, to);

    /// <summary>N²S².</summary>
    [MethodImpl(AggressiveOptimization)]
    public double Spread(int from, int to)
    {
        double units = Units(from, to);
        return units < 2 ? 0 : Scatter(from, to) * (units / (units - LostDegrees));
    }

    /// <summary>N·Σ(x − x̄)², which is NΣx² − (Σx)².</summary>
    [MethodImpl(AggressiveInlining | AggressiveOptimization)]
    public double Scatter(int from, int to)
    {
        if (to - from < 2)
        {
            return 0;
        }

        DoubleDouble sum = running[to].Sum - running[from].Sum, squares = running[to].Squares - running[from].Squares;
        return Math.Max(0, ((squares * new DoubleDouble(Units(from, to))) - (sum * sum)).High);
    }
}
