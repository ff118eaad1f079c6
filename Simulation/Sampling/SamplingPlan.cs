namespace SaeFast.Simulation;

/// <summary>A way to draw samples without replacement from a frame. It is immutable, and threads can share it.</summary>
/// <remarks>Each way takes the index of every unit's stratum, and a count for each stratum. Without strata all indices are 0.</remarks>
public sealed class SamplingPlan
{
    private SamplingPlan(int frameSize, IEnumerable<Pool> pools) =>
        (FrameSize, Pools) = (frameSize, [.. pools.Where(pool => pool.Count > 0)]);

    internal int FrameSize { get; }

    internal Pool[] Pools { get; }

    internal SinglePsuRule SinglePsu { get; set; }

    /// <summary>A simple random sample.</summary>
    public static SamplingPlan SimpleRandom(int frameSize, int sampleSize) => Stratified(new int[frameSize], [sampleSize]);

    /// <summary>A simple random sample in each stratum.</summary>
    public static SamplingPlan Stratified(IReadOnlyList<int> strata, IReadOnlyList<int> sampleSizes) =>
        Of(strata, sampleSizes, pool => [Checked(pool)]);

    /// <summary>Equal steps through each stratum, in the frame's order, from a random start.</summary>
    /// <param name="strata">The units' strata.</param>
    /// <param name="sampleSizes">The strata's samples.</param>
    /// <param name="order">Values by which the frame is sorted first.</param>
    public static SamplingPlan Systematic(IReadOnlyList<int> strata, IReadOnlyList<int> sampleSizes, IReadOnlyList<double>? order = null) =>
        Of(strata, sampleSizes, pool => [Checked(pool) with { IsSystematic = true, Psus = [.. pool.Psus.OrderBy(k => order?[k] ?? 0)] }]);

    /// <summary>Chances in proportion to a positive size. A unit too large for that is chosen with certainty.</summary>
    public static SamplingPlan ProportionalToSize(IReadOnlyList<int> strata, IReadOnlyList<int> sampleSizes, IReadOnlyList<double> sizes)
    {
        ArgumentNullException.ThrowIfNull(strata);
        double[] all = Guard.Copy(sizes, strata.Count);
        Guard.That(all.All(size => size is > 0 and <= Guard.Largest), sizes, "positive", nameof(sizes));
        return Of(strata, sampleSizes, pool =>
        {
            double[] chances = Draws.Chances(Array.ConvertAll(pool.Psus, unit => all[unit]), Checked(pool).Count);
            int[] certain = [.. pool.Psus.Where((_, k) => chances[k] == 1)];
            return [Uncertain(pool, chances), new(pool.Stratum, certain, certain.Length) { IsCertain = true }];
        });
    }

    /// <summary>Clusters with chances in proportion to their numbers of units, and then a simple random sample in each.</summary>
    /// <param name="strata">The units' strata.</param>
    /// <param name="clusterCounts">How many clusters are drawn in each stratum.</param>
    /// <param name="clusters">Any number that names the unit's cluster within its stratum.</param>
    /// <param name="unitsPerCluster">How many units are drawn in a cluster. A smaller one is taken whole.</param>
    public static SamplingPlan TwoStage(
        IReadOnlyList<int> strata, IReadOnlyList<int> clusterCounts, IReadOnlyList<int> clusters, int unitsPerCluster)
    {
        ArgumentNullException.ThrowIfNull(strata);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(unitsPerCluster);
        int[] labels = Guard.Copy(clusters, strata.Count);
        return Of(strata, clusterCounts, pool =>
        {
            int[][] members = [.. pool.Psus.GroupBy(unit => labels[unit]).OrderBy(group => group.Key).Select(group => group.ToArray())];
            pool = Checked(pool with { Psus = Array.ConvertAll(members, units => units[0]), PerCluster = unitsPerCluster });
            double[] chances = Draws.Chances(Array.ConvertAll(members, units => (double)units.Length), pool.Count);
            return
            [
                Uncertain(pool, chances) with { Clusters = [.. members.Where((_, k) => chances[k] < 1)] },
                .. members.Where((_, k) => chances[k] == 1)
                    .Select(units => new Pool(pool.Stratum, units, Math.Min(unitsPerCluster, units.Length)) { IsCertain = true }),
            ];
        });
    }

    /// <summary>Each unit's chance to be in a sample.</summary>
    public double[] InclusionProbabilities()
    {
        double[] chances = new double[FrameSize];
        foreach (Pool pool in Pools)
        {
            for (int psu = 0; psu < pool.Psus.Length; psu++)
            {
                foreach (int unit in pool.Clusters is null ? pool.Psus.AsSpan(psu, 1) : pool.Clusters[psu])
                {
                    chances[unit] = pool.UnitChance(psu);
                }
            }
        }

        return chances;
    }

    /// <summary>
    /// The variance that one correction 1 − f for each pool gives, over the true Σ(1 − π)/π, for answers that are equally spread
    /// whatever their chances π. It is below 1 if the chances differ, since the units with the least count most.
    /// </summary>
    internal double CorrectedShareOfVariance()
    {
        (double corrected, double actual) = (0, 0);
        foreach (Pool pool in Pools)
        {
            for (int psu = 0; psu < pool.Psus.Length; psu++)
            {
                double weights = (pool.Clusters?[psu].Length ?? 1) * pool.Weight(psu);
                corrected += weights * (1 - (pool.Count / pool.PopulationPsus));
                actual += weights * (1 - pool.UnitChance(psu));
            }
        }

        return actual > 0 ? corrected / actual : 1;
    }

    /// <summary>The sample of one run of a study with this seed. Runs count from 1.</summary>
    public DrawnSample Draw(long seed = 1, int run = 1)
    {
        (RandomStream stream, int[][] chosen, int count) = (new(seed, StreamPurpose.Sampling, run), new int[Pools.Length][], 0);
        foreach ((int h, Pool pool) in Pools.Index())
        {
            chosen[h] = pool.Choose(ref stream);
            count += pool.Clusters is null ? pool.Count : chosen[h].Sum(pool.TakenFrom);
        }

        (DrawnSample sample, int end) = (new(count, SinglePsu), 0);
        foreach ((int h, Pool pool) in Pools.Index())
        {
            int start = end;
            foreach (int psu in chosen[h])
            {
                int[]? units = pool.Clusters?[psu];
                foreach (int place in units is null
                    ? [psu]
                    : (ReadOnlySpan<int>)Draws.Simple(units.Length, pool.TakenFrom(psu), ref stream))
                {
                    (sample.Rows[end], sample.Psus[end], sample.UnitWeights[end++]) = ((units ?? pool.Psus)[place], psu, pool.Weight(psu));
                }
            }

            sample.Strata.AsSpan(start..end).Fill(h);
            sample.PopulationPsus.AsSpan(start..end).Fill(pool.PopulationPsus);
            sample.IsClustered |= pool.Clusters is not null;
        }

        return sample;
    }

    private static SamplingPlan Of(IReadOnlyList<int> strata, IReadOnlyList<int> counts, Func<Pool, IEnumerable<Pool>> split)
    {
        ArgumentNullException.ThrowIfNull(strata);
        ArgumentNullException.ThrowIfNull(counts);
        Guard.That(counts.All(count => count >= 0) && counts.Any(count => count > 0), counts, "0 or more, and not all 0", nameof(counts));
        ILookup<int, int> units = Enumerable.Range(0, strata.Count).ToLookup(unit => strata[unit]);
        Guard.That(units.All(group => (uint)group.Key < counts.Count), strata, "indices of the counts", nameof(strata));
        return new(strata.Count, counts.SelectMany((count, h) => split(new Pool(h, [.. units[h]], count))));
    }

    private static Pool Checked(Pool pool) => pool.Count <= pool.Psus.Length
        ? pool
        : throw new ArgumentException(Invariant($"Stratum {pool.Stratum} has {pool.Psus.Length} to draw from, fewer than {pool.Count}."));

    private static Pool Uncertain(Pool pool, double[] chances) => pool with
    {
        Psus = [.. pool.Psus.Where((_, k) => chances[k] < 1)],
        Chances = [.. chances.Where(chance => chance < 1)],
        Count = pool.Count - chances.AsSpan().Count(1.0),
    };
}
