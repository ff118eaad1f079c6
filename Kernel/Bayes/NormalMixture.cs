using static SaeFast.Kernel.Elementwise;

namespace SaeFast.Kernel;

/// <summary>A mixture of normal distributions.</summary>
/// <param name="weights">The parts' weights, which add up to 1.</param>
/// <param name="means">Their means.</param>
/// <param name="inverseDeviations">The reciprocals of their standard deviations.</param>
internal readonly ref struct NormalMixture(ReadOnlySpan<double> weights, ReadOnlySpan<double> means, ReadOnlySpan<double> inverseDeviations)
{
    private readonly ReadOnlySpan<double> weights = weights, means = means, inverseDeviations = inverseDeviations;

    /// <summary>The value with this chance below it, by Newton's method inside a bracket, from a guess and a scale.</summary>
    public double Quantile(double chance, double guess, double scale)
    {
        (double x, double low, double high) = (guess, double.NegativeInfinity, double.PositiveInfinity);
        for (int step = 0; step < 200; step++)
        {
            double excess = Sum(new Step(this, x, false), weights.Length) - chance;
            double next = x - (excess / Sum(new Step(this, x, true), weights.Length));
            (low, high) = excess < 0 ? (x, high) : (low, x);
            if (Math.Abs(excess) < 1e-7 * Math.Min(chance, 1 - chance) || next == x)
            {
                return next;
            }

            scale *= 2;
            x = next > low && next < high && Math.Abs(next - x) < scale ? next
                : double.IsFinite(high - low) ? low + ((high - low) / 2)
                : x - Math.CopySign(scale, excess);
        }

        return x;
    }

    private readonly ref struct Step(NormalMixture mixture, double x, bool isDensity) : IElementStep
    {
        private readonly ref double w0 = ref Start(mixture.weights, mixture.weights.Length);
        private readonly ref double m0 = ref Start(mixture.means, mixture.weights.Length);
        private readonly ref double s0 = ref Start(mixture.inverseDeviations, mixture.weights.Length);

        [MethodImpl(AggressiveInlining)]
        public V At<V>(nint i)
            where V : unmanaged, ILanes<V>
        {
            V inverse = V.Load(in s0, i), below = VectorMath.NormalCdf((x - V.Load(in m0, i)) * inverse, out V density);
            return V.Load(in w0, i) * (isDensity ? density * inverse : below);
        }
    }
}
