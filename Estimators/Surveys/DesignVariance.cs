namespace SaeFast.Estimators;

/// <summary>
/// The design variance of a sum of the units' weighted values z: over the strata, Factor × Σ(z − z̄)² of their PSUs' totals. A lone PSU
/// that is centred is measured from the mean of all PSUs.
/// </summary>
/// <remarks>
/// An area's z has a part in its own units, and may have one that is a combination L′g of columns g over all units. The square is
/// expanded as V(own) + 2L′cov(g, own) + L′V(g)L, so that the time is linear in the units and in the areas.
/// </remarks>
internal sealed class DesignVariance
{
    private const int BlockPsus = 256;

    private readonly SurveyDesign design;
    private readonly UnitColumns columns;
    private readonly double[] covariance, deviations, block, blockFactors;
    private int blockCount;

    private DesignVariance(SurveyDesign design, UnitColumns columns)
    {
        (this.design, this.columns) = (design, columns);
        (covariance, deviations) = (new double[columns.Width * columns.Width], new double[columns.Width]);
        (block, blockFactors) = (new double[columns.Width * BlockPsus], new double[BlockPsus]);
    }

    /// <summary>Takes a PSU's units, its stratum's factor, and its columns' totals less their centre.</summary>
    private delegate void PsuVisitor(ReadOnlySpan<int> units, Stratum stratum, double[] deviations);

    /// <summary>
    /// V(own) for z = w(y − H + offset) in one area's cells. The PSUs with no unit there have totals of 0, and are counted at once.
    /// </summary>
    /// <param name="design">The design.</param>
    /// <param name="cells">The area's cells.</param>
    /// <param name="offset">0 for the area's mean, and H for its total.</param>
    /// <param name="copies">In a replicate, how many times each PSU counts. It is empty for the sample itself.</param>
    [System.Runtime.CompilerServices.MethodImpl(Simd.Hot)]
    public static double OfOwn(SurveyDesign design, ReadOnlySpan<Cell> cells, double offset, ReadOnlySpan<double> copies = default)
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

            Stratum stratum = design.Strata[cells[start].Stratum];
            double centre = sum * stratum.Centring;
            double squares = (stratum.PsuCount - count) * centre * centre;
            foreach (ref readonly Cell cell in cells[start..end])
            {
                double deviation = cell.Residual + (offset * cell.Weight) - centre;
                squares += (copies.IsEmpty ? 1 : copies[cell.Psu]) * deviation * deviation;
            }

            variance += stratum.Factor * squares;
            total += sum;
            ofLone += stratum.PsuCount == 1 ? stratum.Factor * sum : 0;
        }

        // The lone PSUs added z² above. This makes it (z − z̄)², also for those that lie outside the area.
        double mean = total / design.Psus.PsuCount;
        return Math.Max(0, variance + (mean * ((design.LoneFactor * mean) - (2 * ofLone))));
    }

    /// <summary>V(g), the covariance matrix of the columns' totals.</summary>
    public static double[] OfColumns(SurveyDesign design, UnitColumns columns) =>
        new DesignVariance(design, columns).Sum((_, _, _) => { });

    /// <summary>Adds the shared part to each area's V(own).</summary>
    /// <param name="design">The design.</param>
    /// <param name="areas">Each unit's area, or −1.</param>
    /// <param name="own">Each unit's z in its area.</param>
    /// <param name="shared">The columns g and the areas' L.</param>
    /// <param name="variances">The areas' variances.</param>
    public static void AddShared(SurveyDesign design, int[] areas, double[] own, SharedErrors shared, double[] variances)
    {
        (double[] cross, double[] ofLone) = (new double[variances.Length], new double[shared.Columns.Width]);
        double[] covariance = new DesignVariance(design, shared.Columns).Sum((units, stratum, deviations) =>
        {
            (int latest, double product) = (Survey.NoArea, 0);
            foreach (int unit in units)
            {
                if (areas[unit] is int area and >= 0)
                {
                    product = area == latest ? product : Spans.Dot(shared.Of(latest = area), deviations);
                    cross[area] += stratum.Factor * own[unit] * product;
                }
            }

            Spans.MultiplyAdd(stratum.PsuCount == 1 ? deviations : [], stratum.Factor, ofLone, ofLone);
        });

        // The deviations of a stratum add up to 0, so only in a lone PSU does the own total need its centre.
        for (int unit = 0; design.LoneFactor > 0 && unit < own.Length; unit++)
        {
            if (areas[unit] is int area and >= 0)
            {
                cross[area] -= own[unit] / design.Psus.PsuCount * Spans.Dot(shared.Of(area), ofLone);
            }
        }

        for (int i = 0; i < variances.Length; i++)
        {
            double whole = variances[i] + (2 * cross[i]) + SmallMatrix.Bilinear(shared.Of(i), covariance, shared.Of(i));

            // Where the parts cancel, what is left is rounding.
            variances[i] = whole < 1e-11 * variances[i] ? 0 : whole;
        }
    }

    private double[] Sum(PsuVisitor visit)
    {
        if (design.ReplicateWeights is null)
        {
            AddStrata(visit);
        }

        double[] whole = design.ReplicateWeights is null ? [] : columns.Totals(Covariates.Ones(design.UnitCount));
        for (int r = 0; r < design.ReplicateWeights?.Length; r++)
        {
            Spans.MultiplyAdd(whole, -1, columns.Totals(design.FactorsOf(r, new double[design.UnitCount])), deviations);
            Add(design.ReplicateScale);
        }

        Flush();
        return covariance;
    }

    private void AddStrata(PsuVisitor visit)
    {
        PsuIndex psus = design.Psus;
        double[] overall = design.LoneFactor > 0 ? columns.Totals(Covariates.Ones(design.UnitCount)) : [];
        double[] start = new double[columns.Width];
        for (int h = 0; h < design.Strata.Length; h++)
        {
            Stratum stratum = design.Strata[h];
            if (stratum.Factor == 0)
            {
                continue;
            }

            // Each PSU's deviations start at minus the centre.
            Array.Clear(start);
            foreach (int unit in psus.UnitsOfStratum(h))
            {
                columns.AddRow(unit, -stratum.Centring, start);
            }

            Spans.Scale(stratum.PsuCount == 1 ? overall : [], -1.0 / psus.PsuCount, start);
            for (int psu = stratum.FirstPsu; psu < stratum.FirstPsu + stratum.PsuCount; psu++)
            {
                start.CopyTo(deviations, 0);
                foreach (int unit in psus.UnitsOfPsu(psu))
                {
                    columns.AddRow(unit, 1, deviations);
                }

                visit(psus.UnitsOfPsu(psu), stratum, deviations);
                Add(stratum.Factor);
            }
        }
    }

    /// <summary>Adds the deviations' products to the covariance, a block of PSUs at a time.</summary>
    private void Add(double factor)
    {
        for (int j = 0; j < deviations.Length; j++)
        {
            block[(j * BlockPsus) + blockCount] = deviations[j];
        }

        blockFactors[blockCount++] = factor;
        if (blockCount == BlockPsus)
        {
            Flush();
        }
    }

    private void Flush()
    {
        double[] part = new double[covariance.Length];
        blockFactors.AsSpan(blockCount).Clear();
        CrossProducts.Weighted(block, columns.Width, blockFactors, part);
        Spans.MultiplyAdd(part, 1, covariance, covariance);
        blockCount = 0;
    }
}
