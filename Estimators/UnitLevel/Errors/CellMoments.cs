namespace SaeFast.Estimators;

/// <summary>
/// All that a linear model needs of the units that one PSU has in one area. A replicate that gives a PSU one factor is then fitted from
/// these cells, without a pass over the units.
/// </summary>
/// <remarks>
/// Write v = [x, r, z] for a unit, where r = y − x′β̂ is taken off to keep the digits. A cell's row holds the lower triangle of Σavv′ under
/// the fit's weights a, then Σwv under the survey's, and last Σa, Σw and Σwy.
/// </remarks>
internal sealed class CellMoments
{
    private readonly UnitFit fit;
    private readonly Work work;
    private readonly int p, q, size, triangle, width;

    // The cells are in the order of the areas.
    private readonly int[] firstCell, cellPsus;
    private readonly double[] rows;

    private CellMoments(UnitFit fit, int[] firstCell, int[] cellPsus, int[] cellOfUnit, Work work)
    {
        (this.fit, this.firstCell, this.cellPsus, this.work) = (fit, firstCell, cellPsus, work);
        (p, q) = (fit.Sample.Common.Count, fit.Sample.Local.Count);
        (size, width) = (p + 1 + q, Width(fit.Sample));
        triangle = size * (size + 1) / 2;
        rows = new double[cellPsus.Length * width];
        double[] shifted = new double[UnitSample.BlockRows];
        foreach (ModelRows block in fit.Sample.Blocks)
        {
            Span<double> r = shifted.AsSpan(0, block.Count);
            fit.Sample.CommonPart(fit.Solution.Effects.Common, block, r);
            Spans.MultiplyAdd(r, -1, block.Of(fit.Answers[0]), r);
            Add(block, r, cellOfUnit.AsSpan(block.Start, block.Count));
        }
    }

    /// <summary>Null if the model or the replicates need the units themselves, or if the cells would take more room than those.</summary>
    public static CellMoments? Of(UnitFit fit, UnitReplicates replicates, Work work)
    {
        UnitSample sample = fit.Sample;
        if (!replicates.GroupsArePsus || fit.Solver is not LinearSolver || sample.Clusters is not null)
        {
            return null;
        }

        // Each area's PSUs are met in order, so a cell is new whenever the PSU is.
        (PsuIndex psus, int[] areas) = (replicates.Design.Psus, sample.Outcomes[0].Areas);
        int[] firstCell = new int[sample.AreaCount + 1], lastPsu = new int[sample.AreaCount], cellOfUnit = new int[areas.Length];
        Array.Fill(lastPsu, -1);
        foreach (int unit in psus.Units)
        {
            (int area, int psu) = (areas[unit], replicates.Groups[unit]);
            firstCell[area + 1] += lastPsu[area] == psu ? 0 : 1;
            (lastPsu[area], cellOfUnit[unit]) = (psu, firstCell[area + 1] - 1);
        }

        for (int area = 0; area < sample.AreaCount; area++)
        {
            firstCell[area + 1] += firstCell[area];
        }

        int[] cellPsus = new int[firstCell[^1]];
        for (int unit = 0; unit < areas.Length; unit++)
        {
            cellPsus[cellOfUnit[unit] += firstCell[areas[unit]]] = replicates.Groups[unit];
        }

        long room = Math.Min(Array.MaxLength, 2L * areas.Length * (sample.Common.Count + sample.Local.Count + 2));
        return (long)Math.Max(cellPsus.Length, sample.AreaCount) * Width(sample) <= room
            ? new(fit, firstCell, cellPsus, cellOfUnit, work)
            : null;
    }

    /// <summary>For one thread: a replicate's fit and sums, from its PSUs' factors.</summary>
    public Func<double[], (Solution?, ModelSums[]?)[]> NewRefit()
    {
        LinearSolver solver = new(fit.Sample, work);
        (double[] ofCells, double[] ofAreas) = (new double[cellPsus.Length], new double[fit.Sample.AreaCount * width]);
        return factors =>
        {
            SumAreas(factors, ofCells, ofAreas);
            Solution? refit = solver.Solve(fit.Solution, (total, information, crossed) => Fill(ofAreas, total, information, crossed));
            return [(refit, refit is null ? null : [Sums(ofAreas, refit.Effects)])];
        };
    }

    /// <summary>A whole number of vectors.</summary>
    private static int Width(UnitSample sample)
    {
        int size = sample.Common.Count + 1 + sample.Local.Count;
        return ((size * (size + 3) / 2) + 3 + Simd.WidestCount - 1) & -Simd.WidestCount;
    }

    private static int At(int row, int column) => row < column ? At(column, row) : (row * (row + 1) / 2) + column;

    [System.Runtime.CompilerServices.MethodImpl(Simd.Hot)]
    private void Add(ModelRows block, ReadOnlySpan<double> r, ReadOnlySpan<int> cells)
    {
        CountedUnits units = fit.Sample.Outcomes[0];
        ReadOnlySpan<double> fitting = block.Of(fit.Sample.FittingWeights[0]);
        ReadOnlySpan<double> weights = block.Of(units.Weights), y = block.Of(units.Answers);
        Span<double> v = stackalloc double[size];
        for (int k = 0; k < cells.Length; k++)
        {
            for (int j = 0; j < size; j++)
            {
                v[j] = j < p ? block.X[(j * block.Count) + k] : j == p ? r[k] : block.Z[((j - p - 1) * block.Count) + k];
            }

            Span<double> row = rows.AsSpan(cells[k] * width, width);
            for (int j = 0, at = 0; j < size; j++)
            {
                double weighted = fitting[k] * v[j];
                foreach (double other in v[..(j + 1)])
                {
                    row[at++] += weighted * other;
                }

                row[triangle + j] += weights[k] * v[j];
            }

            row[triangle + size] += fitting[k];
            row[triangle + size + 1] += weights[k];
            row[triangle + size + 2] += weights[k] * y[k];
        }
    }

    [System.Runtime.CompilerServices.MethodImpl(Simd.Hot)]
    private void SumAreas(double[] factors, double[] ofCells, double[] ofAreas)
    {
        for (int cell = 0; cell < ofCells.Length; cell++)
        {
            ofCells[cell] = factors[cellPsus[cell]];
        }

        for (int area = 0; area + 1 < firstCell.Length; area++)
        {
            (int first, int end) = (firstCell[area], firstCell[area + 1]);
            Blocks.Combine(ofCells.AsSpan(first..end), rows.AsSpan(first * width), 1, 0, ofAreas.AsSpan(area * width, width));
        }
    }

    private double Fill(double[] ofAreas, double[] total, double[] information, double[] crossed)
    {
        int areas = fit.Sample.AreaCount;
        double[] all = new double[width];
        Blocks.Combine(Covariates.Ones(areas), ofAreas, 1, 0, all);
        for (int at = 0; at < total.Length; at++)
        {
            total[at] = all[At(at / (p + 1), at % (p + 1))];
        }

        void CopyColumn(int from, Span<double> column)
        {
            for (int area = 0; area < areas; area++)
            {
                column[area] = ofAreas[(area * width) + from];
            }
        }

        for (int m = 0; m < q; m++)
        {
            for (int j = 0; j < size; j++)
            {
                CopyColumn(At(p + 1 + m, j), j <= p
                    ? crossed.AsSpan(((m * (p + 1)) + j) * areas)
                    : information.AsSpan(((m * q) + j - p - 1) * areas));
            }
        }

        return all[triangle + size];
    }

    /// <summary>Σwe = Σwr − (β − β̂)′Σwx − u′Σwz in each area.</summary>
    [System.Runtime.CompilerServices.MethodImpl(Simd.Hot)]
    private ModelSums Sums(double[] ofAreas, Effects effects)
    {
        int areas = fit.Sample.AreaCount;
        ModelSums sums = new([], new double[areas], new double[areas], new double[areas]);
        for (int area = 0; area < areas; area++)
        {
            ReadOnlySpan<double> own = ofAreas.AsSpan((area * width) + triangle, size + 3);
            double residuals = own[p];
            for (int j = 0; j < p; j++)
            {
                residuals -= (effects.Common[j] - fit.Solution.Effects.Common[j]) * own[j];
            }

            for (int m = 0; m < q; m++)
            {
                residuals -= effects.Local[(m * areas) + area] * own[p + 1 + m];
            }

            (sums.Residuals[area], sums.WeightSums[area], sums.Direct[area]) = (residuals, own[size + 1], own[size + 2] / own[size + 1]);
        }

        return sums;
    }
}
