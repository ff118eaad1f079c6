namespace SaeFast.Files;

/// <summary>
/// Reads a section in which every line is one whole row, a block of rows at a time and column by column. Most of a long file is such.
/// It judges nothing: at anything else it gives up, and <see cref="CsvRows"/> reads the section.
/// </summary>
internal sealed class RegularRows(CsvLayout layout)
{
    private const int Room = 1 << 14;

    private readonly char[] text = new char[Room + CellEnds.Step];
    private readonly CellBlock block = new(Room + CellEnds.Step, CsvCell.Read);

    /// <summary>False if it gave up, and the columns are then of no use.</summary>
    public bool TryFill(TextReader section, ColumnReader[] columns)
    {
        if (layout.Names[^1].Length == 0 || !char.IsAscii(layout.Delimiter))
        {
            return false;
        }

        for (int length = 0; ;)
        {
            length += section.ReadBlock(text, length, Room - length);
            int end = text.AsSpan(0, length).LastIndexOf('\n') + 1;
            if (end == 0 || !TrySplit(end))
            {
                return length == 0;
            }

            foreach (ColumnReader column in columns)
            {
                column.AddAll(block);
            }

            text.AsSpan(end..length).CopyTo(text);
            length -= end;
        }
    }

    [MethodImpl(Simd.Hot)]
    private bool TrySplit(int length)
    {
        int padded = (length + CellEnds.Step - 1) & -CellEnds.Step, width = layout.Names.Length;
        text.AsSpan(0, length).CopyTo(block.Text);
        block.Text.AsSpan(length..padded).Clear();
        (int cells, int lines) = CellEnds.Find(block.Text.AsSpan(0, padded), layout.Delimiter, block.Bytes, block.Ends);
        (block.Rows, block.Width) = (lines, width);
        bool isRegular = lines > 0 && cells == lines * width;
        for (int row = 0; isRegular && row < lines; row++)
        {
            // A row of empty cells would have to be skipped.
            isRegular = block.Text[block.Ends[((row + 1) * width) - 1]] == '\n' && !IsEmpty(row);
        }

        return isRegular;
    }

    [MethodImpl(AggressiveInlining)]
    private bool IsEmpty(int row)
    {
        int column = 0;
        while (column < block.Width && CsvCell.Read(block.Raw(row, column)).IsWhiteSpace())
        {
            column++;
        }

        return column == block.Width;
    }
}
