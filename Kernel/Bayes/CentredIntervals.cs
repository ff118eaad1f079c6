using static SaeFast.Kernel.Elementwise;

namespace SaeFast.Kernel;

/// <summary>Intervals that hold a normal value with a given chance, though their centres are not its mean.</summary>
internal static class CentredIntervals
{
    /// <summary>Writes the h for which the value is within h of the centre.</summary>
    /// <param name="centres">The centres.</param>
    /// <param name="means">The values' means.</param>
    /// <param name="variances">Their variances.</param>
    /// <param name="level">The chance, and the standard normal quantiles of it and of (1 + it)/2.</param>
    /// <param name="halves">The results.</param>
    public static void HalfWidths(
        double[] centres, double[] means, double[] variances, (double Chance, double OneSided, double TwoSided) level,
        Span<double> halves) =>
        Sum(new Step(centres, means, variances, level, halves), centres.Length);

    private readonly ref struct Step(
        double[] centres, double[] means, double[] variances, (double Chance, double OneSided, double TwoSided) level, Span<double> halves)
        : IElementStep
    {
        private const int NewtonSteps = 5;

        private readonly ref double c0 = ref Start(centres, centres.Length), m0 = ref Start(means, centres.Length);
        private readonly ref double v0 = ref Start(variances, centres.Length), h0 = ref Start(halves, centres.Length);

        /// <summary>In standard deviations, with b off the mean: Φ(z) + Φ(z + 2b) − 1 is the chance, and h = z + b.</summary>
        [MethodImpl(AggressiveInlining)]
        public V At<V>(nint i)
            where V : unmanaged, ILanes<V>
        {
            V gap = V.Load(in c0, i) - V.Load(in m0, i), deviation = V.Sqrt(V.Load(in v0, i));
            gap = V.Max(gap, 0.0 - gap);
            V b = V.IfLess(gap, 10.0 * deviation, gap / deviation, 10.0), z = V.Max(level.OneSided, level.TwoSided - b);
            for (int step = 0; step < NewtonSteps; step++)
            {
                V held = VectorMath.NormalCdf(z, out V near) + VectorMath.NormalCdf(z + b + b, out V far);
                z += (1 + level.Chance - held) / (near + far);
            }

            V.Store(V.MultiplyAdd(z, deviation, gap), ref h0, i);
            return default;
        }
    }
}
