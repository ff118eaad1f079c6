namespace SaeFast.Estimators;

/// <summary>
/// Jurkiewicz and Najman's (2004, eq. 3) estimator with given weights between areas. A donor area's units count with their survey weights
/// times its weight, and the area's own with their survey weights. It needs no covariates, and serves unsampled areas.
/// </summary>
public sealed class SimilarAreas : UnitEstimator
{
    private readonly (int Area, int Donor, double Weight)[] links;

    /// <summary>Takes the indices of each area and of another that it borrows from, with a weight of 0 or more.</summary>
    public SimilarAreas(IEnumerable<(int Area, int Donor, double Weight)> links)
    {
        this.links = [.. links.Order()];
        bool valid =
            this.links.All(link => link is { Area: >= 0, Donor: >= 0, Weight: >= 0 and <= Guard.Largest } && link.Area != link.Donor);
        Guard.That(valid, links, "pairs of distinct areas with weights of 0 or more", nameof(links));
    }

    private protected override AreaEstimates Compute(Estimation run)
    {
        CountedUnits units = run.Data.RequireSamples("Borrowing from similar areas").Counted;
        Guard.That(links.All(link => Math.Max(link.Area, link.Donor) < units.AreaCount), links, "among these areas", nameof(links));
        (Redraw full, double[] own) = Pool(units, units.Weights);
        full.Estimates.CopyTo(run.Estimates, 0);
        own.CopyTo(run.Weights, 0);
        SetErrors(run, () => ResidualPosterior.Of(run), () => Resample(run, units, weights => Pool(units, weights).Draw));
        return new AreaEstimates(run);
    }

    private (Redraw Draw, double[] OwnShares) Pool(CountedUnits units, double[] unitWeights)
    {
        (double[] weights, double[] sums) = (units.Sums(unitWeights, units.Presence), units.Sums(unitWeights, units.Answers));
        (double[] lentWeights, double[] lentSums) = (new double[weights.Length], new double[weights.Length]);
        foreach ((int area, int donor, double weight) in links)
        {
            lentWeights[area] += weight * weights[donor];
            lentSums[area] += weight * sums[donor];
        }

        double[] Each(Func<int, double> value) => [.. weights.Select((_, i) => value(i))];
        double[] estimates = Each(i => (sums[i] + lentSums[i]) / (weights[i] + lentWeights[i]));
        return (
            new Redraw(estimates, Each(i => sums[i] / weights[i]), Each(i => lentSums[i] / lentWeights[i])),
            Each(i => weights[i] / (weights[i] + lentWeights[i])));
    }
}
