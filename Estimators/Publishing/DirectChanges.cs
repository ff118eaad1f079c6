namespace SaeFast.Estimators;

/// <summary>The intervals of design-based changes, from those of their two estimates and the design's correlation of these.</summary>
/// <remarks>
/// Each side is √(a² + b² − 2r·ab), from the sides a and b of the two intervals that lead to it (Newcombe 1998; Zou and Donner 2008).
/// Student's quantiles in those are replaced by that of Satterthwaite's degrees of freedom.
/// </remarks>
internal static class DirectChanges
{
    /// <param name="run">The run.</param>
    /// <param name="values">The figures of its areas or groups.</param>
    /// <param name="changes">Those of their changes, which get their intervals here.</param>
    /// <param name="earlier">Each one's own in the period before.</param>
    /// <param name="samples">Their samples, if there is a survey.</param>
    public static void WriteIntervals(Estimation run, Figures values, Figures changes, int[] earlier, AreaSamples? samples)
    {
        // The skewness of two means cancels in their difference, but the bounds of a share or a quantile do not.
        bool isLopsided = run.AreProportions || run.Indicator is { Kind: Indicator.Form.Quantile };
        (double Below, double Above) Sides(int i)
        {
            double below = values.Estimates[i] - values.Lower[i];
            double above = values.Upper[i] - values.Estimates[i];
            return isLopsided ? (below, above) : (Math.Min(below, above), Math.Min(below, above));
        }

        double normal = MathNet.Numerics.Distributions.Normal.InvCDF(0, 1, (1 + run.Options.Level) / 2);
        foreach (int i in Enumerable.Range(0, earlier.Length).Where(i => earlier[i] >= 0))
        {
            int before = earlier[i];
            (double now, double then) = (values.Mse[i], values.Mse[before]);
            double variance = double.IsNaN(now + then) ? double.NaN : DirectEstimates.WithoutNoise(changes.Mse[i], Math.Sqrt(now + then));
            changes.Mse[i] = variance;

            double r = now * then > 0 ? Math.Clamp((now + then - variance) / (2 * Math.Sqrt(now * then)), -1, 1) : 0;
            (double ofNow, double ofThen) = samples is null || run.StudentFreedom is null
                ? (1, 1)
                : StudentFactors(run, samples, (i, now), (before, then));
            double Side(double a, double b) => run.HasUncentredVariances && !isLopsided && variance > 0
                ? normal * Math.Sqrt(variance)
                : Math.Sqrt(Math.Max(0, (a * a) + (b * b) - (2 * r * a * b)));
            changes.Lower[i] = changes.Estimates[i] - Side(ofNow * Sides(i).Below, ofThen * Sides(before).Above);
            changes.Upper[i] = changes.Estimates[i] + Side(ofNow * Sides(i).Above, ofThen * Sides(before).Below);
        }
    }

    /// <summary>Student's quantile for a change, over that for each of its two estimates.</summary>
    private static (double Now, double Then) StudentFactors(
        Estimation run, AreaSamples samples, (int Area, double Mse) now, (int Area, double Mse) then)
    {
        (double m, double n) = (samples.Direct.PsuCounts![now.Area], samples.Direct.PsuCounts[then.Area]);
        if (!(now.Mse * then.Mse > 0) || m < 2 || n < 2)
        {
            return (1, 1);
        }

        double share = now.Mse / (now.Mse + then.Mse);
        double apart = 1 / ((share * share / (m - 1)) + ((1 - share) * (1 - share) / (n - 1)));

        // A PSU that returns adds no degree of freedom, so with all of them back there are those of a paired t.
        int returning = PeriodCorrelations.Returning(samples, now.Area, then.Area).Count;
        double freedom = apart * (m + n - 1 - Math.Max(1, returning)) / (m + n - 2);

        StudentQuantiles student = StudentQuantiles.Of((1 + run.Options.Level) / 2);
        double quantile = student.At((int)Math.Max(1, Math.Round(freedom)));
        return (quantile / student.At((int)m - 1), quantile / student.At((int)n - 1));
    }
}
