using nietras.SeparatedValues;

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
        try
        {
            layout = CsvLayout.Detect(file, keyColumn, options.Delimiter);
        }
        catch (DecoderFallbackException)
        {
            throw WrongCodePage();
        }

        marks = new DecimalMarks(this, layout, options.DecimalMark, warn);
    }

    public override string Name => file.Path;

    public override IReadOnlyList<string> ColumnNames => layout.Names;

    public override bool HoldsText(int column)
    {
        string[] cells = [.. layout.FirstRows.Select(row => row.ElementAtOrDefault(column) ?? "").Where(cell => !NumberText.IsMissing(cell))];
        return cells.Length > 0
            ? 2 * cells.Count(cell => NumberText.IsNumber(cell)) < cells.Length
            : Cells().Select(row => row[column]).FirstOrDefault(cell => !NumberText.IsMissing(cell)) is string cell && !NumberText.IsNumber(cell);
    }

    public override IEnumerable<Column[]> Read(IReadOnlyList<ColumnRequest> columns, int batchRows, CancellationToken cancellationToken)
    {
        ColumnReader[] readers = [.. columns.Select(column => column.AsText
            ? (ColumnReader)new TextColumnReader(this, column.Index)
            : new NumberColumnReader(this, column.Index, marks))];
        using CsvRows rows = new(file, layout);
        for (int first = 0, count; (count = ReadBatch(rows, readers, first, batchRows, cancellationToken)) > 0; first = checked(first + count))
        {
            yield return Array.ConvertAll(readers, reader => reader.Take(count));
        }
    }

    public override (int Number, string[] Cells) Look(int row)
    {
        using CsvRows rows = new(file, layout);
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
        using CsvRows rows = new(file, layout);
        while (rows.MoveNext())
        {
            yield return CsvCell.ReadAll(rows.Current);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private int ReadBatch(CsvRows rows, ColumnReader[] readers, int first, int batchRows, CancellationToken cancellationToken)
    {
        (int count, int room) = (0, 0);
        try
        {
            for (; count < batchRows && rows.MoveNext(); count++)
            {
                if (count == room)
                {
                    long expected = file.LineFeeds - layout.HeaderLines - first;
                    room = (int)Math.Min(Math.Min(batchRows, Array.MaxLength), count < expected ? expected : count + (count / 2) + 1L);
                    foreach (ColumnReader reader in readers)
                    {
                        reader.MakeRoom(room);
                    }
                }

                cancellationToken.ThrowIfCancellationRequested();
                SepReader.Row row = rows.Current;
                foreach (ColumnReader reader in readers)
                {
                    reader.Add(reader.Index < row.ColCount ? CsvCell.Read(row[reader.Index].Span) : "", count, first + count);
                }
            }
        }
        catch (DecoderFallbackException)
        {
            throw WrongCodePage();
        }

        return count;
    }

    private InputException WrongCodePage() => new($"{Name} is not in the code page that --encoding names.");
}
