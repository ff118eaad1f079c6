namespace SaeFast.Estimators;

/// <summary>Looks in a mixed model's residuals for the parts of the design that it leaves out.</summary>
internal static class IgnoredDesign
{
    /// <summary>
    /// Whether Σ(w − w̄)e is over 4 standard errors from 0 (after DuMouchel and Duncan 1983), with the areas as clusters. A few huge
    /// residuals among units that were certain to be drawn can hide it there, so from 2 errors on the design's own error is tried too.
    /// </summary>
    public static bool WeightsMatter(CountedUnits units, ReadOnlySpan<double> residuals)
    {
        double mean = Spans.Sum(units.Weights) / units.CountedCount;
        if (Spans.Dot(units.Weights, units.Weights) <= (1 + 1e-6) * mean * mean * units.CountedCount)
        {
            return false;
        }

        double[] sums = units.Sums(units.Weights, residuals);
        Spans.MultiplyAdd(units.Sums(units.Presence, residuals), -mean, sums, sums);
        double total = Spans.Sum(sums);
        double variance = Spans.Dot(sums, sums) - (total * total / sums.Length);
        return sums.Count(sum => sum != 0) >= 10 && total * total > 4 * variance
            && (total * total > 16 * variance || total * total > 16 * DesignVariance(units, residuals));
    }

    /// <summary>
    /// Whether the PSUs' sums of residuals vary a quarter more than independent ones would, and by over 4 standard errors.
    /// </summary>
    public static bool ClustersMatter(CountedUnits units, double[] residuals)
    {
        PsuIndex psus = units.Survey.Design.Psus;
        (double apart, double excess, double noise) = (0, 0, 0);
        for (int psu = 0; psus.PsuCount < units.Count && psu < psus.PsuCount; psu++)
        {
            (double sum, double squares, double fourths) = (0, 0, 0);
            foreach (int unit in psus.UnitsOfPsu(psu))
            {
                double e = residuals[unit] * units.Presence[unit];
                (sum, squares, fourths) = (sum + e, squares + (e * e), fourths + (e * e * e * e));
            }

            (apart, excess, noise) = (apart + squares, excess + (sum * sum) - squares, noise + (2 * ((squares * squares) - fourths)));
        }

        return excess > 0.25 * apart && excess * excess > 16 * noise;
    }

    /// <summary>That of Σwe. It is NaN if there are too few PSUs to trust it.</summary>
    private static double DesignVariance(CountedUnits units, ReadOnlySpan<double> residuals)
    {
        (SurveyDesign design, double[] terms) = (units.Survey.Design, new double[units.Count]);
        DesignCovariance covariance = new(design, 1);
        Spans.Multiply(units.Weights, residuals, terms);
        covariance.Add(0, terms.Length, terms);
        return design.Psus.PsuCount - design.Strata.Length >= 20 && covariance.Finish() is [> 0 and double variance]
            ? variance : double.NaN;
    }
}
