using System.Numerics;
using System.Runtime.Intrinsics;

namespace SaeFast.Kernel;

/// <summary>Finds where the cells of delimited text end, 64 characters at a time.</summary>
internal static class CellEnds
{
    /// <summary>The text and its bytes must be padded to a whole number of these.</summary>
    public const int Step = 64;

    /// <summary>Writes the place of each line feed, and of each delimiter outside quotation marks.</summary>
    /// <param name="text">The text, which starts with a row and is padded with zeros.</param>
    /// <param name="delimiter">The delimiter, which is ASCII.</param>
    /// <param name="bytes">Receives each character as a byte, with 255 for any that does not fit.</param>
    /// <param name="ends">Receives the places.</param>
    /// <returns>The numbers of places and lines: 0 if a line ends inside quotation marks, or in a lone carriage return.</returns>
    [MethodImpl(Simd.Hot)]
    public static (int Cells, int Lines) Find(ReadOnlySpan<char> text, char delimiter, Span<byte> bytes, Span<int> ends)
    {
        ReadOnlySpan<ushort> letters = MemoryMarshal.Cast<char, ushort>(text);
        (int cells, int lines, ulong isQuoted, ulong wasReturn) = (0, 0, 0, 0);
        for (int start = 0; start < letters.Length; start += Step)
        {
            (ulong delimiters, ulong feeds, ulong returns, ulong quotes) = (0, 0, 0, 0);
            for (int at = 0; at < Step; at += 16)
            {
                ReadOnlySpan<ushort> some = letters.Slice(start + at, 16);
                Vector128<byte> narrow = Vector128.NarrowWithSaturation(Vector128.Create(some), Vector128.Create(some[8..]));
                narrow.CopyTo(bytes[(start + at)..]);
                delimiters |= Matches(narrow, delimiter) << at;
                feeds |= Matches(narrow, '\n') << at;
                returns |= Matches(narrow, '\r') << at;
                quotes |= Matches(narrow, '"') << at;
            }

            // Each bit becomes the parity of the quotation marks up to it.
            for (int shift = 1; quotes != 0 && shift < Step; shift *= 2)
            {
                quotes ^= quotes << shift;
            }

            ulong inside = quotes ^ isQuoted, afterReturn = (returns << 1) | wasReturn;
            if (((feeds & inside) | (afterReturn & ~feeds)) != 0)
            {
                return (0, 0);
            }

            (isQuoted, wasReturn) = ((ulong)((long)inside >> 63), returns >> 63);
            lines += BitOperations.PopCount(feeds);
            for (ulong found = feeds | (delimiters & ~inside); found != 0; found &= found - 1)
            {
                ends[cells++] = start + BitOperations.TrailingZeroCount(found);
            }
        }

        return (cells, lines);
    }

    [MethodImpl(AggressiveInlining)]
    private static ulong Matches(Vector128<byte> bytes, char letter) =>
        Vector128.Equals(bytes, Vector128.Create((byte)letter)).ExtractMostSignificantBits();
}
