using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace SaeFast.Jobs;

/// <summary>Some rows of delimited text with the ends of their cells, so that a column's reader can take them in one loop.</summary>
/// <param name="room">The most characters.</param>
/// <param name="read">Gives the text of a raw cell.</param>
internal sealed class CellBlock(int room, Func<ReadOnlySpan<char>, ReadOnlySpan<char>> read)
{
    /// <summary>The most characters of a packed cell.</summary>
    public const int Packed = sizeof(ulong);

    private readonly byte[] bytes = new byte[Packed + room];
    private readonly int[] ends = Before(room);

    public char[] Text { get; } = new char[room];

    /// <summary>The same as bytes, in which any character beyond ASCII has the high bit.</summary>
    public Span<byte> Bytes => bytes.AsSpan(Packed);

    /// <summary>The place of the delimiter or line feed after each cell, row by row.</summary>
    public Span<int> Ends => ends.AsSpan(1);

    public int Rows { get; set; }

    /// <summary>The number of cells in a row.</summary>
    public int Width { get; set; }

    /// <summary>A cell as it stands.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<char> Raw(int row, int column)
    {
        (int start, int end) = Limits(row, column);
        return Text.AsSpan(start, end - start);
    }

    /// <summary>A cell's text.</summary>
    public ReadOnlySpan<char> Read(int row, int column) => read(Raw(row, column));

    /// <summary>A short raw cell as the high bytes of a number, with its last character highest. Any other gives 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Pack(int row, int column, out int length)
    {
        (int start, int end) = Limits(row, column);
        length = end - start;
        ulong packed = BinaryPrimitives.ReadUInt64LittleEndian(bytes.AsSpan(end, Packed)) & (ulong.MaxValue << (64 - (8 * length)));
        return length is > 0 and <= Packed && (packed & 0x8080808080808080) == 0 ? packed : 0;
    }

    private static int[] Before(int room)
    {
        int[] ends = new int[room + 1];
        ends[0] = -1;
        return ends;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (int Start, int End) Limits(int row, int column)
    {
        int cell = (row * Width) + column, end = ends[cell + 1];
        return (ends[cell] + 1, bytes[Packed + end - 1] == '\r' ? end - 1 : end);
    }
}
