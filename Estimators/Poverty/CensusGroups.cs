namespace SaeFast.Estimators;

/// <summary>Groups of areas, for the indicators that are no means and so need all of a group's units together.</summary>
internal sealed class CensusGroups
{
    private readonly List<int>[] ofAreas;
    private readonly int[] lastAreas;
    private readonly IncomeScale scale;
    private readonly Indicator[] indicators;

    /// <param name="members">Each group's areas. Groups may overlap.</param>
    /// <param name="sample">The sample, on the model's scale.</param>
    /// <param name="scale">That scale.</param>
    /// <param name="all">The indicators, of which the linear ones are left out.</param>
    public CensusGroups(IReadOnlyList<int[]> members, UnitSample sample, IncomeScale scale, Indicator[] all)
    {
        (this.scale, indicators) = (scale, Array.FindAll(all, own => !own.IsLinear));
        Count = indicators.Length > 0 ? members.Count : 0;
        ofAreas = [.. Enumerable.Range(0, sample.AreaCount).Select(_ => new List<int>())];
        foreach (int group in Enumerable.Range(0, Count).OrderBy(own => members[own].Length))
        {
            Array.ForEach(members[group], area => ofAreas[area].Add(group));
        }

        // The areas of a small group come together, so that few groups are open at once.
        Order = [.. Enumerable.Range(0, ofAreas.Length).OrderBy(area => ofAreas[area].FirstOrDefault())];
        lastAreas = new int[Count];
        Array.ForEach(Order, area => ofAreas[area].ForEach(group => lastAreas[group] = area));
        HashSet<int> open = [];
        foreach (int area in Order)
        {
            open.UnionWith(ofAreas[area]);
            MostOpen = Math.Max(MostOpen, open.Count);
            open.ExceptWith(ofAreas[area].Where(group => EndsWith(group, area)));
        }

        CountedUnits units = sample.Outcomes[0];
        double centre = Spans.Sum(units.Answers) / units.CountedCount;
        double squares = units.Answers.Zip(units.Presence, (y, counts) => counts * (y - centre) * (y - centre)).Sum();
        Bins = new(centre, Math.Sqrt(squares / units.CountedCount));
    }

    public int Count { get; }

    /// <summary>The number of values: the groups of one indicator after another.</summary>
    public int QuantityCount => Count * indicators.Length;

    /// <summary>The order in which a tally must get the areas.</summary>
    public int[] Order { get; }

    /// <summary>The most groups that have had some of their areas and not yet all.</summary>
    public int MostOpen { get; }

    public IncomeBins Bins { get; }

    public IReadOnlyList<int> Of(int area) => ofAreas[area];

    public bool EndsWith(int group, int area) => lastAreas[group] == area;

    /// <summary>Adds a multiple of a group's indicators to the sums of all groups.</summary>
    public void AddIndicators(int group, IncomeHistogram histogram, double factor, Span<double> sums)
    {
        IEnumerable<double> shares = indicators.SelectMany(own => own.Kind switch
        {
            Indicator.Form.Quantile => [own.Value],
            Indicator.Form.QuintileShare => [0.2, 0.8],
            _ => (double[])[],
        });
        (double[] y, double[] w) = histogram.Units(Bins, [.. shares]);
        scale.Undo(y);
        for (int k = 0; k < indicators.Length; k++)
        {
            sums[(k * Count) + group] += factor * indicators[k].Of(y, w);
        }
    }
}

/// <summary>One population, as the histograms of its groups. A group gives its indicators when its last area has come.</summary>
/// <param name="groups">The groups.</param>
/// <param name="factor">What the indicators are multiplied by.</param>
/// <param name="sums">What they are then added to.</param>
internal sealed class GroupTally(CensusGroups groups, double factor, Memory<double> sums)
{
    private readonly Dictionary<int, IncomeHistogram> open = [];

    /// <summary>Takes the next area's units, on the model's scale.</summary>
    public void Add(int area, ReadOnlySpan<double> values, ReadOnlySpan<double> weights, CensusRoom room)
    {
        room.Histogram.Count(groups.Bins, values, weights);
        foreach (int group in groups.Of(area))
        {
            IncomeHistogram histogram = open.GetValueOrDefault(group) ?? (open[group] = new());
            histogram.Add(room.Histogram);
            if (groups.EndsWith(group, area))
            {
                groups.AddIndicators(group, histogram, factor, sums.Span);
                open.Remove(group);
            }
        }
    }
}
