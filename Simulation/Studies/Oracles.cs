namespace SaeFast.Simulation;

/// <summary>Finds the constants that a composite would choose if it knew the true values (Čiginas 2020, section 3).</summary>
internal static class Oracles
{
    /// <summary>The composite whose constants are best in a study's first samples. Null if it has no constant.</summary>
    /// <param name="plan">How samples are drawn.</param>
    /// <param name="truth">The true values, on the results' scale.</param>
    /// <param name="runs">The number of samples.</param>
    /// <param name="seed">The study's seed.</param>
    /// <param name="work">Threads, progress and cancellation.</param>
    /// <param name="observe">Gives the composite and the data of a sample.</param>
    public static CompositeEstimator? Find(
        SamplingPlan plan, double[] truth, int runs, long seed, Work work, Func<DrawnSample, (CompositeEstimator, AreaData)> observe)
    {
        // A sample's parts take about as much room as five replicates do.
        DesignReplicates.RequireRoom(5L * runs, truth.Length);
        SyntheticFit?[] fits = new SyntheticFit[runs];
        work.Stage(0, 0.5).Run(runs, k =>
        {
            try
            {
                (CompositeEstimator composite, AreaData data) = observe(plan.Draw(seed, k + 1));
                fits[k] = composite.PartsOf(data, work.Nested);
            }
            catch (EstimationException)
            {
                // The study counts such a sample as failed, for the oracle too.
            }
        });

        // If all have failed, the first says why.
        (CompositeEstimator first, AreaData own) = observe(plan.Draw(seed, 1 + Math.Max(0, Array.FindIndex(fits, fit => fit is not null))));
        _ = first.PartsOf(own, work.Quiet);
        own.RequireSamples("An oracle");
        double[] means = own.Target == Target.Total ? [.. truth.Zip(own.Areas.RequireBases("A total"), (total, n) => total / n)] : truth;
        return first.Oracle(new([.. fits.OfType<SyntheticFit>()], means, own.Areas), work.Stage(0.5, 1))?.WithPartsOf(first);
    }
}
