namespace SaeFast.Jobs;

/// <summary>Points out a row that sums a table up, or a note under it, which would count as one more unit or area.</summary>
internal static class Footers
{
    private const int LeastSummed = 4;

    private static readonly HashSet<string> Totals = new(
        [
            "total", "totals", "grand total", "subtotal", "sum", "overall", "total général", "ensemble", "somme", "razem", "ogółem", "suma",
            "łącznie", "iš viso", "viso", "gesamt", "insgesamt", "summe", "totale", "totaal",
        ],
        StringComparer.OrdinalIgnoreCase);

    private static readonly HashSet<string> Notes =
        new(["source", "sources", "note", "notes", "źródło", "uwaga", "šaltinis", "pastaba", "quelle"], StringComparer.OrdinalIgnoreCase);

    public static bool IsFooter(string text) => Totals.Contains(text.Trim().TrimEnd(':').TrimEnd())
        || (text.IndexOf(':') is int end and > 0 && Notes.Contains(text[..end].Trim()));

    public static string Warning(TableSource source, int row, string text) =>
        $"{source.Place(row, null)}: {Phrases.Quote(text)} looks like a total or a note, but its row counts as data. "
        + "If it is one, remove it.";

    /// <summary>Looks at the words of the first and last rows, and at whether the last row's numbers are the sums of the others.</summary>
    /// <param name="source">The table.</param>
    /// <param name="rows">Its number of rows.</param>
    /// <param name="columns">Those of its columns that were read whole, with their places.</param>
    /// <param name="warn">Takes the warning.</param>
    public static void Check(TableSource source, int rows, IEnumerable<(int Index, Column Column)> columns, Action<string> warn)
    {
        // A word in both rows is a category of the data.
        (int Row, string[] Texts)[] ends = [.. source.Ends(rows)];
        foreach ((int Row, string[] Texts) end in ends.Reverse())
        {
            if (end.Texts.FirstOrDefault(text => IsFooter(text) && !ends.All(other => other.Texts.Contains(text))) is string word)
            {
                source.FooterRow = end.Row;
                warn(Warning(source, end.Row, word));
                return;
            }
        }

        if (columns.FirstOrDefault(read => read.Column is NumberColumn numbers && EndsInSum(numbers.Values)) is (int index, not null))
        {
            source.FooterRow = rows - 1;
            warn($"{source.Place(rows - 1, index)}: this is the sum of the rows above, but counts as data. If it is a total, remove it.");
        }
    }

    private static bool EndsInSum(double[] values)
    {
        if (values.Length <= LeastSummed || !(values[^1] > values[^2] + values[^3]))
        {
            return false;
        }

        (double sum, int terms) = (0, 0);
        for (int row = 0; row < values.Length - 1 && sum <= 2 * values[^1]; row++)
        {
            (sum, terms) = values[row] > 0 ? (sum + values[row], terms + 1) : (sum, terms);
        }

        return terms >= LeastSummed && Math.Abs(sum - values[^1]) <= 1e-9 * sum;
    }
}
