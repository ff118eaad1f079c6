using System.Runtime.CompilerServices;

namespace SaeFast.Estimators;

/// <summary>Counts of each quantity's draws in bins that are narrow near its centre and reach to infinity.</summary>
internal sealed class Histograms(double[] centres, double[] scales)
{
    private const int Bins = 256;
    private const double Knee = 3;

    private readonly int[] counts = new int[checked(centres.Length * Bins)];

    /// <summary>The value with this chance below it, among the draws of all chains.</summary>
    public static double Quantile(Histograms[] chains, int k, double chance)
    {
        double[] pooled = new double[Bins];
        foreach (Histograms chain in chains)
        {
            for (int b = 0; b < Bins; b++)
            {
                pooled[b] += chain.counts[(k * Bins) + b];
            }
        }

        (double left, int bin) = (chance * Spans.Sum(pooled), 0);
        for (; left > pooled[bin] && bin < Bins - 1; bin++)
        {
            left -= pooled[bin];
        }

        return chains[0].ValueAt(k, Math.Clamp((2 * (bin + (left / pooled[bin])) / Bins) - 1, -0.999999, 0.999999));
    }

    [MethodImpl(Simd.Hot)]
    public void Add(int first, ReadOnlySpan<double> values)
    {
        for (int k = first; k < first + values.Length; k++)
        {
            double gap = values[k - first] - centres[k], place = gap / ((Knee * scales[k]) + Math.Abs(gap));
            counts[(k * Bins) + Math.Clamp((int)((place + 1) * (Bins / 2)), 0, Bins - 1)]++;
        }
    }

    private double ValueAt(int k, double place) => centres[k] + (Knee * scales[k] * place / (1 - Math.Abs(place)));
}
