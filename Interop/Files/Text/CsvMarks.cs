namespace SaeFast.Files;

/// <summary>What a delimited file shows of its decimal mark.</summary>
internal sealed class CsvMarks(CsvSource source, CsvLayout layout)
{
    private Marks[]? inWholeFile;

    /// <summary>
    /// The mark of the column's other numbers, else that of the file's. Between commas, a bare 1.234 has a decimal point.
    /// </summary>
    public Marks For(int column, int row)
    {
        Marks first = In(layout.FirstRows)[column];
        if (first != Marks.None)
        {
            return first;
        }

        if (layout.Delimiter == ',' && !layout.FirstRows.Any(cells => cells.Any(DecimalMarks.HasComma))
            && !DecimalMarks.HasComma(source.Look(row, column).Cells[0]))
        {
            return Marks.Point;
        }

        inWholeFile ??= In(source.Cells());
        return inWholeFile[column] != Marks.None ? inWholeFile[column] : inWholeFile.Aggregate((a, b) => a | b);
    }

    private Marks[] In(IEnumerable<string[]> rows)
    {
        Marks[] marks = new Marks[layout.Names.Length];
        foreach (string[] cells in rows)
        {
            for (int k = 0; k < Math.Min(cells.Length, marks.Length); k++)
            {
                marks[k] |= DecimalMarks.Of(cells[k]);
            }
        }

        return marks;
    }
}
