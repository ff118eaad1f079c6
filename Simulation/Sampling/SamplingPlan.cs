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

    /// <summary>How many stages a sample's design describes. That of <see cref="TwoStage"/> has one, which covers both.</summary>
    internal int StageCount { get; private set; } = 1;

    /// <summary>Whether the last of those stages draws clusters, and takes all their units.</summary>
    internal bool TakesWholeClusters { get; private set; }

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
            return ByChances(pool, chances);
        });
    }

    /// <summary>
    /// Clusters with chances in proportion to their sizes, and all the units of each: Čiginas's (2020) sample of households.
    /// </summary>
    /// <param name="strata">The units' strata.</param>
    /// <param name="clusterCounts">How many clusters are drawn in each stratum.</param>
    /// <param name="clusters">Any number that names the unit's cluster within its stratum.</param>
    /// <param name="sizes">What each unit adds to its cluster's size, which must be positive. Without them each adds 1.</param>
    public static SamplingPlan WholeClusters(
        IReadOnlyList<int> strata, IReadOnlyList<int> clusterCounts, IReadOnlyList<int> clusters, IReadOnlyList<double>? sizes = null)
    {
        ArgumentNullException.ThrowIfNull(strata);
        int[] labels = Guard.Copy(clusters, strata.Count);
        double[] parts = sizes is null ? Covariates.Ones(labels.Length) : Guard.Copy(sizes, labels.Length);
        Guard.That(parts.All(part => part is >= 0 and <= Guard.Largest), sizes, "0 or more", nameof(sizes));
        return Of(strata, clusterCounts, pool =>
        {
            // This pool has every cluster, and takes each one whole.
            Pool all = Nested(pool.Stratum, pool.Psus, [labels], [int.MaxValue, int.MaxValue]);
            all = Checked(all with { Count = pool.Count });
            double[] totals = Array.ConvertAll(all.Below!, cluster => cluster.Psus.Sum(unit => parts[unit]));
            Guard.That(totals.All(total => total > 0), sizes, "positive in every cluster", nameof(sizes));
            return ByChances(all, Draws.Chances(totals, all.Count));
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
            int[][] members = Members(pool.Psus, labels);
            pool = Checked(pool with { Psus = Array.ConvertAll(members, units => units[0]) });
            double[] chances = Draws.Chances(Array.ConvertAll(members, units => (double)units.Length), pool.Count);
            Pool[] below = Array.ConvertAll(members, units => Nested(pool.Stratum, units, [], [unitsPerCluster]));
            return
            [
                Uncertain(pool with { Below = below }, chances),
                .. below.Where((_, k) => chances[k] == 1).Select(cluster => cluster with { IsCertain = true }),
            ];
        });
    }

    /// <summary>Any number of stages, with a simple random sample at each. A stratum or cluster that has too few gives all.</summary>
    /// <param name="strata">The units' strata.</param>
    /// <param name="clusterCounts">How many clusters of the first stage are drawn in each stratum.</param>
    /// <param name="clusters">For each stage of clusters, any number that names the unit's cluster within the one above.</param>
    /// <param name="laterCounts">
    /// For each later stage, how many are drawn in a cluster of the stage above. If there are as many as stages of clusters, the last
    /// counts units. With one fewer, the last clusters are taken whole.
    /// </param>
    public static SamplingPlan MultiStage(
        IReadOnlyList<int> strata, IReadOnlyList<int> clusterCounts, IReadOnlyList<IReadOnlyList<int>> clusters,
        IReadOnlyList<int> laterCounts)
    {
        ArgumentNullException.ThrowIfNull(strata);
        ArgumentNullException.ThrowIfNull(clusters);
        ArgumentNullException.ThrowIfNull(laterCounts);
        ArgumentOutOfRangeException.ThrowIfZero(clusters.Count);
        bool areValid = clusters.Count - laterCounts.Count is 0 or 1 && laterCounts.All(count => count > 0);
        Guard.That(areValid, laterCounts, "positive, and one for each stage after the first", nameof(laterCounts));
        int[][] labels = [.. clusters.Select(stage => Guard.Copy(stage, strata.Count))];

        // The last count serves the units if no other does.
        SamplingPlan plan = Of(strata, clusterCounts, pool =>
            [Nested(pool.Stratum, pool.Psus, labels, [pool.Count, .. laterCounts, int.MaxValue])]);
        plan.StageCount = 1 + laterCounts.Count;
        plan.TakesWholeClusters = laterCounts.Count < clusters.Count;
        return plan;
    }

    /// <summary>Each unit's chance to be in a sample.</summary>
    public double[] InclusionProbabilities()
    {
        double[] chances = new double[FrameSize];
        foreach (Pool pool in Pools)
        {
            pool.WriteChances(chances);
        }

        return chances;
    }

    /// <summary>
    /// The variance that one correction 1 − f for each pool gives, over the true Σ(1 − π)/π, for answers that are equally spread
    /// whatever their chances π. It is below 1 if the chances differ, since the units with the least count most.
    /// </summary>
    internal double CorrectedShareOfVariance()
    {
        if (Pools.All(pool => pool.Chances is null))
        {
            return 1;
        }

        (double corrected, double actual) = (0, 0);
        foreach (Pool pool in Pools)
        {
            for (int psu = 0; psu < pool.Psus.Length; psu++)
            {
                double weights = (pool.Below?[psu].Psus.Length ?? 1) / pool.UnitChance(psu);
                corrected += weights * (1 - (pool.Count / pool.PopulationPsus));
                actual += weights * (1 - pool.UnitChance(psu));
            }
        }

        return actual > 0 ? corrected / actual : 1;
    }

    /// <summary>The sample of one run of a study with this seed. Runs count from 1.</summary>
    public DrawnSample Draw(long seed = 1, int run = 1)
    {
        // Every pool's first stage takes its random numbers before any later stage does.
        RandomStream stream = new(seed, StreamPurpose.Sampling, run);
        PoolDraw[] draws = new PoolDraw[Pools.Length];
        for (int h = 0; h < draws.Length; h++)
        {
            draws[h] = new(Pools[h], ref stream);
        }

        int count = 0;
        foreach (PoolDraw draw in draws)
        {
            count += draw.Descend(ref stream);
        }

        DrawnSample sample = new(count, StageCount, SinglePsu) { Origin = (seed, run), HasWholeClusters = TakesWholeClusters };
        for (int h = 0, start = 0; h < draws.Length; h++)
        {
            int end = draws[h].Write(sample, start);
            sample.Strata.AsSpan(start..end).Fill(h);
            sample.IsClustered |= Pools[h].Below is not null;
            start = end;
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

    /// <summary>The units of each cluster, in the order of the clusters' labels.</summary>
    private static int[][] Members(int[] units, int[] labels) =>
        [.. units.GroupBy(unit => labels[unit]).OrderBy(group => group.Key).Select(group => group.ToArray())];

    /// <summary>The pool of these units, with a stage for each list of labels and then one for the units.</summary>
    private static Pool Nested(int stratum, int[] units, ReadOnlySpan<int[]> labels, ReadOnlySpan<int> counts)
    {
        if (labels.IsEmpty)
        {
            return new(stratum, units, Math.Min(counts[0], units.Length));
        }

        int[][] members = Members(units, labels[0]);
        Pool[] below = new Pool[members.Length];
        for (int psu = 0; psu < below.Length; psu++)
        {
            below[psu] = Nested(stratum, members[psu], labels[1..], counts[1..]);
        }

        int[] firstUnits = Array.ConvertAll(members, own => own[0]);
        return new(stratum, firstUnits, Math.Min(counts[0], members.Length)) { Below = below };
    }

    private static Pool Checked(Pool pool) => pool.Count <= pool.Psus.Length
        ? pool
        : throw new ArgumentException(Invariant($"Stratum {pool.Stratum} has {pool.Psus.Length} to draw from, fewer than {pool.Count}."));

    /// <summary>The PSUs that are left to chance, and those that are certain, which add no variance.</summary>
    private static Pool[] ByChances(Pool pool, double[] chances)
    {
        int[] certain = [.. pool.Psus.Where((_, k) => chances[k] == 1)];
        Pool[]? below = pool.Below?.Where((_, k) => chances[k] == 1).ToArray();
        return [Uncertain(pool, chances), new(pool.Stratum, certain, certain.Length) { Below = below, IsCertain = true }];
    }

    private static Pool Uncertain(Pool pool, double[] chances) => pool with
    {
        Below = pool.Below?.Where((_, k) => chances[k] < 1).ToArray(),
        Psus = [.. pool.Psus.Where((_, k) => chances[k] < 1)],
        Chances = [.. chances.Where(chance => chance < 1)],
        Count = pool.Count - chances.AsSpan().Count(1.0),
    };
}
