namespace SaeFast.Estimators;

/// <summary>Groups that cut across the areas, such as strata, with each group's size and covariate total in each area.</summary>
public sealed class GroupedPopulation
{
    /// <summary>Copies the values.</summary>
    /// <param name="groups">The index of each sampled unit's group.</param>
    /// <param name="sizes">For each group, its number of population units in each area.</param>
    /// <param name="totals">For each group, its total of the covariate in each area.</param>
    /// <param name="names">What messages call the groups. Without them, their indices.</param>
    public GroupedPopulation(
        IReadOnlyList<int> groups,
        IReadOnlyList<IReadOnlyList<double>> sizes,
        IReadOnlyList<IReadOnlyList<double>> totals,
        IReadOnlyList<string>? names = null)
    {
        ArgumentNullException.ThrowIfNull(sizes);
        ArgumentOutOfRangeException.ThrowIfZero(sizes.Count);
        (Groups, AreaCount) = ([.. groups], sizes[0].Count);
        Names = names is null ? [.. sizes.Select((_, group) => Invariant($"{group}"))] : Guard.Copy(names, sizes.Count);
        Sizes = [.. sizes.SelectMany(column => Guard.Copy(column, AreaCount))];
        Totals = [.. Guard.Copy(totals, sizes.Count).SelectMany(column => Guard.Copy(column, AreaCount))];
        Guard.That(!Groups.AsSpan().ContainsAnyExceptInRange(0, sizes.Count - 1), groups, "indices of groups", nameof(groups));
        Guard.That(Sizes.All(size => Guard.FaultOfAmount(size) is null), sizes, "0 or more", nameof(sizes));
        Guard.That(Totals.All(Guard.IsNumber), totals, "numbers", nameof(totals));
    }

    internal int[] Groups { get; private set; }

    internal string[] Names { get; }

    internal int AreaCount { get; }

    /// <summary>By cell, which is a group's index times the number of areas plus an area's.</summary>
    internal double[] Sizes { get; }

    internal double[] Totals { get; }

    /// <summary>The same population, with another sample's groups.</summary>
    internal GroupedPopulation Of(int[] groups)
    {
        GroupedPopulation other = (GroupedPopulation)MemberwiseClone();
        other.Groups = groups;
        return other;
    }

    /// <summary>Each sampled unit's cell.</summary>
    internal int[] CellsOf(CountedUnits units) =>
        Groups.Length == units.Count && AreaCount == units.AreaCount
            ? [.. Groups.Select((group, unit) => (group * AreaCount) + units.Areas[unit])]
            : throw new ArgumentException("The groups must be those of the survey's units and of its areas.");
}
