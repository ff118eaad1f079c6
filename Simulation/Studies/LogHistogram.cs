namespace SaeFast.Simulation;

/// <summary>Counts of sizes in 64 bins to each doubling, which give any quantile to within 1%.</summary>
internal sealed class LogHistogram
{
    // Sizes under 2⁻⁴⁰ count as 0.
    private const int Bins = 64, Octaves = 80, Least = -40;

    private readonly int[]?[] octaves = new int[Octaves][];

    public void Add(double size) => Add(
        (int)Math.Clamp((BitConverter.DoubleToInt64Bits(size) >> 46) - ((1023 + Least) * Bins), 0, (Octaves * Bins) - 1), 1);

    public void Add(int bin, int count) => (octaves[bin / Bins] ??= new int[Bins])[bin % Bins] += count;

    public IEnumerable<(int Bin, int Count)> Filled() => octaves
        .SelectMany((counts, octave) => (counts ?? []).Select((count, k) => (Bin: (octave * Bins) + k, Count: count)))
        .Where(bin => bin.Count > 0);

    /// <summary>The mean with its standard error, from the middles of the bins.</summary>
    public Measured Mean()
    {
        (double Size, int Count)[] filled = [.. Filled().Select(bin => (SizeAt(bin.Bin, 0.5), bin.Count))];
        double count = filled.Sum(bin => (double)bin.Count);
        double mean = filled.Sum(bin => bin.Count * bin.Size) / count;
        double squares = filled.Sum(bin => bin.Count * Math.Pow(bin.Size - mean, 2));
        return new(mean, count > 1 ? Math.Sqrt(squares / (count - 1) / count) : double.NaN);
    }

    /// <summary>The median, and half the distance between the values √n/2 ranks to each side of it.</summary>
    public Measured Median()
    {
        (int Bin, int Count)[] filled = [.. Filled()];
        int count = filled.Sum(bin => bin.Count);
        double Ranked(double rank)
        {
            int k = 0;
            for (; rank >= filled[k].Count; k++)
            {
                rank -= filled[k].Count;
            }

            (int bin, int own) = filled[k];
            return SizeAt(bin, (rank + 0.5) / own);
        }

        double At(double rank) => double.Lerp(Ranked(Math.Floor(rank)), Ranked(Math.Ceiling(rank)), rank - Math.Floor(rank));
        (double middle, double reach) = ((count - 1) / 2.0, Math.Sqrt(count) / 2);
        return new(count > 0 ? At(middle) : double.NaN, middle >= reach && count > 0
            ? (At(middle + reach) - At(middle - reach)) / 2
            : double.NaN);
    }

    /// <summary>The size that lies a share of the way through a bin.</summary>
    private static double SizeAt(int bin, double share) =>
        bin == 0 ? 0 : Math.ScaleB(1 + (((bin % Bins) + share) / Bins), (bin / Bins) + Least);
}
