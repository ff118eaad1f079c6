using static SaeFast.Kernel.Elementwise;

namespace SaeFast.Kernel;

/// <summary>
/// A predictor with a normal prior of mean μ and variance A, and a normal datum m of precision w, has a normal posterior. Its precision is
/// 1/A + w, and its mean μ + γ(m − μ), where γ = Aw/(1 + Aw). These functions go between a predictor and its standard score there.
/// </summary>
internal static class ChainMoves
{
    public static void Expand(
        ReadOnlySpan<double> means, double variance, double[] data, double[] precisions, ReadOnlySpan<double> scores,
        Span<double> predictors) =>
        Sum(new Step(means, variance, data, precisions, scores, predictors, true), data.Length);

    public static void Standardise(
        ReadOnlySpan<double> means, double variance, double[] data, double[] precisions, ReadOnlySpan<double> predictors,
        Span<double> scores) =>
        Sum(new Step(means, variance, data, precisions, predictors, scores, false), data.Length);

    private readonly ref struct Step(
        ReadOnlySpan<double> means, double variance, double[] data, double[] precisions, ReadOnlySpan<double> from,
        Span<double> to, bool expands)
        : IElementStep
    {
        private readonly ref double mu0 = ref Start(means, data.Length), m0 = ref Start(data, data.Length);
        private readonly ref double w0 = ref Start(precisions, data.Length);
        private readonly ref double from0 = ref Start(from, data.Length), to0 = ref Start(to, data.Length);

        [MethodImpl(AggressiveInlining)]
        public V At<V>(nint i)
            where V : unmanaged, ILanes<V>
        {
            V mu = V.Load(in mu0, i), w = V.Load(in w0, i), spread = variance / V.MultiplyAdd(w, variance, 1.0);
            V centre = V.MultiplyAdd(spread * w, V.Load(in m0, i) - mu, mu), value = V.Load(in from0, i), deviation = V.Sqrt(spread);
            V.Store(expands ? V.MultiplyAdd(deviation, value, centre) : (value - centre) / deviation, ref to0, i);
            return default;
        }
    }
}
