namespace SaeFast.Simulation;

/// <summary>How one run's estimates compare with the true values as a set, over the areas that have an estimate.</summary>
internal static class Ensembles
{
    public const int Count = 4;

    /// <summary>Writes the measures from <see cref="Measure.Spread"/> on. Both lists are sorted in place.</summary>
    public static void Compare(Span<double> estimates, Span<double> truths, Span<double> measures)
    {
        (double largest, double distance) = (0, 0);
        for (int k = 0; k < truths.Length; k++)
        {
            largest = Math.Max(largest, Math.Abs((estimates[k] / truths[k]) - 1));
        }

        estimates.Sort();
        truths.Sort();
        for (int k = 0; k < truths.Length; k++)
        {
            distance += Math.Abs((estimates[k] / truths[k]) - 1);
        }

        (measures[0], measures[1]) = (Math.Sqrt(Squares(estimates) / Squares(truths)), distance / truths.Length);
        (measures[2], measures[3]) = (((estimates[^1] - estimates[0]) / (truths[^1] - truths[0])) - 1, largest);
    }

    private static double Squares(ReadOnlySpan<double> values)
    {
        (double mean, double sum) = (Spans.Sum(values) / values.Length, 0);
        foreach (double value in values)
        {
            sum += (value - mean) * (value - mean);
        }

        return sum;
    }
}
