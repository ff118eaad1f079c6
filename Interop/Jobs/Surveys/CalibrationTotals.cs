namespace SaeFast.Jobs;

/// <summary>The totals of a calibration's columns, by name, from a table of them or from a register.</summary>
internal static class CalibrationTotals
{
    private const string Lacking = "The sample has no unit at this level, so no weights can meet its total. Merge it with another.";

    public static Dictionary<string, double> FromTable(CalibrationColumns columns, JobRun run)
    {
        NamedNumbers table = new(run, SurveyOption.Totals, "term", "total", Key);
        string[] names = [.. columns.Columns.SelectMany(own => own).Select(CalibrationColumns.NameOf)];
        Dictionary<string, double> totals = names.Zip(table.Of(names)).DistinctBy(pair => pair.First).ToDictionary();

        // A table may also have the first levels, which the intercept stands for.
        string[][] cells = [.. columns.Formula.Terms.Select(term => AllCells(term, columns))];
        Variable[] factors = [.. columns.Formula.Terms.SelectMany(term => term.Variables).Where(own => columns.Bound(own).IsFactor)];
        List<string> unused = [];
        foreach (int row in table.Others([Covariates.Intercept, .. cells.SelectMany(own => own)]))
        {
            string name = table.Names.Text[row]!;
            bool isLevel = !name.Contains(':') && factors.Any(own => Key(name).StartsWith(Key(own.Label), StringComparison.Ordinal));
            if (isLevel && table.Numbers.Numbers[row] != 0)
            {
                throw table.Names.Fault(row, Lacking);
            }

            unused.Add(Phrases.Quote(name));
        }

        if (unused.Count > 0)
        {
            run.Warn($"{table.Names.Place}: {columns.Formula.Origin} has no column for {Phrases.List(unused)}, so those are not used.");
        }

        double? size = table.Find(Covariates.Intercept);
        foreach ((Term term, string[] own) in columns.Formula.Terms.Zip(cells))
        {
            if (term.Variables.All(factors.Contains) && own.All(name => table.Find(name) is not null))
            {
                double sum = table.Of(own).Sum();
                size = Math.Abs(sum - (size ?? sum)) <= 1e-6 * Math.Abs(sum) ? size ?? sum : throw new InputException(Invariant(
                    $"{table.Numbers.Place}: the levels of {term} add up to {sum}, but the population's size is {size}. Correct them."));
            }
        }

        if (columns.Formula.HasIntercept)
        {
            totals[Covariates.Intercept] = size ?? table.Of([Covariates.Intercept])[0];
        }

        return totals;
    }

    /// <param name="columns">The sample's columns.</param>
    /// <param name="register">A register that has supplied the terms.</param>
    public static Dictionary<string, double> FromRegister(CalibrationColumns columns, AreaTable register)
    {
        Dictionary<string, double> totals = new() { [Covariates.Intercept] = register.RowCount };
        foreach ((Term term, ColumnPart[][] own) in columns.Formula.Terms.Zip(columns.Columns))
        {
            foreach (BoundVariable bound in register.Totals[term].Variables)
            {
                RequireAlike(bound, columns, register.Source);
            }

            foreach (ColumnPart[] parts in own)
            {
                string LevelOf(Variable factor) => parts.First(part => part.Variable == factor).Level!;
                totals[CalibrationColumns.NameOf(parts)] = register.Total(term, LevelOf);
            }
        }

        return totals;
    }

    private static void RequireAlike(BoundVariable inRegister, CalibrationColumns columns, TableSource register)
    {
        BoundVariable inSample = columns.Bound(inRegister.Variable);
        if (inSample.IsFactor != inRegister.IsFactor)
        {
            throw new InputException($"One of {inSample.Field.Place} and {inRegister.Field.Place} holds numbers, and the other text.");
        }

        if (!inSample.IsFactor)
        {
            return;
        }

        (Levels sampled, Levels all) = (inSample.Field.Text.Levels, inRegister.Field.Text.Levels);
        if (sampled.Except(all).FirstOrDefault() is string unknown)
        {
            throw inSample.Field.Fault(
                sampled.FirstRowOf(sampled.Find(unknown)), $"{register.Name} has no unit at this level. Write the levels alike in both.");
        }

        if (all.Except(sampled).FirstOrDefault() is string lacking)
        {
            throw register.Fault(all.FirstRowOf(all.Find(lacking)), inRegister.Field.Index, Lacking);
        }
    }

    /// <summary>The names of a term's columns with no level left out.</summary>
    private static string[] AllCells(Term term, CalibrationColumns columns) =>
        [.. new Formula([], false, [term]).Columns(0, columns.Levels, _ => "").Select(CalibrationColumns.NameOf)];

    /// <summary>Spaces, factor() and the order within an interaction do not count.</summary>
    private static string Key(string name) => string.Join(
        ':', name.Replace(" ", "").Replace("`", "").Split(':').Select(WithoutFactor).Order(StringComparer.Ordinal));

    private static string WithoutFactor(string part) => part.Split('(', 2) is ["factor" or "as.factor", string rest]
        ? string.Concat(rest.Split(')', 2))
        : part;
}
