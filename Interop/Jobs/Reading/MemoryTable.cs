namespace SaeFast.Jobs;

/// <summary>A column in memory. A cell has a number, a text, or a number and the text that it is shown as.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Numbers">NaN where a cell has no number. Null if none has.</param>
/// <param name="Texts">Null where a cell has no text. Null if none has.</param>
internal sealed record StoredColumn(string Name, double[]? Numbers, string?[]? Texts);

/// <summary>A table whose columns are in memory. They have at least the given number of rows.</summary>
internal class MemoryTable(string name, IReadOnlyList<StoredColumn> columns, int rows, char? decimalMark, Action<string> warn)
    : StoredTable(decimalMark, warn)
{
    private const int BlockRows = 1 << 15;

    public override string Name => name;

    public override IReadOnlyList<string> ColumnNames { get; } = [.. columns.Select(column => column.Name)];

    protected override int RowCount => rows;

    public override IEnumerable<(int Row, string[] Texts)> Ends(int count) =>
        new[] { 0, count - 1 }.Select(row => (row, columns.Select(column => column.Texts?[row] ?? "").ToArray()));

    protected override bool StoresNumbers(int column) => columns[column].Texts is null;

    protected override IEnumerable<Block> Blocks()
    {
        for (int next = 0; next < rows;)
        {
            (int first, int count) = (next, Math.Min(BlockRows, rows - next));
            next += count;
            yield return new(count, sink => Fill(sink, columns[sink.Index], first, count));
        }
    }

    private static void Fill(CellSink sink, StoredColumn column, int first, int count) => sink.AddAll(
        column.Numbers is null ? [] : column.Numbers.AsSpan(first, count),
        column.Texts is not null ? column.Texts.AsSpan(first, count) : column.Numbers is null ? new string?[count] : []);
}
