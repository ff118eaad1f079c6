namespace SaeFast.Jobs;

/// <summary>The results for the areas, or for the groups of one column of --aggregate.</summary>
internal sealed record ResultBlock(string? Aggregate, AreaList Areas, List<MethodResult> Results);

/// <summary>The result of the estimate command: a row for each area, variable and method.</summary>
internal static class EstimateTable
{
    private static readonly (string Name, Func<MethodResult, int, double> Value)[] Numbers =
    [
        ("n", (result, area) => result.Facts.SampleSizes[area]),
        ("estimate", (result, area) => result.Estimates.Estimates[area]),
        ("mse", (result, area) => result.Estimates.Mse[area]),
        ("rmse", (result, area) => Math.Sqrt(result.Estimates.Mse[area])),
        ("cv", (result, area) => QualityRule.Cv(result.Estimates, area)),
        ("lower", (result, area) => result.Estimates.Lower[area]),
        ("upper", (result, area) => result.Estimates.Upper[area]),
        ("weight", (result, area) => result.Estimates.Weights[area]),
    ];

    private static readonly (string Name, Func<MethodResult, int, double> Value)[] Changes =
    [
        ("change", (result, area) => result.Estimates.Changes[area]),
        ("change_rmse", (result, area) => Math.Sqrt(result.Estimates.ChangeMse[area])),
    ];

    /// <summary>Those that only an option adds.</summary>
    private static readonly (Option Option, string Name, Func<MethodResult, int, double> Value)[] Further =
    [
        (SpaceTimeOption.Period, "change_lower", (result, area) => result.Estimates.ChangeLower[area]),
        (SpaceTimeOption.Period, "change_upper", (result, area) => result.Estimates.ChangeUpper[area]),
        (PublishingOption.RanksOfAreas, "rank", (result, area) => result.Estimates.Ranks[area]),
        (PublishingOption.RanksOfAreas, "rank_lower", (result, area) => result.Estimates.RankLower[area]),
        (PublishingOption.RanksOfAreas, "rank_upper", (result, area) => result.Estimates.RankUpper[area]),
        (PublishingOption.Exceeds, "exceeds", (result, area) => result.Estimates.Exceedances[area]),
    ];

    private static readonly (string Name, Func<MethodResult, int, double> Value)[] OfDesign =
    [
        ("deff", (result, area) => result.Facts.DesignEffects[area]),
        ("n_effective", (result, area) => result.Facts.EffectiveSizes[area]),
    ];

    private static readonly (AreaNotes Note, string Text)[] Notes =
    [
        (AreaNotes.NoSample, "no-sample"),
        (AreaNotes.OnePsu, "one-psu"),
        (AreaNotes.ZeroVariance, "zero-variance"),
        (AreaNotes.NoVariance, "no-variance"),
        (AreaNotes.NegativeMse, "negative-mse"),
        (AreaNotes.OutOfRange, "out-of-range"),
        (AreaNotes.NotEstimable, "not-estimable"),
        (AreaNotes.NotPositive, "not-positive"),
        (AreaNotes.WeightsMatter, "weights-matter"),
        (AreaNotes.ClustersMatter, "clusters-matter"),
        (AreaNotes.DoesNotAddUp, "does-not-add-up"),
        (AreaNotes.MissedTrend, "missed-trend"),
        (AreaNotes.SmallSampleBias, "small-sample-bias"),
        (AreaNotes.NotNormal, "not-normal"),
        (AreaNotes.Incomplete, "incomplete"),
        (AreaNotes.LowVariances, "low-variances"),
    ];

    public static string[] Qualities { get; } = ["publish", "caution", "suppress"];

    /// <summary>Whether an area column cannot have this name. One that has the name of a column of the design takes its place.</summary>
    public static bool HasColumn(string name, Arguments given) => name is "variable" or "method" or "note" or "quality"
        || Numbers.Concat(Changes).Any(column => column.Name == name) || (name == "aggregate" && given.Has(PublishingOption.Aggregate))
        || Further.Any(column => column.Name == name && column.Option != SpaceTimeOption.Period && IsOn(column.Option, given));

    public static Table Of(Arguments given, ResultBlock[] blocks)
    {
        T[] Cells<T>(Func<ResultBlock, MethodResult, int, T> cell)
        {
            (T[] cells, int row) = (new T[blocks.Sum(block => block.Areas.ResultOrder.Length * block.Results.Count)], 0);
            foreach (ResultBlock block in blocks)
            {
                foreach (int area in block.Areas.ResultOrder)
                {
                    foreach (MethodResult result in block.Results)
                    {
                        cells[row++] = cell(block, result, area);
                    }
                }
            }

            return cells;
        }

        (string[] keys, bool hasPeriods) = (SpaceTimeOption.Keys(given), given.Has(SpaceTimeOption.Period));
        NumberColumn Of((string Name, Func<MethodResult, int, double> Value) column) =>
            new(column.Name, Cells((_, result, area) => column.Value(result, area)));

        // A group's code stands in the first of the area columns.
        string? Key(ResultBlock block, int area, int part) => keys.Length == 1 ? block.Areas.CodeOf(area)
            : block.Aggregate is null || part == 0 ? block.Areas.CodeOf(area).Split(Crossing.Separator)[part]
            : hasPeriods && part == keys.Length - 1 ? block.Areas.CodeOf(area).Split(Crossing.Separator)[^1]
            : null;
        return new Table(
        [
            .. keys.Select((name, part) => TextColumn.Of(name, Cells((block, _, area) => Key(block, area, part)))),
            TextColumn.Of("variable", Cells((_, result, _) => result.Variable)),
            TextColumn.Of("method", Cells((_, result, _) => result.Method)),
            .. Numbers.Select(Of),
            TextColumn.Of("note", Cells((_, result, area) => Note(result.Estimates, area))),
            TextColumn.Of("quality", Cells((_, result, area) => result.Qualities[area] is Quality own ? Qualities[(int)own] : null)),
            .. hasPeriods ? Changes.Select(Of) : [],
            .. OfDesign.Where(column => !keys.Contains(column.Name)).Select(Of),
            .. given.Has(PublishingOption.Aggregate) ? [TextColumn.Of("aggregate", Cells((block, _, _) => block.Aggregate))] : (Column[])[],
            .. Further.Where(own => IsOn(own.Option, given) && !keys.Contains(own.Name)).Select(own => Of((own.Name, own.Value))),
        ]);
    }

    private static bool IsOn(Option option, Arguments given) => option is Option<bool> flag ? given.Get(flag) : given.Has(option);

    private static string? Note(AreaEstimates estimates, int area)
    {
        AreaNotes notes = estimates.Notes[area];
        bool zero = estimates.Estimates[area] == 0 && !double.IsNaN(estimates.Mse[area]) && (notes & AreaNotes.ZeroVariance) == 0;
        return notes == AreaNotes.None && !zero ? null : Words(notes, zero);
    }

    private static string Words(AreaNotes notes, bool zero) => string.Join(
        ' ', Notes.Where(known => (notes & known.Note) != 0).Select(known => known.Text).Concat(zero ? ["zero-estimate"] : []));
}
