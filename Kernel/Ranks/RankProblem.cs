namespace SaeFast.Kernel;

/// <summary>
/// The 2M values of Čiginas (2020), eq. 14: for each of M ascending means, a normal random value around it and a fixed value at it.
/// Ranks count from 0 here, so the paper's even ranks are the odd ones.
/// </summary>
internal sealed class RankProblem
{
    /// <param name="means">The means, ascending.</param>
    /// <param name="deviations">The random values' standard deviations.</param>
    /// <param name="accuracy">How closely to compute. The default is exactly.</param>
    /// <param name="centre">What to take off the means. The default is the middle one.</param>
    public RankProblem(
        ReadOnlySpan<double> means, ReadOnlySpan<double> deviations, RankAccuracy? accuracy = null, double? centre = null)
    {
        Count = means.Length;
        Accuracy = accuracy ?? RankAccuracy.Exact;
        Centre = centre ?? means[Count / 2];
        Means = new double[Count];
        Deviations = new double[Count];

        // A narrower distribution would fall between two neighbouring doubles.
        double least = Math.Max(1e-13 * (means[^1] - means[0]), 1e-150);
        for (int i = 0; i < Count; i++)
        {
            Means[i] = means[i] - Centre;
            Deviations[i] = Math.Max(deviations[i], least);
            WidestDeviation = Math.Max(WidestDeviation, Deviations[i]);
        }
    }

    public int Count { get; }

    public RankAccuracy Accuracy { get; }

    /// <summary>The middle mean. Taking it off makes errors proportional to the means' spread instead of their size.</summary>
    public double Centre { get; }

    /// <summary>The means less <see cref="Centre"/>.</summary>
    public double[] Means { get; }

    public double[] Deviations { get; }

    public double WidestDeviation { get; }

    /// <summary>The number of means under y.</summary>
    public int CountBelow(double y)
    {
        int low = 0, high = Count;
        while (low < high)
        {
            int middle = (low + high) >>> 1;
            (low, high) = Means[middle] < y ? (middle + 1, high) : (low, middle);
        }

        return low;
    }
}
