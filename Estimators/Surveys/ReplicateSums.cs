namespace SaeFast.Estimators;

/// <summary>The direct estimates of one bootstrap replicate, from the cells and the PSUs' factors.</summary>
/// <remarks>
/// A factor counts as that many copies of the PSU. So it enters sums of squares once, not squared, and the replicate's
/// variances estimate the same thing as the sample's.
/// </remarks>
internal sealed class ReplicateSums
{
    private readonly AreaSamples samples;
    private readonly AreaCells cells;

    // Where each PSU's factor stands among those that are drawn.
    private readonly int[] places;

    public ReplicateSums(AreaSamples samples)
    {
        (this.samples, cells) = (samples, samples.Cells);
        PsuIndex psus = samples.Design.Psus;
        places = [.. Enumerable.Range(0, psus.PsuCount)];
        if (psus.IsClustered)
        {
            return;
        }

        // Units without a cluster code have no name. Placing them by their values keeps the file's row order out of the draws.
        cells = cells.Copy();
        double[]? shared = samples.Survey.Shared?.Columns.Slots[0].Values;
        (int, double, double, double) Key(Cell cell) => (cell.Stratum, cell.Weight, cell.Residual, shared?[psus.Units[cell.Psu]] ?? 0);
        int[] unused = psus.FirstPsu[..^1];
        for (int area = 0; area < samples.Direct.Values.Length; area++)
        {
            Span<Cell> own = cells[area];
            own.Sort((a, b) => Key(a).CompareTo(Key(b)));
            foreach (ref Cell cell in own)
            {
                cell.Psu = places[cell.Psu] = unused[cell.Stratum]++;
            }
        }

        // The units outside all areas, as those outside a subpopulation, take the places that are left.
        bool[] isPlaced = new bool[places.Length];
        for (int area = 0; shared is not null && area < samples.Direct.Values.Length; area++)
        {
            foreach (ref readonly Cell cell in samples.Cells[area])
            {
                isPlaced[cell.Psu] = true;
            }
        }

        for (int h = 0; shared is not null && h < psus.StratumCount; h++)
        {
            foreach (int psu in Enumerable.Range(psus.FirstPsu[h], psus.FirstPsu[h + 1] - psus.FirstPsu[h]).Where(psu => !isPlaced[psu])
                .OrderBy(psu => shared[psus.Units[psu]] * (samples.Design.Weights?[psus.Units[psu]] ?? 1)))
            {
                places[psu] = unused[h]++;
            }
        }
    }

    [System.Runtime.CompilerServices.MethodImpl(Simd.Hot)]
    public void Compute(ReadOnlySpan<double> factors, DirectEstimates replicate)
    {
        DirectEstimates full = samples.Direct;
        for (int area = 0; area < full.Values.Length; area++)
        {
            ReadOnlySpan<Cell> own = cells[area];
            double weight = 0, residual = 0, squaredWeight = 0, psus = 0;
            foreach (ref readonly Cell cell in own)
            {
                double factor = factors[cell.Psu];
                weight += factor * cell.Weight;
                residual += factor * cell.Residual;
                squaredWeight += factor * cell.SquaredWeight;
                psus += factor;
            }

            double shift = residual / weight;
            double variance = DesignVariance.OfOwn(samples.Design.Stages[0], own, -shift, factors) / (weight * weight);
            replicate.Values[area] = full.Values[area] + shift;
            replicate.WeightSums![area] = weight;
            replicate.PsuCounts![area] = psus;
            replicate.Concentrations![area] = squaredWeight / (weight * weight);

            // Where the answers that were drawn agree, only rounding is left of the sample's variance.
            bool isNoise = !(full.Variances[area] > 0) || variance < 1e-12 * full.Variances[area];
            replicate.Variances[area] = own.Length < 2 || weight == 0 ? double.NaN : isNoise ? 0 : variance;
        }

        samples.Survey.Shared?.Move(SharedTotals(factors, samples.Survey.Shared.Columns), replicate.Values);
    }

    private double[] SharedTotals(ReadOnlySpan<double> factors, UnitColumns columns)
    {
        (SurveyDesign design, double[] weights) = (samples.Design, new double[samples.Design.UnitCount]);
        for (int psu = 0; psu < places.Length; psu++)
        {
            foreach (int unit in design.Psus.UnitsOfPsu(psu))
            {
                weights[unit] = factors[places[psu]] * (design.Weights?[unit] ?? 1);
            }
        }

        return columns.Totals(weights);
    }
}
