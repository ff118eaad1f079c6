namespace SaeFast.Jobs;

/// <summary>The posterior draws of a run: a row for each variable, draw, and parameter or area.</summary>
internal static class DrawTable
{
    public static Table Of(string[] areaNames, AreaList areas, List<MethodResult> results)
    {
        MethodResult[] drawn = [.. results.Where(result => result.Estimates.Draws is not null)];

        // A row's place is an area's in the results. The parameters come before those, at negative places.
        T[] Cells<T>(Func<MethodResult, PosteriorDraws, int, int, T> cell) => [.. drawn.SelectMany(result =>
        {
            PosteriorDraws draws = result.Estimates.Draws!;
            int width = draws.ParameterNames.Length + areas.ResultOrder.Length;
            return Enumerable.Range(0, checked(draws.Count * width))
                .Select(row => cell(result, draws, row / width, (row % width) - draws.ParameterNames.Length));
        })];
        string[][] codes = [.. areas.ResultOrder.Select(area => areas.CodeOf(area).Split(Crossing.Separator))];
        return DesignOption.WithDistinctNames(
        [
            TextColumn.Of("variable", Cells((result, _, _, _) => result.Variable)),
            new NumberColumn("chain", Cells((_, draws, draw, _) => 1.0 + (draw / (draws.Count / draws.Chains)))),
            new NumberColumn("draw", Cells((_, draws, draw, _) => 1.0 + (draw % (draws.Count / draws.Chains)))),
            TextColumn.Of("parameter", Cells((_, draws, _, place) => place < 0 ? draws.ParameterNames[^-place] : null)),
            .. areaNames.Select((name, part) => TextColumn.Of(name, Cells((_, _, _, place) => place < 0 ? null : codes[place][part]))),
            new NumberColumn(
                "value", Cells((_, draws, draw, place) => place < 0
                    ? draws.Parameters(draw)[^-place]
                    : draws.Areas(draw)[areas.ResultOrder[place]])),
        ]);
    }
}
