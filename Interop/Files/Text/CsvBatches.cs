using nietras.SeparatedValues;

namespace SaeFast.Files;

/// <summary>Reads a delimited file's rows into columns, on several threads.</summary>
/// <remarks>
/// Threads read sections ahead, each into drafts of its own. The drafts are then appended in order. A section whose draft met a fault,
/// or a number that depends on the rows before it, is read again in its turn, so results and messages are those of a plain reading.
/// </remarks>
internal sealed class CsvBatches(TextFile file, CsvLayout layout, ColumnReader[] readers, int batchRows, Work work)
{
    private const int MostAhead = 32, LeastColumnsToShare = 8;

    public IEnumerable<Column[]> Read()
    {
        List<Section> sections = file.Sections;
        if (work.Threads == 1 || sections.Count < 3 || sections[0].Lines < layout.HeaderLines || !file.HasEvenSections)
        {
            sections = [file.Whole];
        }

        int room = Math.Min(batchRows, Math.Max(1, file.Whole.Lines - layout.HeaderLines));
        int ahead = Math.Min(MostAhead, 4 * Math.Min(work.Threads, MostAhead));
        ColumnReader[]?[] drafts = new ColumnReader[ahead][];
        for (int k = 0; k < sections.Count; k++)
        {
            if (k % ahead == 1)
            {
                int first = k;
                work.Run(
                    Math.Min(ahead, sections.Count - k), () => new RegularRows(layout),
                    (j, regular) => drafts[(first + j) % ahead] = Draft(sections[first + j], regular));
            }

            using CsvRows? rows = drafts[k % ahead] is null ? new CsvRows(file, layout, sections[k]) : null;
            for (bool more = true; more;)
            {
                Array.ForEach(readers, reader => reader.MakeRoom(room));
                more = rows is null ? Append(drafts[k % ahead]!) : Fill(readers, rows, batchRows);
                while (readers[0].Count >= batchRows || (!more && k + 1 == sections.Count && readers[0].Count > 0))
                {
                    int count = Math.Min(batchRows, readers[0].Count);
                    yield return Array.ConvertAll(readers, reader => reader.Take(count));
                }
            }
        }
    }

    private bool Append(ColumnReader[] draft)
    {
        // Most of the time goes to the first touch of the columns' memory.
        (readers.Length < LeastColumnsToShare ? work.Nested : work.Quiet).Run(readers.Length, k => readers[k].Append(draft[k]));
        return false;
    }

    private ColumnReader[] NewDraft(Section section)
    {
        ColumnReader[] draft = Array.ConvertAll(readers, reader => reader.NewDraft());
        Array.ForEach(draft, reader => reader.MakeRoom(section.Lines + 1));
        return draft;
    }

    private ColumnReader[]? Draft(Section section, RegularRows regular)
    {
        ColumnReader[] draft = NewDraft(section);
        try
        {
            using StreamReader text = file.Open(section);
            if (!regular.TryFill(text, draft))
            {
                using CsvRows rows = new(file, layout, section);
                Fill(draft = NewDraft(section), rows, int.MaxValue);
            }
        }
        catch (InputException)
        {
            return null;
        }

        return Array.Exists(draft, reader => reader.IsSpoilt) ? null : draft;
    }

    /// <summary>Adds rows until the columns have so many. False if the rows ran out first.</summary>
    [MethodImpl(Simd.Hot)]
    private bool Fill(ColumnReader[] columns, CsvRows rows, int most)
    {
        CancellationToken cancellation = work.Cancellation;
        while (columns[0].Count < most)
        {
            cancellation.ThrowIfCancellationRequested();
            if (!rows.MoveNext())
            {
                return false;
            }

            SepReader.Row row = rows.Current;
            foreach (ColumnReader column in columns)
            {
                column.Add(column.Index < row.ColCount ? CsvCell.Read(row[column.Index].Span) : "");
            }
        }

        return true;
    }
}
