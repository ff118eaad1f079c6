using System.Globalization;
using System.Text;

namespace SaeFast.Jobs;

/// <summary>How the names of areas, strata and categories are ordered and compared. No locale plays a part.</summary>
internal static class Labels
{
    /// <summary>The labels' indices in order: by value if all are numbers, else by their characters.</summary>
    public static int[] Order(IReadOnlyList<string> labels)
    {
        int[] order = [.. Enumerable.Range(0, labels.Count)];
        double[] values = new double[order.Length];
        bool ascending = true;
        for (int k = 0; k < order.Length; k++)
        {
            if (!double.TryParse(labels[k], NumberStyles.Float, CultureInfo.InvariantCulture, out values[k]) || double.IsNaN(values[k]))
            {
                Array.Sort([.. labels], order, StringComparer.Ordinal);
                return order;
            }

            ascending = ascending && (k == 0 || values[k - 1] < values[k]);
        }

        if (ascending)
        {
            return order;
        }

        // Codes such as 01 and 1, or two very long ones, can have one value.
        Array.Sort(values, order);
        for (int start = 0, end = 1; start < order.Length; start = end++)
        {
            while (end < order.Length && values[end] == values[start])
            {
                end++;
            }

            if (end - start > 1)
            {
                order.AsSpan(start..end).Sort((a, b) => string.CompareOrdinal(labels[a], labels[b]));
            }
        }

        return order;
    }

    /// <summary>Whether two names are the same but for letter case, outer spaces and the form of their accents.</summary>
    public static bool NameAlike(string a, string b) =>
        Accents.Compose(a.AsSpan().Trim()).Equals(Accents.Compose(b.AsSpan().Trim()), StringComparison.OrdinalIgnoreCase);

    /// <summary>Whether a code is a number with an exponent, as 1.23457E+11, which is how spreadsheets and R shorten long ones.</summary>
    public static bool IsShortened(string label) =>
        label.Contains("e+", StringComparison.OrdinalIgnoreCase) && NumberText.IsNumber(label);

    /// <summary>What is left of a label without its spaces, letter case, leading zeros and a final ".0".</summary>
    public static string Loosen(string label)
    {
        StringBuilder loose = new(label.Length);
        bool leading = true;
        foreach (char c in label.AsSpan(0, label.Length - (label.EndsWith(".0", StringComparison.Ordinal) ? 2 : 0)))
        {
            if (!char.IsWhiteSpace(c) && !(leading && c == '0'))
            {
                loose.Append(char.ToUpperInvariant(c));
                leading = c == Crossing.Separator;
            }
        }

        return loose.ToString();
    }

    public static string Shortened(string label) => $"{Phrases.Quote(label)} looks like a long code that was saved as a number. "
        + "It may have lost digits, and different codes may have become one. Save the codes as text.";

    /// <summary>Warns if two labels may be one that was typed in two ways, or one label may be several.</summary>
    public static void WarnOfLookalikes(IEnumerable<string> labels, string place, Action<string> warn)
    {
        if (labels.FirstOrDefault(IsShortened) is string shortened)
        {
            warn($"{place}: {Shortened(shortened)}");
        }

        Dictionary<string, string> seen = new(labels.Count());
        List<string> pairs = [];
        foreach (string label in labels)
        {
            if (Loosen(label) is string loose && !seen.TryAdd(loose, label))
            {
                pairs.Add($"{Phrases.Quote(seen[loose])} and {Phrases.Quote(label)}");
            }
        }

        if (pairs.Count > 0)
        {
            warn($"{place}: these differ only in zeros, case or spaces, and count as different values: {Phrases.List(pairs, 3)}.");
        }
    }
}
