namespace SaeFast.Estimators;

/// <summary>
/// Bins that cover the whole of a model's scale. With t a value's distance from the centre in deviations, they are equal steps of
/// t/(2 + |t|), and so 0.004 deviations wide in the middle.
/// </summary>
internal readonly record struct IncomeBins(double Centre, double Deviation)
{
    public const int Count = 1024;

    private const int Half = Count / 2;

    public int Of(double value)
    {
        double distance = value - Centre;
        double place = Half + (Half * distance / ((2 * Deviation) + Math.Abs(distance)));
        return Math.Clamp(double.ConvertToIntegerNative<int>(place), 0, Count - 1);
    }

    /// <summary>Where a bin starts. The outer ends are infinite.</summary>
    public double Start(int bin) => Centre + (2 * Deviation * (bin - Half) / (Half - Math.Abs(bin - Half)));
}

/// <summary>Any number of units in a fixed space: for each bin their number, their weight and their weighted sum.</summary>
internal sealed class IncomeHistogram
{
    public const int Size = 3 * IncomeBins.Count;

    private const int MostInBin = 256;

    private readonly double[] sums = new double[Size];

    /// <summary>Starts anew with these units.</summary>
    public void Count(IncomeBins bins, ReadOnlySpan<double> values, ReadOnlySpan<double> weights)
    {
        Array.Clear(sums);
        for (int k = 0; k < values.Length; k++)
        {
            Span<double> bin = sums.AsSpan(3 * bins.Of(values[k]), 3);
            bin[0]++;
            bin[1] += weights[k];
            bin[2] += weights[k] * values[k];
        }
    }

    public void Add(IncomeHistogram other) => Spans.MultiplyAdd(other.sums, 1, sums, sums);

    /// <summary>
    /// Ascending values with weights, which stand for the units. A bin gives its mean. One that holds a quantile is split into its
    /// units again, evenly about that mean, so that a quantile is finer than the bins and counts whole units.
    /// </summary>
    /// <param name="bins">The bins.</param>
    /// <param name="shares">The shares of the quantiles that will be taken.</param>
    public (double[] Values, double[] Weights) Units(IncomeBins bins, double[] shares)
    {
        double total = 0, below = 0;
        for (int bin = 0; bin < IncomeBins.Count; bin++)
        {
            total += sums[(3 * bin) + 1];
        }

        (List<double> values, List<double> weights) = (new(IncomeBins.Count), new(IncomeBins.Count));
        for (int bin = 0; bin < IncomeBins.Count; bin++)
        {
            (double count, double weight) = (sums[3 * bin], sums[(3 * bin) + 1]);
            if (count == 0)
            {
                continue;
            }

            bool holdsQuantile = false;
            foreach (double share in shares)
            {
                holdsQuantile |= below <= (share + 1e-9) * total && below + weight >= (share - 1e-9) * total;
            }

            double mean = sums[(3 * bin) + 2] / weight;
            int parts = holdsQuantile ? (int)Math.Min(count, MostInBin) : 1;
            double reach = parts > 1 ? Math.Max(0, Math.Min(mean - bins.Start(bin), bins.Start(bin + 1) - mean)) : 0;
            for (int part = 0; part < parts; part++)
            {
                values.Add(mean + (reach * ((((2.0 * part) + 1) / parts) - 1)));
                weights.Add(weight / parts);
            }

            below += weight;
        }

        return ([.. values], [.. weights]);
    }
}
