namespace SaeFast.Simulation;

/// <summary>How a frame that is itself a sample was drawn.</summary>
/// <remarks>
/// A second phase's weights are the products of both phases', as in double expansion. Its variance is taken as that of one phase, whose
/// strata and PSUs are the smallest groups that split none of either phase. That is exact for simple random samples in the same strata,
/// and else gives up the gains of the finer strata.
/// </remarks>
public sealed class FirstPhase
{
    private readonly double[] weights;
    private readonly int[] strata;
    private readonly int[]? clusters;

    /// <summary>Copies the lists, which have one element for each unit of the frame.</summary>
    /// <param name="weights">The reciprocals of the units' chances to be in the frame.</param>
    /// <param name="strata">Any number that names the stratum from which the unit was drawn.</param>
    /// <param name="clusters">Any number that names the unit's PSU within its stratum. Without them each unit is a PSU.</param>
    public FirstPhase(IReadOnlyList<double> weights, IReadOnlyList<int>? strata = null, IReadOnlyList<int>? clusters = null)
    {
        ArgumentNullException.ThrowIfNull(weights);
        this.weights = [.. weights];
        Guard.That(this.weights.All(weight => weight is >= 0 and <= Guard.Largest), weights, "0 or more", nameof(weights));
        this.strata = strata is null ? new int[weights.Count] : Guard.Copy(strata, weights.Count);
        this.clusters = clusters is null ? null : Guard.Copy(clusters, weights.Count);
    }

    /// <summary>The units that the plan draws, with the weights and the design of both phases together.</summary>
    public DrawnSample Draw(SamplingPlan plan, long seed = 1, int run = 1)
    {
        ArgumentNullException.ThrowIfNull(plan);
        Guard.That(plan.FrameSize == weights.Length, plan.FrameSize, "for a frame with a unit for each weight", nameof(plan));
        DrawnSample sample = plan.Draw(seed, run);
        int[] rows = sample.Rows;

        // One stage, with the correction below, covers all of both phases.
        sample.Stages = sample.Stages[..1];
        (sample.HasWholeClusters, sample.Pairs) = (false, null);

        // Only in a union of strata of both phases is the size of the sample fixed.
        Overlaps pools = new(plan.Pools.Length);
        pools.Join(plan.Pools.SelectMany((pool, h) => pool.Units.Select(unit => (h, strata[unit]))));

        // Units that came in together in either phase are one PSU.
        Overlaps psus = new(rows.Length);
        psus.Join(rows.Select((_, k) => (k, (sample.Strata[k], sample.Psus[k]))));
        psus.Join(rows.Select((unit, k) => (k, (strata[unit], clusters?[unit] ?? unit))));
        for (int k = 0; k < rows.Length; k++)
        {
            sample.UnitWeights[k] *= weights[rows[k]];
            sample.Strata[k] = pools.FirstOf(sample.Strata[k]);
            sample.Psus[k] = psus.FirstOf(k);
        }

        // The sampled share is taken as the least chance in the stratum, so the correction takes off too little if chances differ.
        foreach (IGrouping<int, int> stratum in Enumerable.Range(0, rows.Length).GroupBy(k => sample.Strata[k]))
        {
            int sampled = stratum.Count(k => sample.Psus[k] == k);
            double population = sampled * Math.Max(1, stratum.Max(k => sample.UnitWeights[k]));
            foreach (int k in stratum)
            {
                sample.PopulationPsus[k] = population;
            }
        }

        sample.StratumOfPool = pools.FirstOf;
        sample.IsClustered |= clusters is not null;
        return sample;
    }
}
