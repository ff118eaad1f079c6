namespace SaeFast.Simulation;

/// <summary>The strata that give a spread sample's variance. It varies much as if each pair of neighbours were drawn apart.</summary>
/// <param name="Strata">Each sampled unit's pair.</param>
/// <param name="Population">Its pair's part of the pool's PSUs, which keeps the finite population correction.</param>
internal sealed record NeighbourPairs(int[] Strata, double[] Population)
{
    public static NeighbourPairs Of(DrawnSample sample, Pool[] pools)
    {
        NeighbourPairs pairs = new(new int[sample.Rows.Length], new double[sample.Rows.Length]);
        double[][] points = Array.ConvertAll(pools[0].Variables, sample.Take);
        IEnumerable<int[]> groups = Enumerable.Range(0, sample.Rows.Length).GroupBy(k => sample.Strata[k]).SelectMany(units =>
            pools[units.Key].Count < pools[units.Key].Psus.Length ? PointTree.Pairs(points, [.. units]) : [[.. units]]);
        foreach ((int number, int[] group) in groups.Index())
        {
            Pool pool = pools[sample.Strata[group[0]]];
            foreach (int k in group)
            {
                (pairs.Strata[k], pairs.Population[k]) = (number, group.Length * (pool.PopulationPsus / pool.Count));
            }
        }

        return pairs;
    }
}
