namespace SaeFast.Jobs;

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
        ("change", (result, area) => result.Estimates.Changes.IsEmpty ? double.NaN : result.Estimates.Changes[area]),
        ("change_rmse", (result, area) => result.Estimates.Changes.IsEmpty ? double.NaN : Math.Sqrt(result.Estimates.ChangeMse[area])),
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
    ];

    public static string[] Qualities { get; } = ["publish", "caution", "suppress"];

    public static bool HasColumn(string name) =>
        name is "variable" or "method" or "note" or "quality" || Numbers.Concat(Changes).Any(column => column.Name == name);

    public static Table Of(string[] areaNames, AreaList areas, List<MethodResult> results, bool hasPeriods)
    {
        T[] Cells<T>(Func<MethodResult, int, T> cell)
        {
            T[] cells = new T[areas.Count * results.Count];
            for (int row = 0; row < cells.Length; row++)
            {
                cells[row] = cell(results[row % results.Count], areas.ResultOrder[row / results.Count]);
            }

            return cells;
        }

        return new Table(
        [
            .. areaNames.Select((name, part) => TextColumn.Of(
                name, Cells((_, area) => areaNames.Length == 1 ? areas.CodeOf(area) : areas.CodeOf(area).Split(Crossing.Separator)[part]))),
            TextColumn.Of("variable", Cells((result, _) => result.Variable)),
            TextColumn.Of("method", Cells((result, _) => result.Method)),
            .. Numbers.Select(column => new NumberColumn(column.Name, Cells(column.Value))),
            TextColumn.Of("note", Cells((result, area) => Note(result.Estimates, area))),
            TextColumn.Of("quality", Cells((result, area) => result.Qualities[area] is Quality quality ? Qualities[(int)quality] : null)),
            .. hasPeriods ? Changes.Select(column => new NumberColumn(column.Name, Cells(column.Value))) : [],
        ]);
    }

    private static string? Note(AreaEstimates estimates, int area)
    {
        AreaNotes notes = estimates.Notes[area];
        bool zero = estimates.Estimates[area] == 0 && !double.IsNaN(estimates.Mse[area]) && (notes & AreaNotes.ZeroVariance) == 0;
        return notes == AreaNotes.None && !zero ? null : Words(notes, zero);
    }

    private static string Words(AreaNotes notes, bool zero) => string.Join(
        ' ', Notes.Where(known => (notes & known.Note) != 0).Select(known => known.Text).Concat(zero ? ["zero-estimate"] : []));
}
