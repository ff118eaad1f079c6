namespace SaeFast.Estimators;

/// <summary>The direct estimates of one bootstrap replicate, from the cells and the PSUs' factors.</summary>
/// <remarks>
/// A factor counts as that many copies of the PSU. So it enters sums of squares once, not squared, and the replicate's
/// variances estimate the same thing as the sample's.
/// </remarks>
internal sealed class ReplicateSums
{
    private readonly AreaSamples samples;
    private readonly Link[] links;

    public ReplicateSums(AreaSamples samples)
    {
        this.samples = samples;
        Cell[] cells = samples.Cells;
        Stratum[] strata = samples.Design.Strata;
        int[] unused = samples.Design.Psus.FirstPsu[..^1];
        links = new Link[cells.Length];
        for (int area = 0; area < samples.Direct.Values.Length; area++)
        {
            for (int start = samples.FirstCellOf(area), last = samples.FirstCellOf(area + 1), end; start < last; start = end)
            {
                int h = cells[start].Stratum;
                for (end = start; end < last && cells[end].Stratum == h; end++)
                {
                    links[end] =
                        new Link(cells[end].Weight, cells[end].Residual, cells[end].SquaredWeight, strata[h].Factor, 0, 1, cells[end].Psu);
                }

                // Units without a cluster code have no name. Placing them by their values keeps the file's row order out of the draws.
                if (!samples.Design.Psus.IsClustered)
                {
                    links.AsSpan(start..end).Sort(static (a, b) => (a.Weight, a.Residual).CompareTo((b.Weight, b.Residual)));
                    for (int k = start; k < end; k++)
                    {
                        links[k] = links[k] with { Psu = unused[h]++ };
                    }
                }

                links[end - 1] = links[end - 1] with { Closing = strata[h].Factor * strata[h].Centring, Continues = 0 };
            }
        }
    }

    public void Compute(ReadOnlySpan<double> factors, DirectEstimates replicate)
    {
        DirectEstimates full = samples.Direct;
        for (int area = 0; area < full.Values.Length; area++)
        {
            ReadOnlySpan<Link> own = links.AsSpan(samples.FirstCellOf(area)..samples.FirstCellOf(area + 1));
            double weight = 0, residual = 0, squaredWeight = 0, psus = 0;
            foreach (ref readonly Link link in own)
            {
                double factor = factors[link.Psu];
                weight += factor * link.Weight;
                residual += factor * link.Residual;
                squaredWeight += factor * link.SquaredWeight;
                psus += factor;
            }

            double shift = residual / weight, variance = 0, stratumSum = 0;
            foreach (ref readonly Link link in own)
            {
                double z = link.Residual - (shift * link.Weight), total = factors[link.Psu] * z;
                stratumSum += total;
                variance += (link.Factor * total * z) - (link.Closing * stratumSum * stratumSum);
                stratumSum *= link.Continues;
            }

            double mean = replicate.Values[area] = full.Values[area] + shift, inverseSquare = 1 / (weight * weight);
            (replicate.WeightSums![area], replicate.PsuCounts![area], replicate.Concentrations![area]) =
                (weight, psus, squaredWeight * inverseSquare);
            replicate.Variances[area] = own.Length < 2 ? double.NaN : DirectEstimates.WithoutNoise(variance * inverseSquare, mean);
        }
    }

    /// <summary>
    /// A cell with its stratum's constants. The last cell of an area in a stratum closes it, so the loop needs no branch.
    /// </summary>
    private readonly record struct Link(
        double Weight, double Residual, double SquaredWeight, double Factor, double Closing, double Continues, int Psu);
}
