namespace SaeFast.Cli;

/// <summary>A variable's tables of checks, of further diagnostics and of coefficients.</summary>
internal sealed class CheckTables(VariableFigure variable, JobResult result)
{
    private static readonly (string Key, string Label, Func<double, string> Format)[] Measures =
    [
        ("residual_skewness", "Skewness of the residuals (0 if normal)", Html.Rounded),
        ("residual_kurtosis", "Kurtosis of the residuals (3 if normal)", Html.Rounded),
        ("effect_normality_p", "Test of normal area effects, p", Html.Chance),
        ("moran_i", "Moran's I of the residuals (near 0 without a spatial pattern)", Html.Rounded),
        ("smoothing_r_squared", "R² between the direct and the smoothed variances", Html.Rounded),
        ("bias_slope", "Slope of the direct estimates on the method's", Html.Rounded),
        ("overlap", "Intervals that overlap the direct ones (95% should)", Html.Percent),
        ("aggregate", "All areas together, from the method's estimates", Html.Number),
        ("aggregate_direct", "All areas together, from the direct estimates", Html.Number),
        ("reference_are", "Mean relative error against the reference values", Html.Percent),
        ("reference_weighted_are", "The same, with the areas weighted by their sizes", Html.Percent),
        ("reference_max_are", "Largest relative error against the reference values", Html.Percent),
        ("reference_gain", "Squared error against the reference values, saved over direct", Html.Percent),
        ("reference_coverage", "Intervals that hold the reference value", Html.Percent),
    ];

    private readonly (MethodFigure Method, Check[] Failed)[] methods = [.. variable.Methods
        .Select(method => (Method: method, Failed: Check.FailedBy(method, result)))
        .Where(own => own.Method.Diagnostics?.Statistics.Count > 0 || own.Failed.Length > 0)];

    public bool AreEmpty => methods.Length == 0;

    public void AddChecks(Page page)
    {
        Cell[][] rows = [.. Check.All.Select(Row).Where(row => row.Skip(1).Any(cell => cell.Text != "–"))];
        if (rows.Length > 0)
        {
            page.Say("A small p speaks against what the row says. A check fails if p is under 0.01 and the gap is large enough "
                + "to matter, and the warnings then give its remedy. A dash means that the method has no such test.");
            page.Facts(rows.Prepend([new("Check"), .. methods.Select(own => new Cell(own.Method.Name))]), "checks");
        }
    }

    public void AddDetails(Page page)
    {
        double[] Values(string key) => Array.ConvertAll(methods, own => Check.Statistic(own.Method, key));
        IEnumerable<string>[] rows = [.. Measures
            .Where(measure => Values(measure.Key).Any(double.IsFinite))
            .Select(measure => Values(measure.Key).Select(measure.Format).Prepend(measure.Label))];
        if (rows.Length > 0)
        {
            page.Heading("Further diagnostics");
            page.Facts(rows.Prepend(methods.Select(own => own.Method.Name).Prepend("")));
        }

        foreach (MethodFigure method in variable.Methods.Where(method => method.Results.Coefficients.Length > 0))
        {
            AddCoefficients(page, method);
        }
    }

    private static void AddCoefficients(Page page, MethodFigure method)
    {
        page.Heading($"Coefficients of {method.Name}");
        page.Facts(method.Results.Coefficients.Select(term => (string[])
            [term.Name, Html.Number(term.Estimate), Html.Number(term.StandardError), Html.Rounded(term.Estimate / term.StandardError)])
            .Prepend(["", "Estimate", "Standard error", "Estimate over its error"]));
        IEnumerable<string> parameters = method.Results.Parameters
            .Where(pair => pair.Key.Split('[') is not ["ess" or "r_hat", _, ..])
            .Select(pair => $"{pair.Key}\u00A0{Html.Number(pair.Value)}");
        page.Add($"<p class=\"aside\">{Html.Escape(string.Join(" · ", parameters))}</p>");
    }

    private Cell[] Row(Check check) =>
    [
        new(check.Label),
        .. methods.Select(own => (Value: check.Value(own.Method), Fails: own.Failed.Contains(check))).Select(own => own.Fails
            ? new Cell(own.Value is null ? "✗ failed" : $"✗ failed, {own.Value}", "failed")
            : new Cell(own.Value ?? "–")),
    ];
}
