namespace SaeFast.Kernel;

/// <summary>The chances that the random and the fixed values have one rank. Outside a band of each they are 0.</summary>
internal sealed class RankRow(int randomCount)
{
    private double[] fixedChances = new double[16];
    private int fixedCount;

    /// <summary>Those of all the random values.</summary>
    public double[] Random { get; } = new double[randomCount];

    /// <summary>The start of the random values' band, which is past its end while it is empty.</summary>
    public int First { get; private set; } = randomCount;

    public int End { get; private set; }

    /// <summary>Those of the fixed values from <see cref="FirstFixed"/> on.</summary>
    public ReadOnlySpan<double> Fixed => fixedChances.AsSpan(0, fixedCount);

    public int FirstFixed { get; private set; }

    public void Widen(int first, int end) => (First, End) = (Math.Min(First, first), Math.Max(End, end));

    /// <summary>Widens the fixed values' band to hold some of them, and gives their chances.</summary>
    [MethodImpl(Simd.Hot)]
    public Span<double> FixedOf(int first, int end)
    {
        if (end <= first)
        {
            return [];
        }

        FirstFixed = fixedCount == 0 ? first : FirstFixed;
        int shift = Math.Max(0, FirstFixed - first), count = Math.Max(fixedCount, end - FirstFixed) + shift;
        if (shift > 0 || count > fixedChances.Length)
        {
            double[] wider = new double[2 * count];
            Fixed.CopyTo(wider.AsSpan(shift));
            (fixedChances, FirstFixed) = (wider, FirstFixed - shift);
        }

        fixedCount = count;
        return fixedChances.AsSpan(first - FirstFixed, end - first);
    }

    /// <summary>Adds a multiple of another rank's chances.</summary>
    public void Add(RankRow other, double share)
    {
        Widen(other.First, other.End);
        Range band = Math.Min(other.First, other.End)..other.End;
        Spans.MultiplyAdd(other.Random.AsSpan(band), share, Random.AsSpan(band), Random.AsSpan(band));
        Span<double> chances = FixedOf(other.FirstFixed, other.FirstFixed + other.fixedCount);
        Spans.MultiplyAdd(other.Fixed, share, chances, chances);
    }

    public void Clear()
    {
        Random.AsSpan(Math.Min(First, End)..End).Clear();
        fixedChances.AsSpan(0, fixedCount).Clear();
        (First, End, FirstFixed, fixedCount) = (Random.Length, 0, 0, 0);
    }
}
