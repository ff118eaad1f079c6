namespace SaeFast.Files;

/// <summary>Tells a table's header from the titles above it.</summary>
internal static class HeaderSearch
{
    /// <summary>The most rows, not counting empty ones, among which the header is sought.</summary>
    public const int MostRows = 50;

    /// <summary>
    /// A row that has the key column wins, and among those the one with the most names and the most rows of its own length. The row is −1
    /// if there are none.
    /// </summary>
    public static (int Row, (bool HasKey, double Names) Score) Best(IReadOnlyList<string[]> rows, string keyColumn)
    {
        (int Row, (bool, double) Score) best = (-1, (false, -1));
        for (int k = 0; k < Math.Min(rows.Count, MostRows); k++)
        {
            string[] names = rows[k];
            bool hasKey = keyColumn.Length > 0 && Array.Exists(names, name => Labels.NameAlike(name, keyColumn));
            if (hasKey || !best.Score.Item1)
            {
                double agreement = (double)rows.Count(row => row.Length == names.Length) / rows.Count;
                (bool, double) score = (hasKey, agreement * names.Count(name => name.Length > 0 && !NumberText.IsNumber(name)));
                best = score.CompareTo(best.Score) > 0 ? (k, score) : best;
            }
        }

        return best;
    }
}
