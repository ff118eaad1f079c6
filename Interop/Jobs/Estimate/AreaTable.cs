namespace SaeFast.Jobs;

/// <summary>
/// A table that describes the areas: a register of their units, or an area file, which is a register of one row for each.
/// </summary>
internal sealed class AreaTable
{
    private const int BatchRows = 1 << 15;

    private readonly AreaColumns areaColumns;
    private readonly Dictionary<Variable, BoundVariable> variables = [];
    private double[] rowCounts = [];

    public AreaTable(TableSource source, string[] areaNames)
    {
        Selection = new Selection(source);
        areaColumns = new AreaColumns(Selection, areaNames);
    }

    public Selection Selection { get; }

    public TableSource Source => Selection.Source;

    public Dictionary<Term, TermTotals> Totals { get; } = [];

    /// <summary>The area codes, once the table is read.</summary>
    public Levels Codes { get; private set; } = [];

    /// <summary>Its number of rows, once it is read.</summary>
    public double RowCount => rowCounts.Sum();

    public bool HasColumnsOf(Term term) => term.Variables.SelectMany(variable => variable.Value.Columns).All(Source.Has);

    /// <summary>The values of the latest batch, which in an area file is the only one.</summary>
    public Dictionary<BoundVariable, Column> Values { get; } = [];

    /// <summary>Is called with each batch's area codes, when <see cref="Values"/> holds its values.</summary>
    public Action<TextColumn>? OnBatch { get; set; }

    /// <summary>Has a variable evaluated while the table is read.</summary>
    public BoundVariable Bind(Variable variable) =>
        variables[variable] = variables.GetValueOrDefault(variable) ?? new BoundVariable(variable, Selection);

    /// <summary>Has the term's area means computed while the table is read.</summary>
    public void Supply(Term term) => Totals.TryAdd(term, new TermTotals([.. term.Variables.Select(Bind)]));

    /// <summary>The area mean of a supplied term, over the rows in which its factors have these levels.</summary>
    public double[] Means(Term term, Func<Variable, string> level, AreaList areas, bool mayLack = false) =>
        Means(Totals[term].Of(Totals[term].Factors.Select(factor => level(factor.Variable))), areas, mayLack);

    /// <summary>A supplied term's total over the whole table, in the rows in which its factors have these levels.</summary>
    public double Total(Term term, Func<Variable, string> level) =>
        Enumerable.Range(0, Codes.Count).Sum(Totals[term].Of(Totals[term].Factors.Select(factor => level(factor.Variable))));

    /// <summary>Each area's total of a supplied term that has no factors.</summary>
    public double[] Sums(Term term, AreaList areas) =>
        Array.ConvertAll(areas.CodesIn(Codes), code => code == TextColumn.Missing ? 0 : Totals[term].Of([])(code));

    /// <summary>Reads the table in batches, so that memory does not grow with it.</summary>
    public void ReadAsRegister(JobRun run) => Read(BatchRows, _ => { }, run);

    /// <summary>Reads the table whole, so that its other columns can be used, and refuses an area that it lists twice.</summary>
    public void ReadAsAreaFile(JobRun run) => Read(int.MaxValue, RequireDistinct, run);

    /// <summary>Each area's number of rows.</summary>
    public double[] Counts(AreaList areas) =>
        Array.ConvertAll(areas.CodesIn(Codes), code => code == TextColumn.Missing ? 0.0 : rowCounts[code]);

    /// <summary>Each area's mean, given the totals by this table's codes.</summary>
    /// <param name="total">The totals.</param>
    /// <param name="areas">The areas.</param>
    /// <param name="mayLack">Whether an area that serves only a fit to its units may have the mean of all the others.</param>
    public double[] Means(Func<int, double> total, AreaList areas, bool mayLack = false)
    {
        int[] codes = areas.CodesIn(Codes);
        bool IsLacking(int area) => codes[area] == TextColumn.Missing && !(mayLack && areas.FitOnly?[area] == true);
        if (Enumerable.Range(0, codes.Length).FirstOrDefault(IsLacking, -1) is int area and >= 0)
        {
            throw new InputException($"{Source.Name} has no unit in area {Phrases.Quote(areas.CodeOf(area))}, and so no covariates. "
                + "Add units, or drop the area."
                + (areas.FitOnly?[area] == true ? " A unit-level model can use it for its fit alone." : ""));
        }

        double overall = areas.FitOnly is null ? 0 : Enumerable.Range(0, Codes.Count).Sum(total) / RowCount;
        return Array.ConvertAll(codes, code => code == TextColumn.Missing ? overall : total(code) / rowCounts[code]);
    }

    private void Read(int batchRows, Action<TextColumn> check, JobRun run)
    {
        Selection.Read(batchRows, () => check(AddBatch()), run);
        foreach (BoundVariable variable in variables.Values)
        {
            variable.CheckCategories(run.Warn);
        }
    }

    private TextColumn AddBatch()
    {
        TextColumn areas = areaColumns.Read(allowMissing: false);
        Codes = areas.Levels;
        Array.Resize(ref rowCounts, Codes.Count);
        foreach (int code in areas.Codes)
        {
            rowCounts[code]++;
        }

        foreach (BoundVariable variable in variables.Values)
        {
            variable.RequireComplete();
            Values[variable] = variable.Evaluate();
        }

        foreach (TermTotals totals in Totals.Values)
        {
            totals.Add(areas, [.. totals.Variables.Select(variable => Values[variable])]);
        }

        OnBatch?.Invoke(areas);
        return areas;
    }

    private void RequireDistinct(TextColumn areas)
    {
        for (int row = 0; row < areas.Count; row++)
        {
            if (areas.Codes[row] != row)
            {
                int first = Source.Look(Codes.FirstRowOf(areas.Codes[row])).Number;
                throw Source.Fault(row, null, Invariant(
                    $"This area is listed twice, first in row {first}. Keep one row for each area, or for each area and --period."));
            }
        }
    }
}
