using SaeFast.Optimization;
using static SaeFast.Jobs.DesignOption;

namespace SaeFast.Jobs;

/// <summary>One group's stratification. The group is null if the frame has none.</summary>
internal sealed record GroupDesign(string? Group, Stratification Design)
{
    public Summary Summarise() => new()
    {
        ["group"] = Group,
        ["strata_count"] = Design.Strata.Length,
        ["n"] = Design.SampleSize,
        ["cv"] = Design.Cv,
        ["bound"] = Design.Bound,
        ["proven"] = Design.IsProven,
    };
}

/// <summary>The results of the stratify command.</summary>
internal static class StratifyTable
{
    /// <summary>A row for each stratum, with its design's figures beside it.</summary>
    public static Table OfStrata(string? by, List<GroupDesign> designs)
    {
        GroupDesign[] owners = [.. designs.SelectMany(group => group.Design.Strata.Select(_ => group))];
        FrameStratum[] strata = [.. designs.SelectMany(group => group.Design.Strata)];
        NumberColumn Numbers(string name, Converter<FrameStratum, double> value) => new(name, Array.ConvertAll(strata, value));
        return WithDistinctNames(
        [
            .. Groups(by, owners),
            new NumberColumn("stratum", [.. designs.SelectMany(group => group.Design.Strata.Select((_, h) => h + 1.0))]),
            Numbers("lower", stratum => stratum.Lower),
            Numbers("upper", stratum => stratum.Upper),
            Numbers("size", stratum => stratum.Size),
            Numbers("n", stratum => stratum.SampleSize),
            TextColumn.Of("take_all", strata.Select(stratum => Word(stratum.SampleSize == stratum.Size))),
            Numbers("mean", stratum => stratum.Mean),
            Numbers("sd", stratum => stratum.StandardDeviation),
            .. Figures(owners, "total_"),
        ]);
    }

    /// <summary>A row for each design.</summary>
    public static Table OfCounts(string? by, List<GroupDesign> designs) => WithDistinctNames(
    [
        .. Groups(by, designs),
        new NumberColumn("strata_count", [.. designs.Select(group => group.Design.Strata.Length)]),
        .. Figures(designs, ""),
    ]);

    private static Column[] Groups(string? by, IReadOnlyList<GroupDesign> rows) =>
        by is null ? [] : [TextColumn.Of(by, rows.Select(row => row.Group))];

    private static Column[] Figures(IReadOnlyList<GroupDesign> rows, string prefix) =>
    [
        new NumberColumn($"{prefix}n", [.. rows.Select(row => row.Design.SampleSize)]),
        new NumberColumn($"{prefix}cv", [.. rows.Select(row => row.Design.Cv)]),
        new NumberColumn("bound", [.. rows.Select(row => row.Design.Bound)]),
        TextColumn.Of("proven", rows.Select(row => Word(row.Design.IsProven))),
    ];
}
