namespace SaeFast.Files;

/// <summary>
/// Settles whether the mark in a number such as 1,234 is a decimal one, from the numbers that can be read in only one way.
/// </summary>
internal sealed class DecimalMarks(CsvSource source, CsvLayout layout, char? given, Action<string> warn)
{
    private const int Point = 1, Comma = 2;

    private int[]? inWholeFile;

    /// <summary>The mark that the user named.</summary>
    public char? Given => given;

    /// <summary>
    /// The mark of the column's other numbers, else that of the file's. Between commas, a bare 1.234 has a decimal point.
    /// </summary>
    public char Settle(int column, int row)
    {
        int evidence = Evidence(layout.FirstRows)[column];
        if (evidence == 0 && layout.Delimiter == ',' && !layout.FirstRows.Any(cells => cells.Any(HasComma))
            && !HasComma(source.Look(row).Cells[column]))
        {
            return '.';
        }

        if (evidence == 0)
        {
            inWholeFile ??= Evidence(source.Cells());
            evidence = inWholeFile[column] != 0 ? inWholeFile[column] : inWholeFile.Aggregate((a, b) => a | b);
        }

        return evidence switch
        {
            Point => '.',
            Comma => ',',
            _ => throw source.Fault(row, column, "The mark may set off decimals or thousands. Give --decimal point or --decimal comma."),
        };
    }

    public void WarnOfThousands(int column, int row, double value) => warn(Invariant(
        $"{source.Place(row, column)}: this was read as {value}, going by the file's other numbers. --decimal settles how to read it."));

    public static bool HasComma(string cell) => cell.Contains(',') && NumberText.IsNumber(cell);

    /// <summary>The marks that each column shows beyond doubt.</summary>
    private int[] Evidence(IEnumerable<string[]> rows)
    {
        int[] marks = new int[layout.Names.Length];
        foreach (string[] cells in rows)
        {
            for (int k = 0; k < Math.Min(cells.Length, marks.Length); k++)
            {
                (bool byPoint, bool byComma) = (NumberText.TryParse(cells[k], '.', out _), NumberText.TryParse(cells[k], ',', out _));
                marks[k] |= byPoint == byComma ? 0 : byPoint ? Point : Comma;
            }
        }

        return marks;
    }
}
