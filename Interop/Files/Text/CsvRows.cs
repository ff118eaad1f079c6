using nietras.SeparatedValues;

namespace SaeFast.Files;

/// <summary>
/// One pass over a section of a delimited file. It skips the empty ones, and refuses those whose cells do not fit the header.
/// </summary>
internal sealed class CsvRows : IDisposable
{
    private readonly TextFile file;
    private readonly CsvLayout layout;
    private readonly SepReader reader;
    private readonly int named, linesBefore;
    private int linesRead;

    public CsvRows(TextFile file, CsvLayout layout, Section section)
    {
        (this.file, this.layout) = (file, layout);
        named = Array.FindLastIndex(layout.Names, name => name.Length > 0) + 1;
        linesBefore = Math.Max(section.LinesBefore, layout.HeaderLines);
        StreamReader text = file.Open(section);
        for (int line = section.LinesBefore; line < layout.HeaderLines; line++)
        {
            _ = text.ReadLine();
        }

        try
        {
            reader = CsvCell.Split(text, layout.Delimiter);
        }
        catch (NotSupportedException)
        {
            text.Dispose();
            throw Endless();
        }
    }

    public SepReader.Row Current => reader.Current;

    /// <summary>The line of the file on which the current row starts.</summary>
    public int Line { get; private set; }

    private bool SpansLines => linesBefore + linesRead > Line;

    [MethodImpl(Simd.Hot)]
    public bool MoveNext()
    {
        try
        {
            while (reader.MoveNext())
            {
                SepReader.Row row = reader.Current;
                (Line, linesRead) = (linesBefore + linesRead + 1, row.LineNumberToExcl - 1);
                bool ordinary = row.ColCount == named && !SpansLines && row.Span is [not (',' or ';' or '|' or <= '"'), ..];
                if (ordinary || Check(row))
                {
                    return true;
                }
            }

            return false;
        }
        catch (NotSupportedException)
        {
            throw Endless();
        }
    }

    public void Dispose() => reader.Dispose();

    /// <summary>False if the row is empty. In a table of one column, a pair of quotation marks is a missing value.</summary>
    private bool Check(SepReader.Row row)
    {
        int filled = row.ColCount;
        while (filled > 0 && CsvCell.Read(row[filled - 1].Span).IsWhiteSpace())
        {
            filled--;
        }

        // A stray quotation mark makes one cell of everything up to the next, which could swallow rows without a trace.
        for (int k = 0; SpansLines && k < filled; k++)
        {
            ReadOnlySpan<char> cell = row[k].Span.Trim(' ');
            if (cell.ContainsAny('\r', '\n') && (cell is not ['"', .., '"'] || cell[1..^1].ToString().Replace("\"\"", "").Contains('"')))
            {
                throw Malformed(
                    Line, "A quotation mark is not closed. A cell that holds one must be in quotation marks, with that one doubled.");
            }
        }

        return filled > 0
            && (row.ColCount < named || filled > layout.Names.Length || (filled > named && row.ColCount != layout.Names.Length))
            ? throw Malformed(Line, Invariant(
                $"It has {Phrases.Count(row.ColCount, "cell")} where the header has {named}: {Phrases.Quote(row.Span.ToString())}. ")
                + "Remove notes from the table, and put a cell that holds the delimiter in quotation marks.")
            : filled > 0 || (layout.Names.Length == 1 && row.Span is "\"\"");
    }

    private InputException Endless() =>
        Malformed(linesBefore + linesRead + 1,
            "The row is longer than the limit of 16 million characters. Look for an open quotation mark.");

    private InputException Malformed(int line, string problem) => new(Invariant($"{file.Path}, row {line}: {problem}"));
}
