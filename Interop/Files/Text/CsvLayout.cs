using nietras.SeparatedValues;

namespace SaeFast.Files;

/// <summary>How a delimited file is laid out, as its first lines show.</summary>
/// <param name="Delimiter">What separates the cells.</param>
/// <param name="HeaderLines">The number of lines up to the header's end.</param>
/// <param name="Names">The header's cells.</param>
/// <param name="FirstRows">The first rows under the header.</param>
internal sealed record CsvLayout(char Delimiter, int HeaderLines, string[] Names, string[][] FirstRows)
{
    private const int MostLines = 200, MostCharacters = 1 << 22;

    /// <summary>Takes the delimiter that gives the best header.</summary>
    public static CsvLayout Detect(TextFile file, string keyColumn, char? delimiter)
    {
        string start = Start(file);
        int declaration = start.StartsWith("sep=", StringComparison.OrdinalIgnoreCase)
            && start.AsSpan().IndexOfAny('\r', '\n') == 5 ? 1 : 0;
        string candidates = delimiter is char given ? $"{given}" : declaration == 1 && ",;\t|".Contains(start[4]) ? start[4..5] : ",;\t|";
        (CsvLayout? best, (bool, double) bestScore) = (null, (false, -1));
        foreach (char candidate in candidates)
        {
            List<(int Lines, string[] Cells)> rows = Rows(start, candidate);
            rows.RemoveAll(row => row.Lines <= declaration);
            (int k, (bool, double) score) = HeaderSearch.Best(rows.ConvertAll(row => row.Cells), keyColumn);
            if (score.CompareTo(bestScore) > 0)
            {
                (best, bestScore) = (new(candidate, rows[k].Lines, rows[k].Cells, [.. rows.Skip(k + 1).Select(row => row.Cells)]), score);
            }
        }

        return best ?? throw new InputException($"{file.Path} is empty.");
    }

    private static string Start(TextFile file)
    {
        using StreamReader reader = file.Open(file.Whole);
        StringBuilder start = new();
        int lines = 0;
        for (int c, last = 0; lines < MostLines && start.Length < MostCharacters && (c = reader.Read()) >= 0; last = c)
        {
            start.Append((char)c);
            lines += c == '\r' || (c == '\n' && last != '\r') ? 1 : 0;
        }

        Limits.Require(
            start.Length > 0 && lines == 0 ? start.Length + 1 : 0, MostCharacters, $"{file.Path} has", "characters in its first line",
            "Check that it is a table.");
        return start.ToString();
    }

    /// <summary>The rows that are not empty, each with the number of lines up to its end.</summary>
    private static List<(int Lines, string[] Cells)> Rows(string start, char delimiter)
    {
        List<(int, string[])> rows = [];
        using SepReader reader = CsvCell.Split(new StringReader(start), delimiter);
        foreach (SepReader.Row row in reader)
        {
            if (CsvCell.ReadAll(row) is string[] cells && Array.Exists(cells, cell => cell.Length > 0))
            {
                rows.Add((row.LineNumberToExcl - 1, cells));
            }
        }

        return rows;
    }
}
