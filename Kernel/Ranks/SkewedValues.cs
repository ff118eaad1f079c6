using static SaeFast.Kernel.Elementwise;

namespace SaeFast.Kernel;

/// <summary>Turns standard normal scores into values whose distributions are skewed, or have long tails.</summary>
internal static class SkewedValues
{
    /// <summary>Replaces each z by centre + reach·(exp(slope·z + cube·z³) − 1).</summary>
    public static void Apply(double[] centres, double[] reaches, double[] slopes, double[] cubes, Span<double> scores) =>
        Sum(new Step(centres, reaches, slopes, cubes, scores), scores.Length);

    private readonly ref struct Step(double[] centres, double[] reaches, double[] slopes, double[] cubes, Span<double> scores)
        : IElementStep
    {
        private readonly ref double c0 = ref Start(centres, scores.Length), r0 = ref Start(reaches, scores.Length);
        private readonly ref double s0 = ref Start(slopes, scores.Length), k0 = ref Start(cubes, scores.Length);
        private readonly ref double z0 = ref Start(scores, scores.Length);

        [MethodImpl(AggressiveInlining)]
        public V At<V>(nint i)
            where V : unmanaged, ILanes<V>
        {
            V z = V.Load(in z0, i);
            V power = z * V.MultiplyAdd(V.Load(in k0, i), z * z, V.Load(in s0, i));
            V growth = VectorMath.Exp(V.Max(V.Min(power, 50), -50)) - 1;
            V.Store(V.MultiplyAdd(V.Load(in r0, i), growth, V.Load(in c0, i)), ref z0, i);
            return default;
        }
    }
}
