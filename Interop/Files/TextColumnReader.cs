namespace SaeFast.Files;

/// <summary>Gathers a column of text.</summary>
internal sealed class TextColumnReader(TableSource source, int index, bool asTyped) : ColumnReader(index)
{
    private readonly Levels levels = [];
    private int[] codes = [];
    private string lastText = "";
    private int lastCode = TextColumn.Missing;

    public override void MakeRoom(int rows) => Grow(ref codes, rows);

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

        Grow(ref codes, Count + 1);
        codes[Count++] = lastCode;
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

        Grow(ref codes, Count + part.Count);
        TextColumn.Recode(part.codes.AsSpan(0, part.Count), known, codes.AsSpan(Count));
        Count += part.Count;
    }

    public override Column Take() => new TextColumn(source.ColumnNames[Index], Take(ref codes), levels);
}
