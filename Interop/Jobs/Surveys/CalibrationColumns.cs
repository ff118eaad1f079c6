namespace SaeFast.Jobs;

/// <summary>The terms of a calibration in one table, as columns with R's contrasts and R's names.</summary>
internal sealed class CalibrationColumns
{
    private readonly Dictionary<Variable, BoundVariable> variables = [];
    private readonly Dictionary<Variable, Column> values = [];

    /// <summary>Asks the table for the columns, before it is read.</summary>
    public CalibrationColumns(Formula formula, Selection selection)
    {
        Formula = formula;
        foreach (Variable variable in formula.Terms.SelectMany(term => term.Variables).Distinct())
        {
            variables[variable] = new(variable, selection);
        }
    }

    public Formula Formula { get; }

    /// <summary>Each term's columns, once the table is read.</summary>
    public ColumnPart[][][] Columns => field ??= [.. Formula.Terms.Select((_, t) => Formula.Columns(t, Levels, Place)
        .Take(BoundVariable.MostLevels + 1).ToArray())];

    public static string NameOf(IEnumerable<ColumnPart> parts) => string.Join(':', parts.Select(part => part.Name));

    public BoundVariable Bound(Variable variable) => variables[variable];

    /// <summary>A factor's levels in order, or null for a number.</summary>
    public string[]? Levels(Variable variable) => variables[variable] is { IsFactor: true, Field.Text.Levels: Levels levels }
        ? [.. levels.Sorted().Select(code => levels[code])]
        : null;

    /// <summary>The terms for the library, once the table is read.</summary>
    public CalibrationTerm[] Terms(Action<string> warn)
    {
        foreach ((Variable variable, BoundVariable bound) in variables)
        {
            bound.RequireComplete("a value to calibrate on");
            values[variable] = bound.Evaluate();
            bound.CheckCategories(warn);
        }

        return Columns.Sum(columns => columns.Length) < BoundVariable.MostLevels
            ? [.. Formula.HasIntercept ? [new([Covariates.Intercept])] : (CalibrationTerm[])[], .. Formula.Terms.Zip(Columns, TermOf)]
            : throw new InputException(
                Invariant($"{Formula.Origin} gives more than the limit of {BoundVariable.MostLevels} totals. Use fewer levels."));
    }

    private string Place(Variable variable) => variables[variable].Field.Place;

    private CalibrationTerm TermOf(Term term, ColumnPart[][] columns)
    {
        double[]? product = null;
        foreach (NumberColumn numbers in term.Variables.Select(variable => values[variable]).OfType<NumberColumn>())
        {
            product = product is null ? numbers.Values : [.. product.Zip(numbers.Values, (a, b) => a * b)];
        }

        int[]? categories = null;
        if (term.Variables.Select(variable => values[variable]).OfType<TextColumn>().ToArray() is [_, ..] factors)
        {
            TextColumn cells = new Crossing().Cross(factors, 0);
            string[] keys =
                [.. columns.Select(parts => string.Join(Crossing.Separator, parts.Select(part => part.Level).OfType<string>()))];
            categories = cells.Recode([.. cells.Levels.Select(cell => Array.IndexOf(keys, cell))]);
        }

        try
        {
            return new((categories, product), Array.ConvertAll(columns, NameOf));
        }
        catch (EstimationException error) when (error.Unit is int unit)
        {
            throw variables[term.Variables[0]].Field.Fault(unit, $"{error.Message} Correct it.");
        }
    }
}
