namespace SaeFast.Simulation;

/// <summary>The smallest groups of items that split no group of several groupings, by union and find.</summary>
internal sealed class Overlaps(int count)
{
    private readonly int[] parents = [.. Enumerable.Range(0, count)];

    /// <summary>Puts the items that have the same key into one group.</summary>
    public void Join<TKey>(IEnumerable<(int Item, TKey Key)> members)
        where TKey : notnull
    {
        Dictionary<TKey, int> firsts = [];
        foreach ((int item, TKey key) in members)
        {
            if (!firsts.TryAdd(key, item))
            {
                (int one, int other) = (FirstOf(item), FirstOf(firsts[key]));
                parents[Math.Max(one, other)] = Math.Min(one, other);
            }
        }
    }

    /// <summary>The least item in this one's group.</summary>
    public int FirstOf(int item)
    {
        while (parents[item] != item)
        {
            parents[item] = parents[parents[item]];
            item = parents[item];
        }

        return item;
    }
}
