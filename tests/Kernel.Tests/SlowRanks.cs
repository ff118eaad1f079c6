using MathNet.Numerics.Distributions;
using MathNet.Numerics.Integration;

namespace SaeFast.Kernel.Tests;

/// <summary>
/// The expected carried values straight from their definition: the full recursion, at Gauss-Legendre nodes between the means.
/// </summary>
internal static class SlowRanks
{
    public static double[] Expect(double[] means, double[] deviations, double[] carried)
    {
        int m = means.Length;
        double[] byRank = new double[(2 * m) + 1];
        var rule = new GaussLegendreRule(0, 1, 10);
        for (int k = 0; k <= m; k++)
        {
            double end = k < m ? means[k] : means[^1] + (8 * deviations.Max());
            for (double left = k > 0 ? means[k - 1] : means[0] - (8 * deviations.Max()), width; left < end; left += width)
            {
                // Half a standard deviation of any value within reach, or up to where the next one comes into reach.
                double from = left;
                width = Math.Min(end - left, means.Zip(deviations, (s, d) => Math.Max(d / 2, Math.Abs(s - from) - (8 * d))).Min());
                foreach (var (node, weight) in rule.Abscissas.Zip(rule.Weights))
                {
                    Add(Counts(left + (node * width), means, deviations, carried).D, k, weight * width);
                }
            }

            if (k < m)
            {
                Add(Counts(means[k], means, deviations, carried).P, k, means[k]);
            }
        }

        return [.. Enumerable.Range(0, m).Select(j => byRank[(2 * j) + 1])];

        void Add(double[] byCount, int below, double factor)
        {
            for (int c = 0; c <= m; c++)
            {
                byRank[below + c] += factor * byCount[c];
            }
        }
    }

    private static (double[] P, double[] D) Counts(double y, double[] means, double[] deviations, double[] carried)
    {
        double[] p = new double[means.Length + 1], d = new double[means.Length + 1];
        p[0] = 1;
        for (int i = 0; i < means.Length; i++)
        {
            double below = Normal.CDF(means[i], deviations[i], y), source = carried[i] * Normal.PDF(means[i], deviations[i], y);
            for (int c = i + 1; c >= 0; c--)
            {
                d[c] = ((1 - below) * d[c]) + (c > 0 ? below * d[c - 1] : 0) + (source * p[c]);
                p[c] = ((1 - below) * p[c]) + (c > 0 ? below * p[c - 1] : 0);
            }
        }

        return (p, d);
    }
}
