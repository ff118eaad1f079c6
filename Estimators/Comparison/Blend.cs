namespace SaeFast.Estimators;

/// <summary>
/// The weighted mean of several methods that predicts the held-out parts best, with no weight
/// negative: stacking.
/// </summary>
internal static class Blend
{
    private const int Sweeps = 300;

    /// <param name="heldOut">What is predicted.</param>
    /// <param name="members">Methods with an estimate in every area and split.</param>
    /// <param name="weights">Each area's weight, which is 0 without a sample.</param>
    public static Refits Of(HeldOut heldOut, Refits[] members, double[] weights)
    {
        // But for a constant, the risk of the shares s is s′Ps + 2s′c, with P the mean products of
        // T − G and c the covariances with G.
        int count = members.Length;
        (double[] products, double[] covariances) = (new double[count * count], new double[count]);
        foreach (int i in Enumerable.Range(0, weights.Length).Where(i => weights[i] > 0))
        {
            double g = heldOut.Direct.Whole[i];
            for (int a = 0; a < count; a++)
            {
                covariances[a] += weights[i] * heldOut.Covariance(i, members[a]);
                for (int b = 0; b <= a; b++)
                {
                    (double[][] first, double[][] second) = (members[a].Parts, members[b].Parts);
                    double product = heldOut.Mean(i, split => (first[split][i] - g) * (second[split][i] - g));
                    products[(a * count) + b] += weights[i] * product;
                    products[(b * count) + a] = products[(a * count) + b];
                }
            }
        }

        return Refits.Sum([.. Shares(products, covariances).Zip(members)]);
    }

    /// <summary>Starts from the first member, and moves the best amount between each pair in turn.</summary>
    private static double[] Shares(double[] products, double[] covariances)
    {
        int count = covariances.Length;
        double[] shares = [1, .. new double[count - 1]];
        double Slope(int a) => Spans.Dot(products.AsSpan(a * count, count), shares) + covariances[a];
        for (int step = 0; step < Sweeps * count * count; step++)
        {
            (int a, int b) = Math.DivRem(step % (count * count), count);
            double squares = products[a * (count + 1)] + products[b * (count + 1)];
            double curvature = squares - (2 * products[(a * count) + b]);
            double best = curvature > 1e-12 * squares ? (Slope(b) - Slope(a)) / curvature : 0;
            double moved = Math.Clamp(best, -shares[a], shares[b]);
            shares[a] += moved;
            shares[b] -= moved;
        }

        return shares;
    }
}
