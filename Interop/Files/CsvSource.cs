namespace SaeFast.Files;

/// <summary>A delimited text file as a table.</summary>
internal sealed class CsvSource : TableSource
{
    private readonly TextFile file;
    private readonly CsvLayout layout;
    private readonly DecimalMarks marks;

    public CsvSource(string path, string keyColumn, ReadOptions options, Action<string> warn)
    {
        file = new TextFile(path, options.CodePage, warn);
        layout = CsvLayout.Detect(file, keyColumn, options.Delimiter);
        marks = new DecimalMarks(this, layout, options.DecimalMark, warn);
    }

    public override string Name => file.Path;

    public override IReadOnlyList<string> ColumnNames => layout.Names;

    public override bool HoldsText(int column)
    {
        string[] cells =
            [.. layout.FirstRows.Select(row => row.ElementAtOrDefault(column) ?? "").Where(cell => !NumberText.IsMissing(cell))];
        return cells.Length > 0
            ? 2 * cells.Count(cell => NumberText.IsNumber(cell)) < cells.Length
            : Cells().Select(row => row[column]).FirstOrDefault(cell => !NumberText.IsMissing(cell)) is string cell
                && !NumberText.IsNumber(cell);
    }

    public override IEnumerable<Column[]> Read(IReadOnlyList<ColumnRequest> columns, int batchRows, Work work)
    {
        ColumnReader[] readers = [.. columns.Select(column => column.AsText
            ? (ColumnReader)new TextColumnReader(this, column.Index)
            : new NumberColumnReader(this, column.Index, marks))];
        return new CsvBatches(file, layout, readers, batchRows, work).Read();
    }

    public override (int Number, string[] Cells) Look(int row)
    {
        using CsvRows rows = new(file, layout, file.Whole);
        for (int k = 0; k <= row; k++)
        {
            _ = rows.MoveNext() || Changed();
        }

        return (rows.Line, CsvCell.ReadAll(rows.Current));

        bool Changed() => throw new InputException($"{Name} changed while it was being read.");
    }

    /// <summary>Every row's cells, slowly.</summary>
    public IEnumerable<string[]> Cells()
    {
        using CsvRows rows = new(file, layout, file.Whole);
        while (rows.MoveNext())
        {
            yield return CsvCell.ReadAll(rows.Current);
        }
    }
}
