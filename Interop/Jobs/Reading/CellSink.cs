using System.Runtime.CompilerServices;

namespace SaeFast.Jobs;

/// <summary>Takes one column's cells, row by row.</summary>
internal abstract class CellSink(int index)
{
    /// <summary>The column's place in its table.</summary>
    public int Index => index;

    public abstract void Add(ReadOnlySpan<char> cell);

    /// <summary>A stored number, or NaN for a missing one.</summary>
    public abstract void Add(double number);

    /// <summary>A stored number that is shown as this text: with leading zeros, as a label, or with digits that a double lacks.</summary>
    public virtual void Add(double number, string shown) => Add(shown);

    [MethodImpl(Simd.Hot)]
    public virtual void AddAll(ReadOnlySpan<double> numbers)
    {
        foreach (double number in numbers)
        {
            Add(number);
        }
    }

    /// <summary>Adds cells that each have a number, a text, both or neither. A span is empty if no cell has its kind.</summary>
    [MethodImpl(Simd.Hot)]
    public void AddAll(ReadOnlySpan<double> numbers, ReadOnlySpan<string?> texts)
    {
        AddAll(texts.IsEmpty ? numbers : []);
        for (int k = 0; k < texts.Length; k++)
        {
            double number = numbers.IsEmpty ? double.NaN : numbers[k];
            if (texts[k] is not string text)
            {
                Add(number);
            }
            else if (double.IsNaN(number))
            {
                Add(text);
            }
            else
            {
                Add(number, text);
            }
        }
    }
}

/// <summary>Looks at the cells in a range of rows, as text, without keeping the column.</summary>
/// <param name="index">The column.</param>
/// <param name="first">The first row to look at.</param>
/// <param name="see">Takes a cell and whether it is stored as text, and tells whether it wants more.</param>
internal sealed class Peek(int index, int first, Func<string, bool, bool> see) : CellSink(index)
{
    private int row;

    public bool IsDone { get; private set; }

    public override void Add(ReadOnlySpan<char> cell) => IsDone = IsDone || (row++ >= first && !see(cell.ToString(), true));

    public override void Add(double number) => IsDone = IsDone || (row++ >= first && !see(NumberText.AsCode(number), false));
}
