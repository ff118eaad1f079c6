namespace SaeFast.Jobs;

/// <summary>Pieces of messages.</summary>
internal static class Phrases
{
    private const int MostListed = 8, LongestQuote = 80;

    /// <summary>A user's text in quotation marks, cut short if it is long.</summary>
    public static string Quote(string text) =>
        $"'{(text.Length > LongestQuote ? text[..LongestQuote] + "…" : text).Replace($"{Crossing.Separator}", " / ")}'";

    /// <summary>"a, b, c", or the first few and how many more there are.</summary>
    public static string List(IReadOnlyCollection<string> items, int most = MostListed) =>
        string.Join(", ", items.Take(most)) + (items.Count > most ? Invariant($" and {items.Count - most} more") : "");

    /// <summary>"1 unit" or "2 units".</summary>
    public static string Count(long count, string noun) => Invariant($"{count} {noun}{(count == 1 ? "" : "s")}");

    /// <summary>A sentence that offers the names nearest to a mistyped one, or lists the names if none is near.</summary>
    public static string Suggest(string typed, IEnumerable<string> names, string plural)
    {
        string[] known = [.. names.Where(name => name.Length > 0).Distinct()];
        string[] near = [.. known
            .Select(name => (Name: name, Distance: Distance(typed.ToUpperInvariant(), name.ToUpperInvariant())))
            .Where(pair => pair.Distance <= Math.Max(1, (typed.Length + 1) / 3))
            .OrderBy(pair => pair.Distance)
            .Take(3)
            .Select(pair => Quote(pair.Name))];
        return near.Length > 0 ? $"Did you mean {string.Join(" or ", near)}?" : $"The {plural} are {List([.. known.Select(Quote)], 20)}.";
    }

    /// <summary>The least number of insertions, deletions, replacements and swaps of neighbours between two texts' beginnings.</summary>
    private static int Distance(string a, string b)
    {
        (int rows, int columns) = (Math.Min(a.Length, LongestQuote), Math.Min(b.Length, LongestQuote));
        int[,] cost = new int[rows + 1, columns + 1];
        for (int i = 0; i <= rows; i++)
        {
            for (int j = 0; j <= columns; j++)
            {
                cost[i, j] = i == 0 || j == 0
                    ? i + j
                    : Math.Min(Math.Min(cost[i - 1, j], cost[i, j - 1]) + 1, cost[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                {
                    cost[i, j] = Math.Min(cost[i, j], cost[i - 2, j - 2] + 1);
                }
            }
        }

        return cost[rows, columns];
    }
}
