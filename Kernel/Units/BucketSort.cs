namespace SaeFast.Kernel;

/// <summary>
/// Sorts finite values in about linear time if their density is smooth, as that of normal draws is. It serves one thread.
/// </summary>
internal sealed class BucketSort(int capacity)
{
    private const int LongestInsertion = 24;

    private readonly int[] ends = new int[capacity + 2], buckets = new int[capacity];
    private readonly double[] copy = new double[capacity];

    /// <summary>Sorts the values in place, and writes their weights in the same order.</summary>
    [MethodImpl(Simd.Hot)]
    public void Sort(Span<double> values, ReadOnlySpan<double> weights, Span<double> sortedWeights)
    {
        (double least, double most) = (double.MaxValue, double.MinValue);
        foreach (double value in values)
        {
            (least, most) = (double.MinNative(least, value), double.MaxNative(most, value));
        }

        Span<int> next = ends.AsSpan(0, values.Length + 2);
        double scale = double.IsFinite(values.Length / (most - least)) ? values.Length / (most - least) : 0;
        next.Clear();
        values.CopyTo(copy);
        int fullest = 0;
        for (int k = 0; k < values.Length; k++)
        {
            fullest = Math.Max(fullest, ++next[(buckets[k] = (int)((values[k] - least) * scale)) + 1]);
        }

        for (int bucket = 1; bucket < next.Length; bucket++)
        {
            next[bucket] += next[bucket - 1];
        }

        for (int k = 0; k < values.Length; k++)
        {
            int at = next[buckets[k]]++;
            (values[at], sortedWeights[at]) = (copy[k], weights[k]);
        }

        for (int bucket = 0, start = 0; fullest > LongestInsertion && bucket <= values.Length; start = next[bucket++])
        {
            values[start..next[bucket]].Sort(sortedWeights[start..next[bucket]]);
        }

        for (int k = 1; k < values.Length; k++)
        {
            (double value, double weight, int at) = (values[k], sortedWeights[k], k);
            for (; at > 0 && values[at - 1] > value; at--)
            {
                (values[at], sortedWeights[at]) = (values[at - 1], sortedWeights[at - 1]);
            }

            (values[at], sortedWeights[at]) = (value, weight);
        }
    }
}
