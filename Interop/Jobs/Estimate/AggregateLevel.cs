namespace SaeFast.Jobs;

/// <summary>The groups of areas that one name in --aggregate makes. With periods, each is one group in one period.</summary>
internal sealed class AggregateLevel
{
    public const string Whole = "all";

    /// <param name="name">The area file's column, or <see cref="Whole"/>.</param>
    /// <param name="labels">Each area's group.</param>
    /// <param name="areas">The areas.</param>
    /// <param name="panel">Their periods, if they have any.</param>
    public AggregateLevel(string name, string[] labels, AreaList areas, Panel? panel)
    {
        TextColumn codes = TextColumn.Of(name, labels.Select((label, area) => panel is null
            ? label
            : $"{label}{Crossing.Separator}{areas.CodeOf(area).Split(Crossing.Separator)[^1]}"));
        (Name, List) = (name, new(codes.Levels, areas.Origin, keepsOrder: false, _ => { }, hasRows: false));
        (int[] ofAreas, int[] members) = (codes.Recode(codes.Levels.Ranks()), new int[List.Count]);
        foreach ((int area, int group) in ofAreas.Index())
        {
            members[group] = area;
        }

        HashSet<int> published = [.. areas.ResultOrder.Select(area => ofAreas[area])];
        List.FitOnly = published.Count < List.Count ? [.. members.Select((_, group) => !published.Contains(group))] : null;
        int[] places = TextColumn.Of(name, members.Select(area => labels[area])).Codes;
        Groups = new(ofAreas, List.Names)
        {
            IsWhole = name == Whole && panel is null,
            Panel = panel is null ? null : new(places, Array.ConvertAll(members, area => panel.Times[panel.Periods[area]]))
            {
                Names = panel.Names,
            },
        };
    }

    public string Name { get; }

    public AreaList List { get; }

    public AreaGroups Groups { get; }
}
