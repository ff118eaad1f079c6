namespace SaeFast.Cli;

/// <summary>The recommended method's estimates as an office would print them, from the highest level down.</summary>
internal sealed class PublicationTables(JobResult result)
{
    private const int MostRows = 500;

    private readonly ResultLevel[] levels = ResultLevel.Of(result);

    public void Add(Page page, Recommendation advice)
    {
        page.Say($"These are the estimates of {advice.Method.Name}." + (advice.IsSound ? "" : $" {advice.Headline}")
            + (result.Option("aggregate") is null ? " --aggregate adds higher levels." : "")
            + (result.Option("workbook") is null ? " --workbook writes a sheet for each level." : ""));
        ResultLevel[] own = Array.ConvertAll(levels, level => level.Only(advice.Variable.Variable, advice.Method.Name));
        foreach ((int k, ResultLevel level) in own.Index().OrderBy(level => (level.Item.Table.RowCount, -level.Index)))
        {
            int rows = level.Table.RowCount;
            page.Heading(k > 0 && level.Name == AggregateLevel.Whole ? "All areas together" : $"By {level.Name}");
            if (advice.HasErrors)
            {
                page.Add($"<p class=\"aside\">{Html.Escape(Counts(advice, k))}</p>");
            }

            Cell[][] columns = [.. Columns(level, Math.Min(rows, MostRows))];
            page.Facts(columns[0].Select((_, row) => columns.Select(cells => cells[row])), "publication");
            if (rows > MostRows)
            {
                page.Say(Invariant($"These are the first {MostRows} of {rows:N0} rows."));
            }
        }
    }

    /// <summary>The qualities at the areas' level, which is 0, or at a higher one. Up there direct may well suffice.</summary>
    private static string Counts(Recommendation advice, int level)
    {
        int[] rows = level == 0 ? advice.Variable.Published : advice.Variable.Levels[level - 1].Published;
        string Of(MethodFigure method)
        {
            MethodFigure own = level == 0 ? method : method.Groups[level - 1];
            IEnumerable<string> counts = EstimateTable.Qualities.Select((word, k) => $"{Html.Whole(own.Count((Quality)k, rows))} {word}");
            return $"{method.Name}: {string.Join(", ", counts)}.";
        }

        return advice.Method.Name == "direct" ? Of(advice.Method) : $"{Of(advice.Method)} {Of(advice.Variable.Direct)}";
    }

    /// <summary>Each column's title and cells. One that has no values is left out.</summary>
    private IEnumerable<Cell[]> Columns(ResultLevel level, int count)
    {
        Table table = level.Table;
        (TextColumn qualities, TextColumn notes) = (level.Texts("quality"), level.Texts("note"));
        Cell[] Column(string title, string? style, Func<int, Cell> cell) =>
            [new(title, style), .. Enumerable.Range(0, count).Select(cell)];

        // What must be suppressed is struck out, so that it is not copied unawares.
        Cell[] Figures(string title, Func<double, string> format, params string[] names)
        {
            double[][] values = Array.ConvertAll(names, table.Numbers);
            return Column(title, null, row => values.All(own => own.Length > 0 && double.IsFinite(own[row]))
                ? new(string.Join(" to ", values.Select(own => format(own[row]))), qualities[row] == "suppress" ? "withheld" : null)
                : new(""));
        }

        Func<double, string> number = AlignedTable.FormatOf([.. table.Numbers("estimate"), .. table.Numbers("lower")]);
        Func<double, string> change = AlignedTable.FormatOf([.. table.Numbers("change"), .. table.Numbers("change_lower")]);
        double[] sizes = table.Numbers("n");
        Cell[][] all =
        [
            .. level.Keys.Select(key => Column(key.Name, "text", row => new(key[row] ?? "", "text"))),
            Column("Sample", null, row => new(double.IsNaN(sizes[row]) ? "" : Html.Whole(sizes[row]))),
            Figures("Estimate", number, "estimate"),
            Figures("Interval", number, "lower", "upper"),
            Figures("CV", Html.Percent, "cv"),
            Column("Quality", "text", row => new(qualities[row] ?? "", $"text {qualities[row]}")),
            Figures("Change", change, "change"),
            Figures("Its interval", change, "change_lower", "change_upper"),
            Figures("Rank", rank => Invariant($"{rank:N1}"), "rank"),
            Figures("Its interval", Html.Whole, "rank_lower", "rank_upper"),
            Figures($"Chance above {result.Option("exceeds")}", Html.Percent, "exceeds"),
            Column("Note", "text", row => new(notes[row] ?? "", "text")),
        ];
        return all.Where((cells, k) => k == 0 || cells.Skip(1).Any(cell => cell.Text.Length > 0));
    }
}
