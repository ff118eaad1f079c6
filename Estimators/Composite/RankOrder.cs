namespace SaeFast.Estimators;

/// <summary>The sampled areas in ascending order of S. Areas whose S agree to 12 digits form a tie, and share one value.</summary>
internal sealed class RankOrder
{
    private readonly int[] tieEnds;

    public RankOrder(SyntheticFit fit)
    {
        (Areas, Means, tieEnds) = (new int[fit.SampledCount], new double[fit.SampledCount], new int[fit.SampledCount]);
        for (int i = 0, position = 0; position < Areas.Length; i++)
        {
            if (fit.IsSampled(i))
            {
                (Areas[position], Means[position++]) = (i, fit.Values[i]);
            }
        }

        Array.Sort(Means, Areas);
        double tolerance = 1e-12 * Math.Max(Math.Abs(Means[0]), Math.Abs(Means[^1]));
        for (int start = 0, end; start < Means.Length; start = end)
        {
            for (end = start + 1; end < Means.Length && Means[end] - Means[start] <= tolerance; end++)
            {
                Means[end] = Means[start];
            }

            Array.Sort(Areas, start, end - start);
            tieEnds.AsSpan(start..end).Fill(end);
        }
    }

    /// <summary>The area at each position.</summary>
    public int[] Areas { get; }

    /// <summary>S at each position.</summary>
    public double[] Means { get; }

    /// <summary>The position after the last one that ties with this one.</summary>
    public int TieEnd(int position) => tieEnds[position];

    /// <summary>A value of each area, by position.</summary>
    public double[] Arrange(ReadOnlySpan<double> byArea)
    {
        double[] byPosition = new double[Areas.Length];
        for (int position = 0; position < byPosition.Length; position++)
        {
            byPosition[position] = byArea[Areas[position]];
        }

        return byPosition;
    }

    /// <summary>Gives each sampled area the mean of its tie's values.</summary>
    public void Scatter(double[] byPosition, double[] byArea)
    {
        for (int start = 0, end; start < byPosition.Length; start = end)
        {
            end = tieEnds[start];
            double sum = 0;
            foreach (double value in byPosition.AsSpan(start..end))
            {
                sum += value;
            }

            foreach (int area in Areas.AsSpan(start..end))
            {
                byArea[area] = sum / (end - start);
            }
        }
    }
}
