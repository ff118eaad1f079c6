namespace SaeFast.Files;

/// <summary>A delimited text file as a table.</summary>
internal sealed class CsvSource : TableSource
{
    private readonly TextFile file;
    private readonly CsvLayout layout;
    private readonly DecimalMarks marks;
    private readonly Action<string> warn;

    public CsvSource(InputFile input, string keyColumn, ReadOptions options, Action<string> warn)
    {
        (file, this.warn) = (new TextFile(input, options.CodePage, warn), warn);
        layout = CsvLayout.Detect(file, keyColumn, options.Delimiter);
        marks = new DecimalMarks(this, options.DecimalMark, new CsvMarks(this, layout).For, warn);
    }

    public override string Name => file.Path;

    public override IReadOnlyList<string> ColumnNames => layout.Names;

    public override string Advice => file.IsAssumed ? $" {ReadOptions.Assumption(Name)}" : "";

    public override bool HoldsText(int column)
    {
        string[] cells =
            [.. layout.FirstRows.Select(row => row.ElementAtOrDefault(column) ?? "").Where(cell => !NumberText.IsMissing(cell))];
        return cells.Length > 0
            ? 2 * cells.Count(cell => NumberText.IsNumber(cell)) < cells.Length
            : Cells().Select(row => row.ElementAtOrDefault(column) ?? "").FirstOrDefault(cell => !NumberText.IsMissing(cell)) is string cell
                && !NumberText.IsNumber(cell);
    }

    public override IEnumerable<Column[]> Read(IReadOnlyList<ColumnRequest> columns, int batchRows, Work work)
    {
        ColumnReader[] readers = [.. columns.Select(ColumnReader (column) =>
            column.AsLabels ? new LabelColumnReader(ColumnNames[column.Index], column.Index)
            : column.AsText ? new TextColumnReader(this, column.Index, column.AsTyped)
            : new NumberColumnReader(this, column.Index, marks))];
        int rows = 0;
        foreach (Column[] batch in new CsvBatches(file, layout, readers, batchRows, work).Read())
        {
            rows += batch[0].Count;
            yield return batch;
        }

        if (layout.Names.Length == 1 && layout.HeaderLines + rows < file.Whole.Lines)
        {
            WarnOfEmptyRows();
        }
    }

    public override (int Number, string[] Cells) Look(int row, params int[] columns)
    {
        using CsvRows rows = new(file, layout, file.Whole);
        for (int k = 0; k <= row; k++)
        {
            _ = rows.MoveNext() || Changed();
        }

        string[] cells = CsvCell.ReadAll(rows.Current);
        return (rows.Line, Array.ConvertAll(columns, column => cells.ElementAtOrDefault(column) ?? ""));

        bool Changed() => throw new InputException($"{Name} changed while it was being read.");
    }

    public override IEnumerable<(int Row, string[] Texts)> Ends(int count) =>
        [(0, layout.FirstRows.FirstOrDefault() ?? []),
            (count - 1, count <= layout.FirstRows.Length ? layout.FirstRows[count - 1] : LastRow())];

    /// <summary>Every row's cells, slowly.</summary>
    public IEnumerable<string[]> Cells()
    {
        using CsvRows rows = new(file, layout, file.Whole);
        while (rows.MoveNext())
        {
            yield return CsvCell.ReadAll(rows.Current);
        }
    }

    /// <summary>The cells of the last line that holds any.</summary>
    private string[] LastRow()
    {
        string line = file.End().Split('\n', '\r').LastOrDefault(line => line.Any(char.IsLetterOrDigit)) ?? "";
        return [.. line.Split(layout.Delimiter).Select(cell => CsvCell.Read(cell).ToString())];
    }

    /// <summary>In a table of one column, an empty row between two others may be a missing value.</summary>
    private void WarnOfEmptyRows()
    {
        using CsvRows rows = new(file, layout, file.Whole);
        for (int expected = -1; rows.MoveNext(); expected = rows.Line + 1)
        {
            if (expected > 0 && rows.Line > expected)
            {
                warn(Invariant($"{Name}, row {expected}: empty rows are skipped. If this one is a missing value, fill it in."));
                return;
            }
        }
    }
}
