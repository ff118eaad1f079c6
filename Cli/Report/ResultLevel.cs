namespace SaeFast.Cli;

/// <summary>The rows of estimate's result that belong to the areas, or to one level of --aggregate.</summary>
/// <param name="Name">The area columns' names, the level's column, or all.</param>
/// <param name="Table">Those rows. A group's code stands under its level's name.</param>
internal sealed record ResultLevel(string Name, Table Table)
{
    /// <summary>The columns that name a row. They come before the variable's.</summary>
    public TextColumn[] Keys => [.. Table.Columns.TakeWhile(column => column.Name != "variable").Cast<TextColumn>()];

    /// <summary>The areas, and then the levels in the order of --aggregate.</summary>
    public static ResultLevel[] Of(JobResult result)
    {
        ResultLevel whole = new("", result.Table);
        TextColumn[] keys = whole.Keys;
        int areaKeys = keys.Length - (result.Option("period") is null ? 0 : 1);
        string areas = string.Join(", ", keys[..areaKeys].Select(key => key.Name));
        if (result.Option("aggregate") is null)
        {
            return [whole with { Name = areas }];
        }

        TextColumn levels = whole.Texts("aggregate");
        Column[] columns = [.. result.Table.Columns.Where(column => column.Name != levels.Name)];
        Column[] rest = columns[areaKeys..];

        // A level may be called as a result column is, and then keeps the area column's name.
        TextColumn Codes(string name) => rest.Any(column => column.Name == name) ? keys[0] : keys[0] with { Name = name };
        ResultLevel Level(string? name, int[] rows) => new(name ?? areas, Part(name is null ? columns : [Codes(name), .. rest], rows));
        return [.. Enumerable.Range(0, levels.Count).GroupBy(row => levels[row], (name, rows) => Level(name, [.. rows]))];
    }

    public TextColumn Texts(string name) => Table.Columns.OfType<TextColumn>().Last(column => column.Name == name);

    /// <summary>The rows of one variable by one method.</summary>
    public ResultLevel Only(string variable, string method)
    {
        (TextColumn variables, TextColumn methods) = (Texts("variable"), Texts("method"));
        int[] rows = [.. Enumerable.Range(0, Table.RowCount).Where(row => variables[row] == variable && methods[row] == method)];
        return this with { Table = Part(Table.Columns, rows) };
    }

    private static Table Part(IEnumerable<Column> columns, int[] rows) => new([.. columns.Select(Column (column) => column switch
    {
        TextColumn text => TextColumn.Of(text.Name, rows.Select(row => text[row])),
        _ => new NumberColumn(column.Name, Array.ConvertAll(rows, row => ((NumberColumn)column).Values[row])),
    })]);
}
