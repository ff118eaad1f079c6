namespace SaeFast.Cli;

/// <summary>A variable's maps: its estimates, their CVs, and their changes and chances if the run has those.</summary>
internal sealed class EstimateMaps(MapPicture picture, VariableFigure variable)
{
    /// <param name="page">The page.</param>
    /// <param name="threshold">The value of --exceeds.</param>
    public void Add(Page page, string? threshold)
    {
        MapScale estimates = MapScale.OfEstimates(Mapped(method => method.Results.Estimates));
        page.Figures("Maps of the estimates", "All methods share one scale.", Each(method => method.Results.Estimates, estimates));
        page.Figures("Maps of the CVs", null, Each(method => method.Cvs, MapScale.OfCvs(variable.Rule)));
        page.Figures(
            "Maps of the change",
            "The change from each area's period before its last. Where there is no outline, the data do not tell a rise from a fall.",
            Changes());
        page.Figures(
            $"Maps of the chance to exceed {threshold}",
            $"The chance that an area's true value is above {threshold}. Near 50% the data cannot say.",
            Each(method => method.Results.Exceedances, MapScale.OfChances));
    }

    private IEnumerable<MethodFigure> Having(Func<MethodFigure, IReadOnlyList<double>> values) =>
        variable.Methods.Where(method => method.Name != "direct").Prepend(variable.Direct)
            .Where(method => values(method).Any(double.IsFinite));

    /// <summary>All methods' values in the areas that the map shows, which with periods are the last ones.</summary>
    private IEnumerable<double> Mapped(Func<MethodFigure, IReadOnlyList<double>> values) =>
        Having(values).Select(values).SelectMany(own => variable.Map!.Areas.Where(area => area >= 0).Distinct().Select(area => own[area]));

    private IEnumerable<string> Each(Func<MethodFigure, IReadOnlyList<double>> values, MapScale scale) =>
        Having(values).Select(method => picture.Draw(variable, method.Name, values(method), scale));

    private IEnumerable<string> Changes()
    {
        MapScale scale = MapScale.OfChanges(Mapped(method => method.Results.Changes));
        foreach (MethodFigure method in Having(method => method.Results.Changes))
        {
            bool IsClear(int area) => method.Results.ChangeLower[area] > 0 || method.Results.ChangeUpper[area] < 0;
            yield return picture.Draw(variable, method.Name, method.Results.Changes, scale, ("its interval excludes 0", IsClear));
        }
    }
}
