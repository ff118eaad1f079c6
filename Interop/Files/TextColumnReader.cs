namespace SaeFast.Files;

/// <summary>Gathers a column of text.</summary>
internal sealed class TextColumnReader(TableSource source, int index, bool asTyped) : ColumnReader<int>(index)
{
    private readonly Levels levels = [];
    private string lastText = "";
    private int lastCode = TextColumn.Missing;

    [MethodImpl(Simd.Hot)]
    public override void Add(ReadOnlySpan<char> cell)
    {
        // Files are often sorted by area or cluster, and then most cells repeat the one above.
        if (!cell.SequenceEqual(lastText))
        {
            bool missing = asTyped ? cell.IsEmpty : NumberText.IsMissing(cell) || cell.IsWhiteSpace();
            lastCode = missing ? TextColumn.Missing : levels.CodeOf(cell, Row);
            lastText = lastCode == TextColumn.Missing ? "" : levels[lastCode];
        }

        if (Count == Buffer.Length)
        {
            MakeRoom(Count + 1);
        }

        Buffer[Count++] = lastCode;
    }

    public override ColumnReader NewDraft() => new TextColumnReader(source, Index, asTyped) { IsDraft = true };

    public override void Append(ColumnReader draft)
    {
        TextColumnReader part = (TextColumnReader)draft;
        int[] known = new int[part.levels.Count];
        for (int code = 0; code < known.Length; code++)
        {
            known[code] = levels.CodeOf(part.levels[code], Row + part.levels.FirstRowOf(code));
        }

        MakeRoom(Count + part.Count);
        TextColumn.Recode(part.Buffer.AsSpan(0, part.Count), known, Buffer.AsSpan(Count));
        Count += part.Count;
        part.Release();
    }

    public override Column Take(int rows) => new TextColumn(source.ColumnNames[Index], TakeValues(rows), levels);
}
