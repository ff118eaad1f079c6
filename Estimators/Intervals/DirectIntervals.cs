using MathNet.Numerics.Distributions;

namespace SaeFast.Estimators;

/// <summary>
/// Intervals of a survey's weighted means of answers or of residuals. A low mean of skewed answers comes with a low variance, so they are
/// not symmetric.
/// </summary>
internal static class DirectIntervals
{
    public static (double[] Lower, double[] Upper) Of(Estimation run, AreaSamples samples)
    {
        (DirectEstimates direct, double chance) = (samples.Direct, (1 + run.Options.Level) / 2);
        (double[] lower, double[] upper) = (new double[run.Mse.Length], new double[run.Mse.Length]);
        (StudentQuantiles student, double normal) = (StudentQuantiles.Of(chance), Normal.InvCDF(0, 1, chance));
        double skewness = direct.AreProportions ? 0 : Skewness(samples);
        for (int i = 0; i < lower.Length; i++)
        {
            (double h, double m, bool isZero) = (run.Estimates[i], direct.PsuCounts![i], (run.Notes[i] & AreaNotes.ZeroVariance) != 0);
            (double t, double variance) = (student.At((int)Math.Max(1, m - 1)), run.Mse[i] * Shortfall(samples, i));
            if (isZero && run.Data.Direct.AreProportions)
            {
                (lower[i], upper[i]) = Wilson(Math.Clamp(h, 0, 1), normal * normal * KishOrPsus(direct, i));
            }
            else if (direct.AreProportions && variance > 0)
            {
                // On the effective sample size H(1 − H)/v (Korn and Graubard 1998).
                double quantile = samples.Design.Psus.IsClustered ? t : normal;
                (lower[i], upper[i]) = Wilson(h, quantile * quantile * variance / (h * (1 - h)));
            }
            else
            {
                // The far end moves out by the Edgeworth term of a studentised mean (Hall 1992). The near end stays where it is.
                double error = isZero ? double.NaN : t * Math.Sqrt(variance);
                double edgeworth = ((2 * normal * normal) + 1) / (6 * normal);
                double shift = variance > 0 ? Math.Clamp(skewness / Math.Sqrt(m), -1, 1) * edgeworth * error : 0;
                (lower[i], upper[i]) = (h - error + Math.Min(0, shift), h + error + Math.Max(0, shift));

                // Residuals of answers that all agree vary only with the predictions, and say nothing of the cases that were missed.
                if (run.Data.Direct is { AreProportions: true } own && own.Values[i] is 0 or 1 && variance > 0)
                {
                    (double least, double most) = Wilson(own.Values[i], normal * normal * KishOrPsus(direct, i));
                    (lower[i], upper[i]) = (Math.Min(lower[i], least), Math.Max(upper[i], most));
                }
            }
        }

        return (lower, upper);
    }

    /// <summary>Wilson's intervals of proportions from a table.</summary>
    public static (double[] Lower, double[] Upper) OfEffectiveSizes(Estimation run, double[] sizes)
    {
        double normal = run.MseMethod == MseMethod.None ? double.NaN : Normal.InvCDF(0, 1, (1 + run.Options.Level) / 2);
        (double Lower, double Upper)[] ends = [.. run.Estimates.Zip(sizes, (h, size) => Wilson(h, normal * normal / size))];
        return (Array.ConvertAll(ends, own => own.Lower), Array.ConvertAll(ends, own => own.Upper));
    }

    /// <summary>The reciprocal of the effective sample size where all answers agree: Kish's, or the number of PSUs.</summary>
    public static double KishOrPsus(DirectEstimates direct, int area) =>
        Math.Max(direct.Concentrations![area], 1 / direct.PsuCounts![area]);

    /// <summary>Wilson's interval of a proportion, given the squared quantile over the effective sample size.</summary>
    public static (double Lower, double Upper) Wilson(double h, double ratio)
    {
        double centre = h + (ratio * (0.5 - h) / (1 + ratio));
        double half = Math.Sqrt(ratio * ((h * (1 - h)) + (ratio / 4))) / (1 + ratio);
        return (Math.Min(h, centre - half), Math.Max(h, centre + half));
    }

    /// <summary>An area's m PSUs call for the factor m/(m − 1), where the design's variance has only their strata's.</summary>
    private static double Shortfall(AreaSamples samples, int area)
    {
        ReadOnlySpan<Cell> cells = samples.Cells[area];
        double kept = cells.Length;
        foreach (ref readonly Cell cell in samples.Given is null ? cells : [])
        {
            kept -= samples.Design.Strata[cell.Stratum].Centring;
        }

        return Math.Max(1, kept / Math.Max(1, cells.Length - 1));
    }

    /// <summary>That of a PSU's residual, pooled over the areas, since an area's own few would miss the rare large ones.</summary>
    private static double Skewness(AreaSamples samples)
    {
        (double squares, double cubes, double count) = (0, 0, 0);
        for (int i = 0; i < samples.Direct.Values.Length; i++)
        {
            (double m, double mean) = (samples.Direct.PsuCounts![i], samples.Direct.WeightSums![i] / samples.Direct.PsuCounts[i]);
            foreach (ref readonly Cell cell in m > 2 && double.IsFinite(samples.Direct.Values[i]) ? samples.Cells[i] : [])
            {
                double r = cell.Residual / mean;
                (squares, cubes, count) = (squares + (r * r * m / (m - 1)), cubes + (r * r * r * m * m / ((m - 1) * (m - 2))), count + 1);
            }
        }

        return squares > 0 ? cubes / squares / Math.Sqrt(squares / count) : 0;
    }
}
