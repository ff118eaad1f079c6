namespace SaeFast.Jobs;

/// <summary>The area means of a formula's model matrix, with R's treatment contrasts and R's names.</summary>
internal sealed class ModelColumns(Formula formula, AreaList areas, IReadOnlyList<AreaTable> tables)
{
    public static InputException TooMany() =>
        new(Invariant($"--formula gives more than the limit of {BoundVariable.MostLevels} coefficients. Use fewer factors or levels."));

    public Covariates Build()
    {
        List<string> names = formula.HasIntercept ? [Covariates.Intercept] : [];
        List<double[]> columns = formula.HasIntercept ? [[.. Enumerable.Repeat(1.0, areas.Count)]] : [];
        List<string[]> terms = formula.HasIntercept ? [[]] : [];
        for (int t = 0; t < formula.Terms.Count; t++)
        {
            (AreaTable table, TermTotals totals) = Source(formula.Terms[t]);
            BoundVariable Bound(Variable variable) => totals.Variables.FirstOrDefault(bound => bound.Variable == variable)
                ?? Source(new Term([variable])).Totals.Variables[0];
            foreach (ColumnPart[] parts in formula.Columns(t, variable => SortedLevels(Bound(variable)), v => Bound(v).Field.Place))
            {
                names.Add(names.Count < BoundVariable.MostLevels ? string.Join(':', parts.Select(part => part.Name)) : throw TooMany());
                Limits.RequireMatrix((double)areas.Count * names.Count, "areas times coefficients");
                terms.Add(t == 0 && !formula.HasIntercept ? [] : [.. parts.Select(part => part.Variable.Label)]);
                columns.Add(table.Means(formula.Terms[t], variable => parts.First(part => part.Variable == variable).Level!, areas));
            }
        }

        return new Covariates(names, columns) { Terms = [.. terms] };
    }

    /// <summary>The refusal of a factor's level that occurs only in unsampled areas, if there is one.</summary>
    public InputException? UnsampledLevel(Func<int, bool> isSampled)
    {
        foreach ((AreaTable table, TermTotals totals) in formula.Terms.Where(term => term.Variables.Count == 1).Select(Source))
        {
            foreach (Selection.Field field in totals.Factors.Select(factor => factor.Field))
            {
                Levels levels = field.Text.Levels;
                foreach (int code in levels.Sorted())
                {
                    if (!table.Means(totals.Of([levels[code]]), areas).Where((share, area) => share > 0 && isSampled(area)).Any())
                    {
                        const string Problem = "No sampled area has this level, so its effect cannot be estimated. Merge it with another.";
                        return table.Source.Fault(levels.FirstRowOf(code), field.Index, Problem);
                    }
                }
            }
        }

        return null;
    }

    private (AreaTable Table, TermTotals Totals) Source(Term term) =>
        tables.Where(table => table.Totals.ContainsKey(term)).Select(table => (table, table.Totals[term])).First();

    private static string[]? SortedLevels(BoundVariable variable) =>
        variable.IsFactor ? [.. variable.Field.Text.Levels.Sorted().Select(code => variable.Field.Text.Levels[code])] : null;
}
