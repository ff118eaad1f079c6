using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace SaeFast.Jobs;

/// <summary>Gathers a column of text.</summary>
internal sealed class TextColumnReader(TableSource source, int index, bool asTyped) : ColumnReader<int>(index)
{
    private const int RecentBits = 9, HashedLetters = 4;

    private readonly Levels levels = [];
    private readonly (string? Text, int Code)[] recent = new (string?, int)[1 << RecentBits];
    private (double Number, int Code) last = (double.NaN, TextColumn.Missing);
    private (ulong Cell, int Code)[]? recentPacked;
    private Dictionary<long, int>? codeOfNumber;

    /// <summary>Whether a copy of the column may be written as numbers, since the table does not store it as text.</summary>
    public bool MayBeNumbers { get; init; } = true;

    /// <summary>The largest stored number that serves as a code, and its first row.</summary>
    public (double Value, int Row) Largest { get; private set; }

    [MethodImpl(Simd.Hot)]
    public override void Add(ReadOnlySpan<char> cell)
    {
        // Files are often sorted by area or cluster, and a factor has few levels. Most cells so repeat a recent one.
        uint hash = 0;
        foreach (char letter in cell.Length > HashedLetters ? cell[^HashedLetters..] : cell)
        {
            hash = (hash * 31) + letter;
        }

        ref (string? Text, int Code) known = ref recent[(hash * 0x9E3779B1) >> (32 - RecentBits)];
        if (known.Text is null || !cell.SequenceEqual(known.Text))
        {
            bool missing = asTyped ? cell.IsEmpty : NumberText.IsMissing(cell) || cell.IsWhiteSpace();
            known.Code = missing ? TextColumn.Missing : CodeOf(cell);
            known.Text = missing ? "" : levels[known.Code];
        }

        Store(known.Code);
    }

    [MethodImpl(Simd.Hot)]
    public override void AddAll(CellBlock block)
    {
        MakeRoom(Count + block.Rows);
        (ulong Cell, int Code)[] codes = recentPacked ??= new (ulong, int)[1 << RecentBits];
        for (int row = 0; row < block.Rows; row++)
        {
            ulong cell = block.Pack(row, Index, out _);
            ref (ulong Cell, int Code) known = ref codes[(cell * 0x9E3779B97F4A7C15) >> (64 - RecentBits)];
            if (cell != 0 && known.Cell == cell)
            {
                Buffer[Count++] = known.Code;
            }
            else
            {
                Add(block.Read(row, Index));
                known = (cell, Buffer[Count - 1]);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    public override void Add(double number)
    {
        if (number == last.Number)
        {
            Store(last.Code);
            return;
        }

        ref int code = ref CollectionsMarshal.GetValueRefOrAddDefault(
            codeOfNumber ??= [], BitConverter.DoubleToInt64Bits(number), out bool isKnown);
        if (!isKnown)
        {
            code = double.IsNaN(number) ? TextColumn.Missing : levels.CodeOf(NumberText.AsCode(number), Row);
            Largest = !asTyped && Math.Abs(number) > Largest.Value ? (Math.Abs(number), Row) : Largest;
        }

        last = (number, code);
        Store(code);
    }

    public override ColumnReader NewDraft() => new TextColumnReader(source, Index, asTyped) { IsDraft = true };

    public override void Append(ColumnReader draft)
    {
        TextColumnReader part = (TextColumnReader)draft;
        int[] known = new int[part.levels.Count];
        for (int code = 0; code < known.Length; code++)
        {
            known[code] = levels.CodeOf(part.levels[code], Row + part.levels.FirstRowOf(code));
        }

        MakeRoom(Count + part.Count);
        TextColumn.Recode(part.Buffer.AsSpan(0, part.Count), known, Buffer.AsSpan(Count));
        Count += part.Count;
        part.Release();
    }

    public override Column Take(int rows) =>
        new TextColumn(source.ColumnNames[Index], TakeValues(rows), levels) { MayBeNumbers = asTyped && MayBeNumbers };

    private int CodeOf(ReadOnlySpan<char> cell) => cell.Length <= Limits.CellLength
        ? levels.CodeOf(asTyped ? cell : Accents.Compose(cell), Row)
        : throw source.Fault(Row, Index, Invariant($"This is longer than the limit of {Limits.CellLength:N0} characters. Shorten it."));

    private void Store(int code)
    {
        if (Count == Buffer.Length)
        {
            MakeRoom(Count + 1);
        }

        Buffer[Count++] = code;
    }
}
