namespace SaeFast.Cli;

/// <summary>The report of simulate: each method's error and coverage, by the size of the areas.</summary>
internal static class StudyReport
{
    private const int MostDrawn = 8;
    private const double Slack = 0.02;

    public static Page Of(JobResult result)
    {
        double level =
            double.Parse(result.Option("level") ?? EstimateOption.Level.Default!, System.Globalization.CultureInfo.InvariantCulture);
        IGrouping<string, Summary>[] settings = [.. ((Summary[])result.Summary["averages"]!)
            .GroupBy(row => Invariant($"{row["variable"]}, {row["design"]}, n = {row.Number("n"):N0}"))];
        Page page = new("A simulation study");
        page.Section("Verdict");
        page.Say(Invariant($"{result.Summary.Number("runs"):N0} samples were drawn from {result.Summary.Number("units"):N0} units ")
            + Invariant($"in {result.Summary.Number("areas"):N0} areas."));
        foreach (IGrouping<string, Summary> setting in settings)
        {
            Summary[] overall = [.. setting.Where(row => (string?)row["class"] == "all")];
            Summary best = overall.MinBy(row => row.Number("rmse") is double rmse && double.IsFinite(rmse) ? rmse : double.MaxValue)!;
            string[] tooShort = [.. overall.Where(row => row.Number("coverage") < level - Slack).Select(NameOf)];
            page.Lead($"{setting.Key}: {NameOf(best)} has the least error."
                + (tooShort.Length > 0 ? $" The intervals of {Phrases.List(tooShort)} hold the truth too seldom." : ""));
            page.Facts(overall.Select(row => (string[])
            [
                NameOf(row), Html.Number(row.Number("rmse")), Html.Percent(row.Number("rrmse")), Html.Percent(row.Number("arb")),
                Html.Percent(row.Number("coverage")), Html.Number(row.Number("failed")),
            ]).Prepend(["Method", "RMSE", "Relative", "Relative bias", "Coverage", "Failed runs"]));
        }

        if (result.Summary.GetValueOrDefault("aggregates") is Summary[] aggregates)
        {
            page.Section("Groups of areas");
            page.Facts(aggregates.Select(row => (string[])
            [
                Invariant($"{row["aggregate"]}: {row["variable"]}, {row["design"]}, n = {row.Number("n"):N0}"), NameOf(row),
                Html.Number(row.Number("rmse")), Html.Percent(row.Number("arb")), Html.Percent(row.Number("coverage")),
            ]).Prepend(["Level", "Method", "RMSE", "Relative bias", "Coverage"]));
        }

        page.Warnings(result.Warnings, "No method failed in any run.");
        page.Section("By area size");
        foreach (IGrouping<string, Summary> setting in settings.Take(MostDrawn))
        {
            page.Figures(setting.Key, null, ByClass(setting, "rrmse", "Relative RMSE", 0)
                .Concat(ByClass(setting, "arb", "Absolute relative bias", 0))
                .Concat(ByClass(setting, "coverage", "Coverage of the intervals", level)));
        }

        if (settings.Length > MostDrawn)
        {
            page.Say($"Only the first {MostDrawn} settings are drawn.");
        }

        return page;
    }

    private static string NameOf(Summary row) => row["variant"] is string variant ? $"{row["method"]} ({variant})" : (string)row["method"]!;

    /// <summary>A row for each method, in which the classes stand one under another.</summary>
    private static IEnumerable<string> ByClass(IEnumerable<Summary> rows, string measure, string title, double aim)
    {
        string[] methods = [.. rows.Select(NameOf).Distinct()];
        IGrouping<object?, Summary>[] classes = [.. rows.GroupBy(row => row["class"])];
        classes = classes.Length > 1 ? classes[1..] : classes;
        double[] values = [.. classes.SelectMany(own => own).Select(row => row.Number(measure)).Where(double.IsFinite)];
        Plot plot = new Plot(Axis.Linear(title, values.Append(aim), isShare: true), Axis.Names(methods))
            .Upright(aim > 0 ? aim : double.NaN);
        foreach ((int k, IGrouping<object?, Summary> own) in classes.Index())
        {
            double place = classes.Length > 1 ? (double)k / (classes.Length - 1) : 0.5;
            string key = classes.Length == 1 ? "all areas" : k == 0 ? "smallest areas" : k == classes.Length - 1
                ? "largest areas"
                : $"class {own.Key}";
            plot.Points(own.Select(row => (row.Number(measure), Array.IndexOf(methods, NameOf(row)) + (0.5 * (place - 0.5)),
                (string?)Html.Percent(row.Number(measure)))), $"v{(int)Math.Round(5 * (1 - place))}", key);
        }

        return values.Length > 0 ? [plot.Draw(title)] : [];
    }
}
