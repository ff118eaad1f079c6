namespace SaeFast.Estimators;

/// <summary>A level above the areas, such as their regions or the nation. With periods, each group is one region in one period.</summary>
public sealed class AreaGroups
{
    private readonly string[]? names;

    /// <summary>Copies the lists.</summary>
    /// <param name="groups">The index of each area's group, from 0.</param>
    /// <param name="names">What messages call the groups. Without them, their indices.</param>
    public AreaGroups(IReadOnlyList<int> groups, IReadOnlyList<string>? names = null)
    {
        ArgumentNullException.ThrowIfNull(groups);
        OfAreas = Guard.That<int[]>(groups.Count > 0 && groups.All(group => group >= 0), [.. groups], "0 or more", nameof(groups));
        Count = OfAreas.Max() + 1;
        Guard.That(OfAreas.Distinct().Count() == Count, groups, "numbered without gaps", nameof(groups));
        this.names = names is null ? null : Guard.Copy(names, Count);
    }

    /// <summary>The number of groups.</summary>
    public int Count { get; }

    /// <summary>Which place and period each group is. With it the groups have changes, and are ranked within their periods.</summary>
    public Panel? Panel { get; init => field = Guard.That((value?.Areas.Length ?? Count) == Count, value, "that of these groups"); }

    /// <summary>Whether it is one group of everything, whose direct estimate also counts the units that have no area.</summary>
    public bool IsWhole { get; init => field = Guard.That(!value || Count == 1, value, "false for several groups"); }

    /// <summary>Each area's group.</summary>
    internal int[] OfAreas { get; }

    /// <summary>The groups as areas, with the sums of their areas' sizes.</summary>
    internal Areas AsAreas(Areas areas) => new(Count, Totals(areas.Sizes, areas), names)
    {
        SubpopulationSizes = Totals(areas.GivenBases, areas),
        People = Totals(areas.GivenPeople, areas),
        Panel = Panel,
    };

    /// <summary>Each group's published areas.</summary>
    internal int[][] Members(Areas areas)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(OfAreas.Length, areas.Count, nameof(areas));
        ILookup<int, int> members = Enumerable.Range(0, areas.Count).Where(areas.IsPublished).ToLookup(area => OfAreas[area]);
        return [.. Enumerable.Range(0, Count).Select(group => members[group].ToArray())];
    }

    /// <summary>Each group's sum over its published areas.</summary>
    internal double[]? Totals(double[]? values, Areas areas)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(OfAreas.Length, areas.Count, nameof(areas));
        double[] sums = new double[Count];
        for (int i = 0; i < values?.Length; i++)
        {
            sums[OfAreas[i]] += areas.IsPublished(i) ? values[i] : 0;
        }

        return values is null ? null : sums;
    }
}
