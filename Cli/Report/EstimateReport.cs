namespace SaeFast.Cli;

/// <summary>The report of estimate: the verdict, and then each variable's figures and tables.</summary>
internal static class EstimateReport
{
    private const int MostDrawn = 6, Few = 5;

    private static readonly (string Key, string Label, Func<double, string> Format)[] Checks =
    [
        ("residual_normality_p", "Normal residuals, p", Html.Chance), ("residual_skewness", "Their skewness", Rounded),
        ("residual_kurtosis", "Their kurtosis (3 if normal)", Rounded), ("effect_normality_p", "Normal area effects, p", Html.Chance),
        ("curvature_p", "No curvature, p", Html.Chance), ("variance_factor_p", "Sampling variances of the right size, p", Html.Chance),
        ("moran_i", "Moran's I of the residuals", Rounded), ("moran_p", "No spatial pattern, p", Html.Chance),
        ("smoothing_r_squared", "R² of the smoothed variances", Rounded), ("bias_slope", "Slope of direct on model", Rounded),
        ("fit_p", "Goodness of fit, p", Html.Chance), ("overlap", "Intervals that overlap the direct ones", Html.Percent),
        ("aggregate", "All areas together", Html.Number), ("aggregate_direct", "The same, direct", Html.Number),
        ("reference_are", "Mean relative error from the reference", Html.Percent), ("reference_max_are", "The largest", Html.Percent),
        ("reference_gain", "Squared error saved against direct", Html.Percent),
        ("reference_coverage", "Intervals that hold it", Html.Percent),
    ];

    public static Page Of(JobResult result)
    {
        VariableFigure[] variables = [.. result.Figures.OfType<VariableFigure>()];
        Page page = new($"Small area estimates of {Phrases.List([.. variables.Select(variable => variable.Variable)], 3)}");
        page.Section("Verdict");
        Array.ForEach(variables, variable => Verdict(page, variable, variables.Length > 1));
        QualityRule rule = variables[0].Rule;
        page.Say($"An estimate can be published if its CV is at most {Html.Percent(rule.Caution)}, and with a caution up to "
            + Html.Percent(rule.Suppress) + (rule.LeastSample > 0 ? $", given a sample of {rule.LeastSample} or more." : ".")
            + " A wide interval, few PSUs or a sign of bias lowers that.");
        if (result.Table.Columns.Any(column => column.Name == "change"))
        {
            page.Say("An area counts once for each of its periods. A map shows each area's last period.");
        }

        page.Heading("Warnings");
        page.Warnings([.. variables.SelectMany(Findings).Union(result.Warnings)], "The checks found nothing that calls for action.");
        MapPicture? map = variables[0].Map is AreaMap joined ? new(joined) : null;
        page.Add(map?.Outlines ?? "");
        foreach (VariableFigure variable in variables.Take(MostDrawn))
        {
            string suffix = variables.Length > 1 ? $" of {variable.Variable}" : "";
            page.Section($"Estimates{suffix}");
            map?.Add(page, variable);
            new EstimatePlots(variable).AddEstimates(page);
            if (Array.Exists(variable.Methods, method => method.Diagnostics?.Statistics.Count > 0))
            {
                page.Section($"Checks{suffix}");
                new EstimatePlots(variable).AddChecks(page);
                Tables(page, variable);
            }
        }

        if (variables.Length > MostDrawn)
        {
            page.Say($"Only the first {MostDrawn} variables are drawn.");
        }

        return page;
    }

    private static string Rounded(double value) => double.IsFinite(value) ? Invariant($"{value:F2}") : "–";

    private static void Verdict(Page page, VariableFigure variable, bool isOneOfSeveral)
    {
        static int Count(MethodFigure method, Quality quality) => method.Qualities.Count(own => own == quality);
        MethodFigure[] others = [.. variable.Methods.Where(method => method.Name != "direct" && method.Qualities[0] is not null)];
        (int areas, int direct) = (variable.Areas.Length, Count(variable.Direct, Quality.Publish));
        int most = others.Select(method => Count(method, Quality.Publish)).DefaultIfEmpty().Max();
        string[] best = [.. others.Where(method => Count(method, Quality.Publish) == most).Select(method => method.Name)];
        string names = best.Length > 3 ? $"any of {best.Length} methods" : string.Join(" or ", best);
        string start = isOneOfSeveral ? $"{variable.Variable}: of" : "Of";
        if (variable.Methods[0].Qualities[0] is null)
        {
            page.Lead("No errors were computed, so nothing can be judged. Run it again without --mse none.");
            return;
        }

        page.Lead(others.Length == 0
            ? Invariant($"{start} {areas:N0} areas, {direct:N0} can be published from the direct estimates.")
            : Invariant(
                $"{start} {areas:N0} areas, {most:N0} can be published with {names}, against {direct:N0} with direct.")
                + (Findings(variable).Any() ? " The checks raise doubts, so read the warnings first." : ""));
        page.Add("<div class=\"wide\"><table class=\"facts verdict\"><tr><th>Method<th>Publish<th>Caution<th>Suppress<th>Median CV<th>");
        foreach (MethodFigure method in others.Prepend(variable.Direct))
        {
            int[] counts = Array.ConvertAll(Enum.GetValues<Quality>(), quality => Count(method, quality));
            double[] cvs = [.. method.Cvs.Where(double.IsFinite).Order().DefaultIfEmpty(double.NaN)];
            string bar = string.Concat(counts.Select((count, k) => Invariant($"<i class=\"q{k}\" style=\"flex:{count}\"></i>")));
            page.Add($"<tr><th>{Html.Escape(method.Name)}{string.Concat(counts.Select(count => Invariant($"<td>{count:N0}")))}");
            page.Add($"<td>{Html.Percent((cvs[(cvs.Length - 1) / 2] + cvs[cvs.Length / 2]) / 2)}<td><div class=\"bar\">{bar}</div>");
        }

        page.Add("</table></div><p class=\"legend\">");
        page.Add($"{string.Concat(EstimateTable.Qualities.Select((word, k) => Plot.KeyOf(word, $"q{k}")))}</p>");
        if (variable.SampleSizes.Where((n, area) => n < Few && variable.Direct.Qualities[area] == Quality.Publish)
            .Count() is int thin and > 0)
        {
            page.Say(Invariant($"In {Phrases.Count(thin, "area")} the direct estimate passes on fewer than {Few} units, ")
                + "so that its CV is itself uncertain. --least-sample sets a floor.");
        }
    }

    /// <summary>Each finding once, after the methods that it concerns.</summary>
    private static IEnumerable<string> Findings(VariableFigure variable) => variable.Methods
        .SelectMany(method => method.Findings, (method, text) => (method.Name, Text: text)).GroupBy(own => own.Text, own => own.Name)
        .Select(group => $"{string.Join(", ", group)} of {variable.Variable}: {group.Key}");

    private static void Tables(Page page, VariableFigure variable)
    {
        MethodFigure[] checkedOnes = [.. variable.Methods.Where(method => method.Diagnostics?.Statistics.Count > 0)];
        double[] Row(string key) =>
            Array.ConvertAll(checkedOnes, method => method.Diagnostics!.Statistics.GetValueOrDefault(key, double.NaN));
        page.Heading("Diagnostics");
        page.Say("A small p speaks against what the row says. The warnings above take those under 0.01 that matter.");
        page.Facts(Checks.Where(check => Row(check.Key).Any(double.IsFinite))
            .Select(check => Row(check.Key).Select(check.Format).Prepend(check.Label))
            .Prepend(checkedOnes.Select(method => method.Name).Prepend("")));
        foreach (MethodFigure method in variable.Methods.Where(method => method.Results.Coefficients.Length > 0))
        {
            page.Heading($"Coefficients of {method.Name}");
            page.Facts(method.Results.Coefficients.Select(term => (string[])
                [term.Name, Html.Number(term.Estimate), Html.Number(term.StandardError), Rounded(term.Estimate / term.StandardError)])
                .Prepend(["", "Estimate", "Standard error", "Ratio"]));
            page.Add("<p class=\"aside\">" + Html.Escape(string.Join(" · ", method.Results.Parameters
                .Where(pair =>
                    !pair.Key.StartsWith("ess[", StringComparison.Ordinal) && !pair.Key.StartsWith("r_hat[", StringComparison.Ordinal))
                .Select(pair => $"{pair.Key}\u00A0{Html.Number(pair.Value)}"))) + "</p>");
        }
    }
}
