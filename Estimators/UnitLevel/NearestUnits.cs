namespace SaeFast.Estimators;

/// <summary>
/// Jurkiewicz and Najman's (2004) modified synthetic estimator. Each of an area's units brings in its nearest sampled units of other
/// areas, which take its weight, and the estimate is the weighted mean of own and borrowed units.
/// </summary>
public sealed class NearestUnits : UnitEstimator
{
    /// <summary>How many units each brings in, from 1 to 1,000. The default is 2.</summary>
    public int Count { get; init => field = Guard.That(value is >= 1 and <= 1000, value, "from 1 to 1,000"); } = 2;

    private protected override AreaEstimates Compute(Estimation run)
    {
        UnitCovariates covariates = run.Data.RequireUnits("The nearest-units estimator").WithoutVarianceColumns();
        CountedUnits units = run.Data.Samples!.Counted;
        Neighbourhoods links = new(units, covariates, Count, run.Work.Stage(0, run.MseMethod == MseMethod.Bootstrap ? 0.2 : 1));
        (double[] estimates, double[] own) = links.Estimate();
        estimates.CopyTo(run.Estimates, 0);
        own.CopyTo(run.Weights, 0);
        SetErrors(run, () => ResidualPosterior.Of(run), () =>
        {
            UnitReplicates replicates = new(run.Data, [units], run.Options);
            Redraw[] draws = links.Resample(replicates, run.Work.Stage(0.2, 1));
            return new ResampledMse(run, replicates, r => draws[r]);
        });
        return new AreaEstimates(run);
    }
}
