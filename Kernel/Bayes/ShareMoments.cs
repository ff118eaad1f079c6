using static SaeFast.Kernel.Elementwise;

namespace SaeFast.Kernel;

/// <summary>Turns the means and variances of normal predictors η into those of the proportions that they stand for, in place.</summary>
internal static class ShareMoments
{
    // In standard deviations. The normal distribution has 3e-10 beyond.
    private const double Reach = 6.3;

    /// <summary>Of 1/(1 + exp(−η)), by the trapezoid rule.</summary>
    public static void OfLogOdds(Span<double> means, Span<double> variances) => Sum(new LogOddsStep(means, variances), means.Length);

    /// <summary>Of sin² η, which is 0 below η = 0 and 1 above π/2.</summary>
    /// <param name="means">The means.</param>
    /// <param name="variances">The variances.</param>
    /// <param name="nodes">Gauss and Legendre's nodes on [−1, 1].</param>
    /// <param name="weights">Their weights.</param>
    public static void OfArcsines(Span<double> means, Span<double> variances, double[] nodes, double[] weights) =>
        Sum(new ArcsineStep(means, variances, nodes, weights), means.Length);

    private readonly ref struct LogOddsStep(Span<double> means, Span<double> variances) : IElementStep
    {
        private readonly ref double m0 = ref Start(means, means.Length), v0 = ref Start(variances, means.Length);

        // The rule is exact to 1e-8 at steps of 0.7, in standard deviations and in log odds.
        private readonly double step = 0.7 / Math.Clamp(Math.Sqrt(Largest(variances)), 1, 30);

        [MethodImpl(AggressiveInlining)]
        public V At<V>(nint i)
            where V : unmanaged, ILanes<V>
        {
            V mean = V.Load(in m0, i), deviation = V.Sqrt(V.Load(in v0, i));
            V centre = Logistic(mean), first = 0.0, second = 0.0;

            // From one node to the next the normal density changes by a factor, which itself changes by a constant one.
            (double mass, double weight) = (1, 1);
            (double factor, double decay) = (Math.Exp(-step * step / 2), Math.Exp(-step * step));
            for (double z = step; z <= Reach; z += step)
            {
                (weight, factor) = (weight * factor, factor * decay);
                V above = Logistic(V.MultiplyAdd(deviation, z, mean)) - centre;
                V below = Logistic(V.MultiplyAdd(deviation, -z, mean)) - centre;
                first += weight * (above + below);
                second += weight * ((above * above) + (below * below));
                mass += 2 * weight;
            }

            V shift = first / mass;
            V.Store(centre + shift, ref m0, i);
            V.Store(V.Max(0.0, (second / mass) - (shift * shift)), ref v0, i);
            return default;
        }

        private static double Largest(Span<double> values)
        {
            double largest = 0;
            foreach (double value in values)
            {
                largest = Math.Max(largest, value);
            }

            return largest;
        }

        [MethodImpl(AggressiveInlining)]
        private static V Logistic<V>(V eta)
            where V : unmanaged, ILanes<V> => 1.0 / (1.0 + VectorMath.Exp(V.Max(-700.0, V.Min(700.0, 0.0 - eta))));
    }

    private readonly ref struct ArcsineStep(Span<double> means, Span<double> variances, double[] nodes, double[] weights) : IElementStep
    {
        private readonly ref double m0 = ref Start(means, means.Length), v0 = ref Start(variances, means.Length);

        [MethodImpl(AggressiveInlining)]
        public V At<V>(nint i)
            where V : unmanaged, ILanes<V>
        {
            V mean = V.Load(in m0, i), deviation = V.Max(1e-150, V.Sqrt(V.Load(in v0, i)));

            // The stretch of standard scores on which the proportion moves.
            V from = V.Max(-Reach, V.Min(Reach, (0.0 - mean) / deviation));
            V to = V.Max(-Reach, V.Min(Reach, ((Math.PI / 2) - mean) / deviation));
            V middle = 0.5 * (from + to), half = 0.5 * (to - from);

            // Moments are taken about the value at the mean, so that a small variance keeps its digits.
            V centre = Share(mean);
            V below = VectorMath.NormalCdf(from, out _), above = VectorMath.NormalCdf(0.0 - to, out _);
            V least = Share(V.MultiplyAdd(deviation, from, mean)) - centre;
            V most = Share(V.MultiplyAdd(deviation, to, mean)) - centre;
            V first = (below * least) + (above * most);
            V second = (below * least * least) + (above * most * most);
            for (int k = 0; k < nodes.Length; k++)
            {
                V z = V.MultiplyAdd(half, nodes[k], middle);
                V mass = half * (weights[k] / Math.Sqrt(Math.Tau)) * VectorMath.Exp(-0.5 * z * z);
                V gap = Share(V.MultiplyAdd(deviation, z, mean)) - centre;
                first += mass * gap;
                second += mass * gap * gap;
            }

            V.Store(V.Max(0.0, V.Min(1.0, centre + first)), ref m0, i);
            V.Store(V.Max(0.0, second - (first * first)), ref v0, i);
            return default;
        }

        [MethodImpl(Simd.Hot)]
        private static V Share<V>(V eta)
            where V : unmanaged, ILanes<V>
        {
            V sine = VectorMath.SinCos(V.Max(0.0, V.Min(Math.PI / 2, eta)), out _);
            return sine * sine;
        }
    }
}
