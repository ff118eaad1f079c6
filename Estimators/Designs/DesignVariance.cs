using System.Runtime.CompilerServices;

namespace SaeFast.Estimators;

/// <summary>
/// The design variance of the weighted total of linearised values. A target gives those, calibration turns them into residuals, and each
/// stratum of each stage adds Factor × Σ(z − z̄)² of its PSUs' totals z.
/// </summary>
/// <remarks>
/// An area's values have a part in its own units, and may have a combination L′g of columns g over all units. The square is expanded as
/// V(own) + 2L′cov(g, own) + L′V(g)L, so that the time is linear in the units and in the areas.
/// </remarks>
internal static class DesignVariance
{
    /// <summary>The variance of each area's Σw(y − (H − offset)x), with the errors that the areas share.</summary>
    /// <param name="samples">The survey by area.</param>
    /// <param name="offsets">0 for an area's mean, and H for its total.</param>
    public static double[] OfAreas(AreaSamples samples, double[] offsets)
    {
        (SurveyDesign design, Survey survey, DirectEstimates direct) = (samples.Design, samples.Survey, samples.Direct);
        (double[] variances, OwnTerms? own) = (new double[offsets.Length], null);
        design.Both(AddOwn, FindShared);
        if (own is not null)
        {
            AddShared(design, own, variances);
        }

        return variances;

        void AddOwn()
        {
            foreach (Stage stage in design.Stages)
            {
                AreaCells cells = stage == design.Stages[0] ? samples.Cells : new(survey, stage.Psus, direct.Values, samples.EqualWeight);
                for (int i = 0; i < variances.Length; i++)
                {
                    variances[i] += OfOwn(stage, cells[i], offsets[i]);
                }
            }
        }

        void FindShared()
        {
            // A sum moves N̂ times as far as its mean.
            SharedErrors? shared = survey.Shared?.Times(direct.WeightSums!);
            if (shared is not null || design.Calibration is not null)
            {
                double[] terms = samples.Terms(offsets);
                shared = design.Calibration?.Residuals(survey.UnitAreas, variances.Length, terms, shared) ?? shared!;
                own = new(survey.UnitAreas, variances.Length, terms, shared);
            }
        }
    }

    /// <summary>The covariance matrix of some columns' totals. They hold the units' weighted values.</summary>
    public static double[] OfColumns(SurveyDesign design, params double[][] columns)
    {
        if (design.ReplicateWeights is not null)
        {
            return OfReplicates(design, UnitColumns.Of(columns));
        }

        double[][] residuals = design.Calibration is CalibratedWeights fit ? Array.ConvertAll(columns, fit.Residuals) : columns;
        return new SharedMoments(design, UnitColumns.Of(residuals), null).Covariance;
    }

    /// <summary>V(own) at one stage, from an area's cells. The PSUs with no unit there have totals of 0, and are counted at once.</summary>
    /// <param name="stage">The stage.</param>
    /// <param name="cells">The area's cells.</param>
    /// <param name="offset">0 for the area's mean, and H for its total.</param>
    /// <param name="copies">In a replicate, how many times each PSU counts. It is empty for the sample itself.</param>
    [MethodImpl(Simd.Hot)]
    public static double OfOwn(Stage stage, ReadOnlySpan<Cell> cells, double offset, ReadOnlySpan<double> copies = default)
    {
        (double variance, double total, double ofLone) = (0, 0, 0);
        for (int start = 0, end; start < cells.Length; start = end)
        {
            (double sum, double count) = (0, 0);
            for (end = start; end < cells.Length && cells[end].Stratum == cells[start].Stratum; end++)
            {
                double times = copies.IsEmpty ? 1 : copies[cells[end].Psu];
                sum += times * (cells[end].Residual + (offset * cells[end].Weight));
                count += times;
            }

            ref readonly Stratum stratum = ref stage.Strata[cells[start].Stratum];
            double centre = sum * stratum.Centring;
            double squares = (stratum.PsuCount - count) * centre * centre;
            foreach (ref readonly Cell cell in cells[start..end])
            {
                double deviation = cell.Residual + (offset * cell.Weight) - centre;
                squares += (copies.IsEmpty ? 1 : copies[cell.Psu]) * deviation * deviation;
            }

            variance += stratum.Factor * squares;
            total += sum;
            ofLone += stratum.Factor * stratum.LoneCentring * sum;
        }

        // The lone PSUs added z² above. This makes it (z − z̄)², also for those that lie outside the area.
        return Math.Max(0, variance + (total * ((stage.LoneSquares * total) - (2 * ofLone))));
    }

    private static void AddShared(SurveyDesign design, OwnTerms own, double[] variances)
    {
        SharedErrors shared = own.Shared;
        SharedMoments moments = new(design, shared.Columns, design.Weights, own);
        for (int i = 0; i < variances.Length; i++)
        {
            double whole = variances[i] + (2 * moments.Cross[i]) + SmallMatrix.Bilinear(shared.Of(i), moments.Covariance, shared.Of(i));

            // Where the parts cancel, what is left is rounding.
            variances[i] = whole < 1e-11 * variances[i] ? 0 : whole;
        }
    }

    private static double[] OfReplicates(SurveyDesign design, UnitColumns columns)
    {
        (double[] factors, double[] covariance) = (Covariates.Ones(design.UnitCount), new double[columns.Width * columns.Width]);
        double[] centre = columns.Totals(factors);
        double[][] totals = Array.ConvertAll(design.ReplicateWeights!, replicate =>
        {
            design.ToFactors(replicate, factors);
            return columns.Totals(factors);
        });
        for (int j = 0; design.ReplicateCenter == ReplicateCenter.Mean && j < centre.Length; j++)
        {
            centre[j] = totals.Where((_, r) => design.ScaleOfReplicate(r) > 0).Average(own => own[j]);
        }

        foreach ((int r, double[] own) in totals.Index())
        {
            Spans.MultiplyAdd(centre, -1, own, own);
            TinyMatrix.AddCrossProduct(own, own, 1, design.ScaleOfReplicate(r), covariance);
        }

        return covariance;
    }
}
