using System.Collections;

namespace SaeFast.Jobs;

/// <summary>The distinct values of a text column, in the order met. They grow as further batches of rows are read.</summary>
internal sealed class Levels : IReadOnlyList<string>
{
    private readonly List<string> texts = [];
    private readonly List<int> firstRows = [];
    private readonly Dictionary<string, int>.AlternateLookup<ReadOnlySpan<char>> codes =
        new Dictionary<string, int>().GetAlternateLookup<ReadOnlySpan<char>>();

    public int Count => texts.Count;

    public string this[int code] => texts[code];

    /// <summary>The code of a text, which is added as first seen in this row if it is new.</summary>
    public int CodeOf(ReadOnlySpan<char> text, int row)
    {
        if (!codes.TryGetValue(text, out int code))
        {
            code = texts.Count;
            texts.Add(text.ToString());
            firstRows.Add(row);
            codes.Dictionary.Add(texts[code], code);
        }

        return code;
    }

    /// <summary>The code of a text, or <see cref="TextColumn.Missing"/>.</summary>
    public int Find(string text) => codes.Dictionary.GetValueOrDefault(text, TextColumn.Missing);

    public int FirstRowOf(int code) => firstRows[code];

    /// <summary>The codes in the order of their texts, which does not depend on the order of the rows.</summary>
    public int[] Sorted() => Labels.Order(texts);

    /// <summary>Each code's place in <see cref="Sorted"/>.</summary>
    public int[] Ranks() => Invert(Sorted());

    /// <summary>Each code's place in an order of them all.</summary>
    public static int[] Invert(int[] sorted)
    {
        int[] ranks = new int[sorted.Length];
        for (int k = 0; k < sorted.Length; k++)
        {
            ranks[sorted[k]] = k;
        }

        return ranks;
    }

    public IEnumerator<string> GetEnumerator() => texts.GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
