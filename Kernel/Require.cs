namespace SaeFast.Kernel;

/// <summary>Checks on the spans that callers pass to public functions.</summary>
internal static class Require
{
    public static void Finite(ReadOnlySpan<double> values, [CallerArgumentExpression(nameof(values))] string name = "") =>
        AtLeast(values, double.MinValue, "finite", name);

    public static void NotNegative(ReadOnlySpan<double> values, [CallerArgumentExpression(nameof(values))] string name = "") =>
        AtLeast(values, 0, "finite and not negative", name);

    public static void Positive(ReadOnlySpan<double> values, [CallerArgumentExpression(nameof(values))] string name = "") =>
        AtLeast(values, double.Epsilon, "finite and positive", name);

    private static void AtLeast(ReadOnlySpan<double> values, double least, string rule, string name)
    {
        for (int i = 0; i < values.Length; i++)
        {
            if (!(values[i] >= least && values[i] <= double.MaxValue))
            {
                throw new ArgumentException(FormattableString.Invariant($"Element {i} is {values[i]}, but must be {rule}."), name);
            }
        }
    }
}
