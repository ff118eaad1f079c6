namespace SaeFast.Cli;

/// <summary>The report of estimate: the verdict, what to publish, and then each variable's figures and checks.</summary>
internal static class EstimateReport
{
    private const int MostDrawn = 6;

    public static Page Of(JobResult result)
    {
        Verdict verdict = new(result);
        Recommendation[] all = verdict.Recommendations;
        string Titled(string title, Recommendation own) => all.Length > 1 ? $"{title} of {own.Variable.Variable}" : title;
        Page page = new($"Small area estimates of {Phrases.List([.. all.Select(own => own.Variable.Variable)], 3)}");
        verdict.Add(page);
        PublicationTables publication = new(result);
        foreach (Recommendation own in all.Take(MostDrawn))
        {
            page.Section(Titled("Publication table", own));
            publication.Add(page, own);
        }

        foreach (TableFigure table in result.Figures.OfType<TableFigure>())
        {
            page.Show(table);
        }

        MapPicture? map = all[0].Variable.Map is AreaMap joined ? new(joined) : null;
        page.Add(map?.Outlines ?? "");
        foreach (Recommendation own in all.Take(MostDrawn))
        {
            page.Section(Titled("Estimates", own));
            if (map is not null)
            {
                new EstimateMaps(map, own.Variable).Add(page, result.Option("exceeds"));
            }

            EstimatePlots plots = new(own.Variable);
            plots.AddEstimates(page, own.Method);
            if (new CheckTables(own.Variable, result) is { AreEmpty: false } tables)
            {
                page.Section(Titled("Checks", own));
                tables.AddChecks(page);
                plots.AddChecks(page);
                tables.AddDetails(page);
            }
        }

        if (all.Length > MostDrawn)
        {
            page.Say($"Only the first {MostDrawn} variables have publication tables and figures.");
        }

        return page;
    }
}
