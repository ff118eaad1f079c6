namespace SaeFast.Kernel;

/// <summary>The inverse of the multinomial logit, whose base category has the predictor 0. With one predictor it is the logistic.</summary>
internal static class Softmax
{
    private const double Least = -300;

    /// <summary>Turns predictors η into probabilities, in place, and returns Σ weight·log(1 + Σexp η).</summary>
    /// <param name="columns">One whole column for each predictor.</param>
    /// <param name="weights">One for each row.</param>
    public static double Apply(Span<double> columns, ReadOnlySpan<double> weights) =>
        Elementwise.Sum(new Step(columns, weights.Length, weights), weights.Length);

    /// <summary>The same without the sum.</summary>
    public static void Apply(Span<double> columns, int rows) => Elementwise.Sum(new Step(columns, rows, []), rows);

    private readonly ref struct Step(Span<double> columns, int rows, ReadOnlySpan<double> weights) : IElementStep
    {
        private readonly nint length = columns.Length - (columns.Length % Math.Max(1, rows));
        private readonly bool sums = !weights.IsEmpty;
        private readonly ref double first = ref MemoryMarshal.GetReference(columns), w0 = ref MemoryMarshal.GetReference(weights);

        [MethodImpl(AggressiveInlining)]
        public V At<V>(nint i)
            where V : unmanaged, ILanes<V>
        {
            // Powers are taken from the largest predictor, so none overflows.
            V largest = 0.0;
            for (nint at = i; at < length; at += rows)
            {
                largest = V.Max(largest, V.Load(in first, at));
            }

            V total = VectorMath.Exp(V.Max(Least, 0.0 - largest));
            for (nint at = i; at < length; at += rows)
            {
                V power = VectorMath.Exp(V.Max(Least, V.Load(in first, at) - largest));
                V.Store(power, ref first, at);
                total += power;
            }

            V inverse = 1.0 / total;
            for (nint at = i; at < length; at += rows)
            {
                V.Store(V.Load(in first, at) * inverse, ref first, at);
            }

            return sums ? V.Load(in w0, i) * (VectorMath.Log(total) + largest) : default;
        }
    }
}
