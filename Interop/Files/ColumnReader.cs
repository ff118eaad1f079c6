namespace SaeFast.Files;

/// <summary>Gathers one column of a text file, a batch at a time.</summary>
internal abstract class ColumnReader(int index)
{
    public int Index => index;

    public abstract void MakeRoom(int rows);

    /// <summary>Stores a cell at a place in the batch, given its row in the table.</summary>
    public abstract void Add(ReadOnlySpan<char> cell, int place, int row);

    /// <summary>Hands the batch over, and starts a new one.</summary>
    public abstract Column Take(int rows);

    protected static T[] Take<T>(ref T[] buffer, int rows)
    {
        T[] batch = buffer;
        buffer = [];
        Array.Resize(ref batch, rows);
        return batch;
    }
}

internal sealed class TextColumnReader(TableSource source, int index) : ColumnReader(index)
{
    private readonly Levels levels = [];
    private int[] codes = [];
    private (string Text, int Code) last = ("", TextColumn.Missing);

    public override void MakeRoom(int rows) => Array.Resize(ref codes, rows);

    [MethodImpl(AggressiveOptimization)]
    public override void Add(ReadOnlySpan<char> cell, int place, int row)
    {
        // Files are often sorted by area or cluster, and then most cells repeat the one above.
        if (!cell.SequenceEqual(last.Text))
        {
            int code = NumberText.IsMissing(cell) || cell.IsWhiteSpace() ? TextColumn.Missing
                : cell.Contains(Crossing.Separator) ? throw source.Fault(row, Index, "This is not text. Save the file as CSV again.")
                : levels.CodeOf(cell, row);
            last = (code == TextColumn.Missing ? "" : levels[code], code);
        }

        codes[place] = last.Code;
    }

    public override Column Take(int rows) => new TextColumn(source.ColumnNames[Index], Take(ref codes, rows), levels);
}

internal sealed class NumberColumnReader(TableSource source, int index, DecimalMarks marks) : ColumnReader(index)
{
    private const int ExactDigits = 15;

    private double[] values = [];
    private char? mark = marks.Given;
    private bool explained = marks.Given is not null;

    private static ReadOnlySpan<double> PowersOfTen => [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

    public override void MakeRoom(int rows) => Array.Resize(ref values, rows);

    /// <summary>Up to 15 digits and a power of ten are both exact doubles, so their quotient is correctly rounded (Clinger 1990).</summary>
    [MethodImpl(AggressiveOptimization)]
    public override void Add(ReadOnlySpan<char> cell, int place, int row)
    {
        bool negative = cell is ['-', ..];
        ReadOnlySpan<char> text = negative ? cell[1..] : cell;
        (long digits, int markAt, int at) = (0, -1, 0);
        for (; at < text.Length; at++)
        {
            if (char.IsAsciiDigit(text[at]))
            {
                digits = (10 * digits) + (text[at] - '0');
            }
            else if (text[at] == mark && markAt < 0)
            {
                markAt = at;
            }
            else
            {
                break;
            }
        }

        values[place] = at == text.Length && at - (markAt < 0 ? 0 : 1) is > 0 and <= ExactDigits
            ? (negative ? -digits : digits) / PowersOfTen[markAt < 0 ? 0 : at - markAt - 1]
            : ReadUnusual(cell.Trim(), row);
    }

    public override Column Take(int rows) => new NumberColumn(source.ColumnNames[Index], Take(ref values, rows));

    private double ReadUnusual(ReadOnlySpan<char> cell, int row)
    {
        if (NumberText.IsMissing(cell))
        {
            return double.NaN;
        }

        // With the mark known, only a cell that holds the other one can be in doubt.
        if (mark is char known && !cell.Contains(known == '.' ? ',' : '.') && NumberText.TryParse(cell, known, out double value))
        {
            return value;
        }

        (bool byPoint, bool byComma) = (NumberText.TryParse(cell, '.', out double withPoint), NumberText.TryParse(cell, ',', out double withComma));
        if (!byPoint && !byComma)
        {
            throw source.Fault(row, Index, "This is not a number. Correct it, or leave the cell empty if the value is missing.");
        }

        if (byPoint && byComma && withPoint == withComma)
        {
            return withPoint;
        }

        mark ??= byPoint && byComma ? marks.Settle(Index, row) : byPoint ? '.' : ',';
        if (!(mark == '.' ? byPoint : byComma))
        {
            string rule = $"{(marks.Given is null ? "other rows have" : "--decimal says")} a decimal {(mark == '.' ? "point" : "comma")}";
            throw source.Fault(row, Index, $"This number does not fit, since {rule}. Write the column's numbers in one way.");
        }

        if (byPoint && byComma && !explained && !cell.Contains(mark.Value))
        {
            explained = true;
            marks.WarnOfThousands(Index, row, mark == '.' ? withPoint : withComma);
        }

        return mark == '.' ? withPoint : withComma;
    }
}
