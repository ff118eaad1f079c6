namespace SaeFast.Estimators;

/// <summary>The design covariance of sums over the whole sample.</summary>
internal static class DesignCovariance
{
    /// <param name="design">The design.</param>
    /// <param name="count">The number of sums.</param>
    /// <param name="terms">Gives one sum's weighted terms, one for each unit.</param>
    public static double[] OfSums(SurveyDesign design, int count, Func<int, double[]> terms)
    {
        int rows = design.ReplicateWeights?.Length ?? design.Psus.PsuCount;
        double[] deviations = new double[checked(rows * count)], factors = new double[rows], covariance = new double[count * count];
        Array.Fill(factors, design.ReplicateScale);
        foreach (Stratum stratum in design.Strata)
        {
            factors.AsSpan(stratum.FirstPsu, stratum.PsuCount).Fill(stratum.Factor);
        }

        for (int j = 0; j < count; j++)
        {
            if (design.ReplicateWeights is double[][] replicates)
            {
                double[] values = [.. terms(j).Zip(design.Weights!, (term, weight) => weight > 0 ? term / weight : 0)];
                double sum = Spans.Dot(values, design.Weights);
                Array.ConvertAll(replicates, weights => Spans.Dot(values, weights) - sum).CopyTo(deviations, j * rows);
            }
            else
            {
                CentredTotals(design, terms(j), deviations.AsSpan(j * rows, rows));
            }
        }

        CrossProducts.Weighted(deviations, count, factors, covariance);
        return covariance;
    }

    private static void CentredTotals(SurveyDesign design, double[] terms, Span<double> totals)
    {
        for (int psu = 0; psu < totals.Length; psu++)
        {
            foreach (int unit in design.Psus.UnitsOfPsu(psu))
            {
                totals[psu] += terms[unit];
            }
        }

        foreach (Stratum stratum in design.Strata)
        {
            Span<double> own = totals.Slice(stratum.FirstPsu, stratum.PsuCount);
            double centre = Spans.Sum(own) * stratum.Centring;
            foreach (ref double total in own)
            {
                total -= centre;
            }
        }
    }
}
