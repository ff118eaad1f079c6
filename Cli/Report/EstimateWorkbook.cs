namespace SaeFast.Cli;

/// <summary>The sheets of --workbook: the result at each level, the run's further tables, and notes that explain them.</summary>
internal static class EstimateWorkbook
{
    private static readonly Dictionary<string, string> Meanings = new()
    {
        ["n"] = "The number of sampled units with an answer.",
        ["mse"] = "The estimate's estimated mean squared error.",
        ["rmse"] = "The root of mse, in the estimate's own unit.",
        ["cv"] = "The coefficient of variation: rmse over the absolute estimate, as a fraction.",
        ["lower"] = "The interval's lower end.",
        ["upper"] = "The interval's upper end.",
        ["weight"] = "The share that is given to the area's own data.",
        ["note"] = "Why a value is missing, or calls for care.",
        ["quality"] = "publish, caution or suppress. Rows marked suppress still hold their numbers: blank them before you publish.",
        ["change"] = "The estimate less that of the period before.",
        ["change_rmse"] = "The root of the change's estimated mean squared error.",
        ["change_lower"] = "The lower end of the change's interval.",
        ["change_upper"] = "The upper end of the change's interval.",
        ["deff"] = "The design effect of the direct estimate.",
        ["n_effective"] = "The effective sample size: n over deff.",
        ["rank"] = "The true value's expected rank. The least has rank 1.",
        ["rank_lower"] = "The lower end of the rank's interval.",
        ["rank_upper"] = "The upper end of the rank's interval.",
        ["exceeds"] = "The chance that the true value is above that of --exceeds, as a fraction.",
    };

    public static NamedSheet[] Of(JobResult result, string command)
    {
        ResultLevel[] levels = ResultLevel.Of(result);
        TableFigure[] further = [.. result.Figures.OfType<TableFigure>()];
        Verdict verdict = new(result);
        IEnumerable<string> columns = levels[0].Table.Columns.Skip(levels[0].Keys.Length).Select(column => column.Name);
        (string Topic, string Text)[] notes =
        [
            .. verdict.Account,
            .. verdict.Recommendations.Select(own => ($"Recommendation for {own.Variable.Variable}", Advice(own))),
            ("Quality", verdict.QualityRule),
            .. verdict.Warnings.Select(warning => ("Warning", warning)),
            .. further.Select(table => (table.Title, table.Text)),
            .. columns.Where(Meanings.ContainsKey).Select(name => ($"Column {name}", Meanings[name])),
            ("Command", command),
            ("Made by", $"SaeFast {Job.Version}"),
        ];
        Table prose = new(
            [TextColumn.Of("topic", notes.Select(note => note.Topic)), TextColumn.Of("text", notes.Select(note => note.Text))]);
        return
        [
            .. levels.Select(level => new NamedSheet(level.Name, level.Table)),
            .. further.Select(table => new NamedSheet(table.Title, table.Table)),
            new("Notes", prose) { IsProse = true },
        ];
    }

    private static string Advice(Recommendation own) =>
        string.Join(' ', ((string?[])[own.Headline, own.Saving, .. own.Reasons]).OfType<string>());
}
