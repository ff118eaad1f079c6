using System.Runtime.CompilerServices;

namespace SaeFast.Jobs;

/// <summary>
/// Gathers codes that only have to be told apart within small groups, as numbers. A million persons' codes so need no dictionary.
/// </summary>
/// <remarks>A plain whole number stands for itself, and any other code for a negative hash of 53 bits.</remarks>
internal sealed class LabelColumnReader(string name, int index) : ColumnReader<double>(index)
{
    private const int MostDigits = 15;

    [MethodImpl(Simd.Hot)]
    public override void Add(ReadOnlySpan<char> cell)
    {
        long number = 0;
        bool isPlain = cell.Length is > 0 and <= MostDigits && (cell[0] != '0' || cell.Length == 1);
        for (int k = 0; isPlain && k < cell.Length; k++)
        {
            isPlain = char.IsAsciiDigit(cell[k]);
            number = (10 * number) + (cell[k] - '0');
        }

        Store(isPlain ? number : NumberText.IsMissing(cell) || cell.IsWhiteSpace() ? double.NaN : Hash(Accents.Compose(cell)));
    }

    [MethodImpl(Simd.Hot)]
    public override void Add(double number) =>
        Store(double.IsNaN(number) || (number is >= 0 and < 1e15 && double.IsInteger(number)) ? number : Hash(NumberText.AsCode(number)));

    public override ColumnReader NewDraft() => new LabelColumnReader(name, Index) { IsDraft = true };

    public override void Append(ColumnReader draft)
    {
        LabelColumnReader part = (LabelColumnReader)draft;
        MakeRoom(Count + part.Count);
        part.Buffer.AsSpan(0, part.Count).CopyTo(Buffer.AsSpan(Count));
        Count += part.Count;
        part.Release();
    }

    public override Column Take(int rows) => new NumberColumn(name, TakeValues(rows));

    /// <summary>FNV-1a, with its high bits folded into the low ones.</summary>
    [MethodImpl(Simd.Hot)]
    private static double Hash(ReadOnlySpan<char> code)
    {
        ulong hash = 0xCBF29CE484222325;
        foreach (char letter in code)
        {
            hash = (hash ^ letter) * 0x100000001B3;
        }

        return -1.0 - ((hash ^ (hash >> 32)) & ((1UL << 53) - 1));
    }

    private void Store(double label)
    {
        if (Count == Buffer.Length)
        {
            MakeRoom(Count + 1);
        }

        Buffer[Count++] = label;
    }
}
