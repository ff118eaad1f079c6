namespace SaeFast.Estimators;

/// <summary>
/// The weights that a GREG estimator implies under a linear model with common coefficients. An area's total gives unit k the weight
/// w(1 + (X − X̂)′T⁻¹x/c) if k is in the area, where X̂ estimates the area's totals X of the covariates, c is the unit's relative variance
/// and T = Σwxx′/c (Lehtonen et al. 2003).
/// </summary>
internal static class RegressionWeights
{
    /// <summary>Counts the units whose weight is negative in their own area's total, and in that of all areas.</summary>
    public static void Report(Estimation run, UnitFit fit)
    {
        if (fit.Sample is not { IsLinear: true, Local.Count: 0 })
        {
            return;
        }

        int[] counts = fit.Shared("negative weights", null, () => Count(fit, run.Data.Areas.Sizes!));
        (run.Parameters["negative_weights"], run.Parameters["negative_weights_in_areas"]) = (counts[0], counts[1]);
        if (counts.Sum() > 0)
        {
            run.Warn(Problem.NegativeRegressionWeights, Invariant(
                $"It implies negative weights: for {counts[0]} units in the total of all areas, and for {counts[1]} in their own area's."));
        }
    }

    private static int[] Count(UnitFit fit, double[] sizes)
    {
        (UnitSample sample, int p, int areas) = (fit.Sample, fit.Sample.Common.Count, sizes.Length);
        double[] weights = sample.Outcomes[0].Weights;
        double[] fitting = sample.Model.UnitVariances ? sample.Covariates.OverVariances(weights) : weights;

        // Each column's X̂ − X, for one area after another, and T.
        (double[] gaps, double[] products, double[] part) = (new double[p * areas], new double[p * p], new double[p * p]);
        foreach (ModelRows rows in sample.Blocks)
        {
            CrossProducts.Weighted(rows.X.AsSpan(0, p * rows.Count), p, rows.Of(fitting), part);
            Spans.MultiplyAdd(part, 1, products, products);
            for (int j = 0; j < p; j++)
            {
                Grouped.AddProducts(rows.Areas, rows.Of(weights), rows.Common(j), gaps.AsSpan(j * areas, areas));
            }
        }

        for (int at = 0; at < gaps.Length; at++)
        {
            gaps[at] -= sizes[at % areas] * fit.AreaRows.X[at];
        }

        double[] slopes = new double[gaps.Length], own = new double[UnitSample.BlockRows], whole = new double[own.Length];
        TinyMatrix.Product(CalibrationSearch.Inverse(products, p), gaps, p, slopes);
        double[] national = [.. slopes.Chunk(areas).Select(column => Spans.Sum(column))];
        int[] counts = [0, 0];
        foreach (ModelRows rows in sample.Blocks)
        {
            Array.Clear(own);
            sample.CommonPart(national, rows, whole);
            for (int j = 0; j < p; j++)
            {
                Grouped.MultiplyAdd(rows.Areas, slopes.AsSpan(j * areas, areas), rows.Common(j), own.AsSpan(0, rows.Count));
            }

            AddNegative(rows.Of(weights), rows.Of(fitting), whole, own, counts);
        }

        return counts;
    }

    [System.Runtime.CompilerServices.MethodImpl(Simd.Hot)]
    private static void AddNegative(ReadOnlySpan<double> weights, ReadOnlySpan<double> fitting, double[] whole, double[] own, int[] counts)
    {
        (int ofAll, int ofOwn) = (0, 0);
        for (int k = 0; k < weights.Length; k++)
        {
            ofAll += weights[k] < fitting[k] * whole[k] ? 1 : 0;
            ofOwn += weights[k] < fitting[k] * own[k] ? 1 : 0;
        }

        (counts[0], counts[1]) = (counts[0] + ofAll, counts[1] + ofOwn);
    }
}
