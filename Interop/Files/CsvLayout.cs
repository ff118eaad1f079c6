using nietras.SeparatedValues;

namespace SaeFast.Files;

/// <summary>How a delimited file is laid out, as its first lines show.</summary>
/// <param name="Delimiter">What separates the cells.</param>
/// <param name="HeaderLines">The number of lines up to the header's end.</param>
/// <param name="Names">The header's cells.</param>
/// <param name="FirstRows">The first rows under the header.</param>
internal sealed record CsvLayout(char Delimiter, int HeaderLines, string[] Names, string[][] FirstRows)
{
    private const int MostLines = 200, MostTitleRows = 50, MostCharacters = 1 << 20;

    /// <summary>
    /// Tries each delimiter with each of the first rows as the header. A header that has the key column wins, and among those the one
    /// with the most names and the most rows of its own length.
    /// </summary>
    public static CsvLayout Detect(TextFile file, string keyColumn, char? delimiter)
    {
        string start = Start(file);
        int declaration = start.StartsWith("sep=", StringComparison.OrdinalIgnoreCase) && start.IndexOf('\n') == 5 ? 1 : 0;
        string candidates = delimiter is char given ? $"{given}" : declaration == 1 && ",;\t|".Contains(start[4]) ? start[4..5] : ",;\t|";
        (CsvLayout? best, (bool, double) bestScore) = (null, (false, -1));
        foreach (char candidate in candidates)
        {
            List<(int Lines, string[] Cells)> rows = Rows(start, candidate);
            rows.RemoveAll(row => row.Lines <= declaration);
            for (int k = 0; k < Math.Min(rows.Count, MostTitleRows); k++)
            {
                string[] names = rows[k].Cells;
                bool hasKey = Array.Exists(names, name => name.Trim().Equals(keyColumn.Trim(), StringComparison.OrdinalIgnoreCase));
                if (!hasKey && bestScore.Item1)
                {
                    continue;
                }

                double agreement = (double)rows.Count(row => row.Cells.Length == names.Length) / rows.Count;
                (bool, double) score = (hasKey, agreement * names.Count(name => name.Length > 0 && !NumberText.IsNumber(name)));
                if (score.CompareTo(bestScore) > 0)
                {
                    (best, bestScore) =
                        (new CsvLayout(candidate, rows[k].Lines, names, [.. rows.Skip(k + 1).Select(row => row.Cells)]), score);
                }
            }
        }

        return best ?? throw new InputException($"{file.Path} is empty.");
    }

    private static string Start(TextFile file)
    {
        using StreamReader reader = file.Open(file.Whole);
        StringBuilder start = new();
        for (int lines = 0, c, last = 0; lines < MostLines && start.Length < MostCharacters && (c = reader.Read()) >= 0; last = c)
        {
            if (c != '\n' || last != '\r')
            {
                start.Append(c == '\r' ? '\n' : (char)c);
                lines += c is '\r' or '\n' ? 1 : 0;
            }
        }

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
