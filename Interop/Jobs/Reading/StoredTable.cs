using System.Collections.Concurrent;

namespace SaeFast.Jobs;

/// <summary>Some rows of a table, and what gives a sink its column of them. Several threads may call that at once.</summary>
internal sealed record Block(int Rows, Action<CellSink> Fill);

/// <summary>A table that stores numbers as numbers. Its text is read as that of a text file is.</summary>
/// <param name="decimalMark">The decimal mark of numbers that are stored as text, if the user named it.</param>
/// <param name="warn">Takes what a user should know of how the table was read.</param>
internal abstract class StoredTable(char? decimalMark, Action<string> warn) : TableSource
{
    private const int FirstValues = 200, LeastSharedRows = 1 << 12;

    private readonly ConcurrentBag<string> doubts = [];

    public override bool HoldsText(int column)
    {
        (int values, int texts) = (0, 0);
        if (!StoresNumbers(column))
        {
            Scan(new Peek(column, 0, (cell, _) =>
            {
                values += NumberText.IsMissing(cell.AsSpan().Trim()) ? 0 : 1;
                texts += NumberText.IsMissing(cell.AsSpan().Trim()) || NumberText.IsNumber(cell.AsSpan().Trim()) ? 0 : 1;
                return values < FirstValues;
            }));
        }

        return 2 * texts > values;
    }

    public override IEnumerable<Column[]> Read(IReadOnlyList<ColumnRequest> columns, int batchRows, Work work)
    {
        DecimalMarks marks = new(this, decimalMark, (column, _) => MarksOf(column), Doubt);
        ColumnReader[] readers = [.. columns.Select(ColumnReader (column) =>
            column.AsLabels ? new LabelColumnReader(ColumnNames[column.Index], column.Index)
            : column.AsText ? new TextColumnReader(this, column.Index, column.AsTyped) { MayBeNumbers = StoresNumbers(column.Index) }
            : new NumberColumnReader(this, column.Index, marks))];
        int rows = 0;
        foreach (Block block in Blocks())
        {
            // The first column's fault is the one to report, whichever thread meets its own first.
            InputException?[] faults = new InputException?[readers.Length];
            (block.Rows < LeastSharedRows ? work with { Threads = 1 } : work).Run(readers.Length, k =>
            {
                try
                {
                    readers[k].MakeRoom(Math.Max(Math.Min(batchRows, RowCount), readers[k].Count + block.Rows));
                    block.Fill(readers[k]);
                }
                catch (InputException fault)
                {
                    faults[k] = fault;
                }
            });
            rows += faults.FirstOrDefault(fault => fault is not null) is InputException first ? throw first : block.Rows;
            while (readers[0].Count >= batchRows || (rows == RowCount && readers[0].Count > 0))
            {
                int count = Math.Min(batchRows, readers[0].Count);
                yield return Array.ConvertAll(readers, reader => reader.Take(count));
            }
        }

        foreach (TextColumnReader codes in readers.OfType<TextColumnReader>()
            .Where(reader => reader.Largest.Value >= ExactBelow(reader.Index)))
        {
            Doubt($"{Place(codes.Largest.Row, codes.Index)}: a code that is stored as so long a number may have lost its last digits, "
                + "and different codes may have become one. Store the codes as text.");
        }

        Array.ForEach([.. doubts.Distinct().Order(StringComparer.Ordinal)], warn);
    }

    public override (int Number, string[] Cells) Look(int row, params int[] columns)
    {
        string[] cells = new string[columns.Length];
        int first = 0;
        foreach (Block block in columns.Length == 0 ? [] : Blocks())
        {
            for (int k = 0; row < first + block.Rows && k < columns.Length; k++)
            {
                block.Fill(new Peek(columns[k], row - first, (cell, _) => (cells[k] = cell) is null));
            }

            if ((first += block.Rows) > row)
            {
                break;
            }
        }

        return (NumberOf(row), cells);
    }

    protected abstract int RowCount { get; }

    /// <summary>The rows in order, which make <see cref="RowCount"/> in all. Several passes may be under way at once.</summary>
    protected abstract IEnumerable<Block> Blocks();

    /// <summary>Whether the column holds plain numbers and nothing else.</summary>
    protected abstract bool StoresNumbers(int column);

    /// <summary>The size from which the column cannot tell neighbouring whole numbers apart.</summary>
    protected virtual double ExactBelow(int column) => 1L << 53;

    /// <summary>A row's number as the user sees it.</summary>
    protected virtual int NumberOf(int row) => row + 1;

    /// <summary>Keeps a warning until the table has been read, so that threads do not change the order of warnings.</summary>
    protected void Doubt(string warning) => doubts.Add(warning);

    private void Scan(Peek peek)
    {
        foreach (Block block in Blocks().TakeWhile(_ => !peek.IsDone))
        {
            block.Fill(peek);
        }
    }

    private Marks MarksOf(int column)
    {
        Marks marks = Marks.None;
        Scan(new Peek(column, 0, (cell, isText) => (marks |= isText ? DecimalMarks.Of(cell.AsSpan().Trim()) : Marks.None) == Marks.None));
        return marks;
    }
}
