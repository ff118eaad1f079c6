using static SaeFast.Simulation.PoolBuilding;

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
        Of(strata, sampleSizes, pool =>
            [Checked(pool) with { Picking = Picking.Systematic, Psus = [.. pool.Psus.OrderBy(k => order?[k] ?? 0)] }]);

    /// <summary>Chances in proportion to a positive size. A unit too large for that is chosen with certainty.</summary>
    public static SamplingPlan ProportionalToSize(
        IReadOnlyList<int> strata, IReadOnlyList<int> sampleSizes, IReadOnlyList<double> sizes) =>
        OfUnits(strata, sampleSizes, sizes ?? throw new ArgumentNullException(nameof(sizes)), Picking.Random, []);

    /// <summary>The same chances, by equal steps in the frame's order. Its design has pairs of neighbours for strata.</summary>
    public static SamplingPlan SystematicBySize(IReadOnlyList<int> strata, IReadOnlyList<int> sampleSizes, IReadOnlyList<double> sizes)
    {
        ArgumentNullException.ThrowIfNull(sizes);
        return OfUnits(strata, sampleSizes, sizes, Picking.Systematic, [[.. sizes.Select((_, row) => (double)row)]]);
    }

    /// <summary>
    /// Rosén's (1997) order sample, whose chances are very near to those in proportion to size. Samples that share their random numbers
    /// overlap as far as their starts are close.
    /// </summary>
    /// <param name="strata">The units' strata.</param>
    /// <param name="sampleSizes">The strata's samples.</param>
    /// <param name="sizes">The units' positive sizes. Without them it is a simple random sample in each stratum.</param>
    /// <param name="randomNumbers">The units' permanent random numbers, from 0 to 1. Without them each draw makes its own.</param>
    /// <param name="start">The point from 0 to 1 that those are counted from, around the circle.</param>
    public static SamplingPlan Pareto(
        IReadOnlyList<int> strata, IReadOnlyList<int> sampleSizes, IReadOnlyList<double>? sizes = null,
        IReadOnlyList<double>? randomNumbers = null, double start = 0) =>
        OfUnits(strata, sampleSizes, sizes, Picking.Pareto, CountedFrom(start, randomNumbers, strata));

    /// <summary>Ohlsson's (1998) order sample. It is as <see cref="Pareto"/>, but meets high chances less closely.</summary>
    public static SamplingPlan SequentialPoisson(
        IReadOnlyList<int> strata, IReadOnlyList<int> sampleSizes, IReadOnlyList<double>? sizes = null,
        IReadOnlyList<double>? randomNumbers = null, double start = 0) =>
        OfUnits(strata, sampleSizes, sizes, Picking.SequentialPoisson, CountedFrom(start, randomNumbers, strata));

    /// <summary>
    /// A sample by the cube method, which all but gives each stratum's totals of some variables. Its variance is that of a sample which is
    /// calibrated on them in each stratum.
    /// </summary>
    /// <param name="strata">The units' strata.</param>
    /// <param name="sampleSizes">The strata's samples.</param>
    /// <param name="variables">A column for each variable. The first are kept most closely.</param>
    /// <param name="sizes">The positive sizes that the chances follow. Without them they are equal in each stratum.</param>
    public static SamplingPlan Balanced(
        IReadOnlyList<int> strata, IReadOnlyList<int> sampleSizes, IReadOnlyList<IReadOnlyList<double>> variables,
        IReadOnlyList<double>? sizes = null) =>
        OfUnits(strata, sampleSizes, sizes, Picking.Cube, Copies(variables, strata));

    /// <summary>
    /// A sample by the local pivotal method, which is spread over some variables, each in its standard deviations. Its design has pairs of
    /// neighbours for strata. The arguments are those of <see cref="Balanced"/>.
    /// </summary>
    public static SamplingPlan Spread(
        IReadOnlyList<int> strata, IReadOnlyList<int> sampleSizes, IReadOnlyList<IReadOnlyList<double>> variables,
        IReadOnlyList<double>? sizes = null) =>
        OfUnits(strata, sampleSizes, sizes, Picking.Pivotal, Array.ConvertAll(Copies(variables, strata), Standardised));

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

        sample.Pairs = Pools[0].IsSpread ? NeighbourPairs.Of(sample, Pools) : null;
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

    /// <summary>Single units, with chances in proportion to their sizes or else equal ones.</summary>
    private static SamplingPlan OfUnits(
        IReadOnlyList<int> strata, IReadOnlyList<int> counts, IReadOnlyList<double>? sizes, Picking picking, double[][] variables)
    {
        ArgumentNullException.ThrowIfNull(strata);
        double[]? all = sizes is null ? null : Guard.Copy(sizes, strata.Count);
        Guard.That(all?.All(size => size is > 0 and <= Guard.Largest) != false, sizes, "positive", nameof(sizes));
        return Of(strata, counts, pool =>
        {
            pool = Checked(pool) with { Picking = picking, Variables = variables };
            return all is null ? [pool] : ByChances(pool, Draws.Chances(Array.ConvertAll(pool.Psus, unit => all[unit]), pool.Count));
        });
    }

    private static double[][] CountedFrom(double start, IReadOnlyList<double>? randomNumbers, IReadOnlyList<int> strata)
    {
        ArgumentNullException.ThrowIfNull(strata);
        Guard.That(start is >= 0 and <= 1, start, "from 0 to 1", nameof(start));
        if (randomNumbers is null)
        {
            return [];
        }

        double[] numbers = Guard.Copy(randomNumbers, strata.Count);
        Guard.That(numbers.All(number => number is >= 0 and <= 1), randomNumbers, "from 0 to 1", nameof(randomNumbers));
        return [Array.ConvertAll(numbers, number => number - start - Math.Floor(number - start))];
    }

    private static double[][] Copies(IReadOnlyList<IReadOnlyList<double>> variables, IReadOnlyList<int> strata)
    {
        ArgumentNullException.ThrowIfNull(strata);
        ArgumentNullException.ThrowIfNull(variables);
        double[][] copies = [.. variables.Select(column => Guard.Copy(column, strata.Count, nameof(variables)))];
        return Guard.That(
            copies.Length > 0 && copies.All(column => column.All(Guard.IsNumber)), copies, "one or more, of numbers", nameof(variables));
    }

    private static double[] Standardised(double[] values)
    {
        double mean = values.Average(), deviation = Math.Sqrt(values.Average(value => (value - mean) * (value - mean)));
        return Array.ConvertAll(values, value => deviation > 0 ? (value - mean) / deviation : 0);
    }
}
