namespace SaeFast.Simulation;

/// <summary>Makes a stratum's pools.</summary>
internal static class PoolBuilding
{
    /// <summary>The units of each cluster, in the order of the clusters' labels.</summary>
    public static int[][] Members(int[] units, int[] labels) =>
        [.. units.GroupBy(unit => labels[unit]).OrderBy(group => group.Key).Select(group => group.ToArray())];

    /// <summary>The pool of these units, with a stage for each list of labels and then one for the units.</summary>
    public static Pool Nested(int stratum, int[] units, ReadOnlySpan<int[]> labels, ReadOnlySpan<int> counts)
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

    public static Pool Checked(Pool pool) => pool.Count <= pool.Psus.Length
        ? pool
        : throw new ArgumentException(Invariant($"Stratum {pool.Stratum} has {pool.Psus.Length} to draw from, fewer than {pool.Count}."));

    /// <summary>The PSUs that are left to chance, and those that are certain, which add no variance.</summary>
    public static Pool[] ByChances(Pool pool, double[] chances)
    {
        int[] certain = [.. pool.Psus.Where((_, k) => chances[k] == 1)];
        Pool[]? below = pool.Below?.Where((_, k) => chances[k] == 1).ToArray();
        return [Uncertain(pool, chances), new(pool.Stratum, certain, certain.Length) { Below = below, IsCertain = true }];
    }

    public static Pool Uncertain(Pool pool, double[] chances) => pool with
    {
        Below = pool.Below?.Where((_, k) => chances[k] < 1).ToArray(),
        Psus = [.. pool.Psus.Where((_, k) => chances[k] < 1)],
        Chances = [.. chances.Where(chance => chance < 1)],
        Count = pool.Count - chances.AsSpan().Count(1.0),
    };
}
