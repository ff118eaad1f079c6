using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace SaeFast.Jobs;

/// <summary>Gathers a column of numbers, which must all have the same decimal mark.</summary>
internal sealed class NumberColumnReader(TableSource source, int index, DecimalMarks marks) : ColumnReader<double>(index)
{
    private const int ExactDigits = 15;
    private const long Infinity = 0x7FF0_0000_0000_0000;
    private const string NoNumber = "This is not a number. Correct it, or leave the cell empty if the value is missing.";

    private char? mark = marks.Given;
    private bool explained = marks.Given is not null;

    private static ReadOnlySpan<double> PowersOfTen => [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

    public override ColumnReader NewDraft() =>
        new NumberColumnReader(source, Index, marks) { IsDraft = true, mark = mark, explained = explained };

    public override void Append(ColumnReader draft)
    {
        MakeRoom(Count + draft.Count);
        Array.Copy(((NumberColumnReader)draft).Buffer, 0, Buffer, Count, draft.Count);
        Count += draft.Count;
        ((NumberColumnReader)draft).Release();
    }

    /// <summary>Up to 15 digits and a power of ten are both exact doubles, so their quotient is correctly rounded (Clinger 1990).</summary>
    [MethodImpl(Simd.Hot)]
    public override void Add(ReadOnlySpan<char> cell)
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

        if (Count == Buffer.Length)
        {
            MakeRoom(Count + 1);
        }

        Buffer[Count] = at == text.Length && at - (markAt < 0 ? 0 : 1) is > 0 and <= ExactDigits
            ? (negative ? -digits : digits) / PowersOfTen[markAt < 0 ? 0 : at - markAt - 1]
            : ReadUnusual(cell.Trim(), Row);
        Count++;
    }

    [MethodImpl(Simd.Hot)]
    public override void AddAll(CellBlock block)
    {
        MakeRoom(Count + block.Rows);
        for (int row = 0; row < block.Rows; row++)
        {
            if (TryUnpack(block.Pack(row, Index, out int length), length, mark ?? '\0', out Buffer[Count]))
            {
                Count++;
            }
            else
            {
                Add(block.Read(row, Index));
            }
        }
    }

    public override void Add(double number) => AddAll([number]);

    public override void Add(double number, string shown) => Add(number);

    public override void AddAll(ReadOnlySpan<double> numbers)
    {
        if (MemoryMarshal.Cast<double, long>(numbers).IndexOfAny(Infinity, Infinity | long.MinValue) is int at and >= 0)
        {
            throw source.Fault(Row + at, Index, NoNumber);
        }

        MakeRoom(Count + numbers.Length);
        numbers.CopyTo(Buffer.AsSpan(Count));
        Count += numbers.Length;
    }

    public override Column Take(int rows) => new NumberColumn(source.ColumnNames[Index], TakeValues(rows));

    /// <summary>The same quotient for a packed cell, with all its digits at once and no branch that depends on them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryUnpack(ulong cell, int length, char mark, out double value)
    {
        const ulong Ones = 0x0101010101010101, Highs = 0x80 * Ones;
        int first = 64 - (8 * length), isNegative = (byte)(cell >> first) == '-' ? 1 : 0;
        ulong own = ulong.MaxValue << first << (8 * isNegative);

        // The bytes before the last mark move up into its place.
        ulong marks = ~((cell ^ (mark * Ones)) + ~Highs) & Highs & own;
        int hasMark = marks != 0 ? 1 : 0, decimals = (int)ulong.LeadingZeroCount(marks) / 8 * hasMark;
        ulong digits = (cell ^ ('0' * Ones)) & own, after = ~(ulong.MaxValue >> (8 * decimals)) | (ulong)(hasMark - 1L);
        digits = (digits & after) | ((digits << 8) & ~after);
        bool isPlain = cell != 0 & length > isNegative + hasMark & ((digits + (0x76 * Ones)) & Highs) == 0;

        // Neighbours join into numbers of two, four and eight digits.
        digits = ((digits * 10) + (digits >> 8)) & 0x00FF00FF00FF00FF;
        digits = ((digits * 100) + (digits >> 16)) & 0x0000FFFF0000FFFF;
        long whole = (uint)((digits * 10_000) + (digits >> 32));
        value = whole * (1 - (2 * isNegative)) / PowersOfTen[decimals];
        return isPlain;
    }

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

        (bool byPoint, bool byComma) =
            (NumberText.TryParse(cell, '.', out double withPoint), NumberText.TryParse(cell, ',', out double withComma));
        if (byPoint && byComma && withPoint == withComma)
        {
            return withPoint;
        }

        if (IsDraft)
        {
            IsSpoilt |= mark is null || !(mark == '.' ? byPoint : byComma) || (byPoint && byComma && !explained);
            return mark == '.' ? withPoint : withComma;
        }

        if (!byPoint && !byComma)
        {
            throw source.Fault(row, Index, NoNumber);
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
