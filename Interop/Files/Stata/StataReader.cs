using System.Buffers.Binary;

namespace SaeFast.Files;

/// <summary>Reads a Stata file's fields in order. No length in the file is trusted before it is compared with what is left.</summary>
internal sealed class StataReader(InputFile file)
{
    private readonly Stream stream = file.Open(1 << 12);

    public bool IsBigEndian { get; set; }

    public long Position { get => stream.Position; set => stream.Position = value; }

    public long Left => (field == 0 ? field = stream.Length : field) - stream.Position;

    /// <summary>An unsigned number of up to 8 bytes.</summary>
    [MethodImpl(AggressiveInlining)]
    public static long Whole(ReadOnlySpan<byte> bytes, bool isBigEndian)
    {
        if (bytes.Length == sizeof(long))
        {
            return isBigEndian ? BinaryPrimitives.ReadInt64BigEndian(bytes) : BinaryPrimitives.ReadInt64LittleEndian(bytes);
        }

        long value = 0;
        for (int k = 0; k < bytes.Length; k++)
        {
            value = (value << 8) | bytes[isBigEndian ? k : bytes.Length - 1 - k];
        }

        return value;
    }

    /// <summary>A text ends at its first zero byte.</summary>
    public static ReadOnlySpan<byte> Ended(ReadOnlySpan<byte> bytes) => bytes.IndexOf((byte)0) is int end and >= 0 ? bytes[..end] : bytes;

    public InputException Damaged() => file.Damaged("a Stata file");

    public long Whole(int bytes) => Whole(Bytes(bytes), IsBigEndian);

    public byte[] Bytes(long count)
    {
        byte[] bytes = count >= 0 && count <= Math.Min(Left, Array.MaxLength) ? new byte[count] : throw Damaged();
        stream.ReadExactly(bytes);
        return bytes;
    }

    public void Skip(long count) => Position += count >= 0 && count <= Left ? count : throw Damaged();

    /// <summary>Takes this tag if it comes next.</summary>
    public bool Take(string tag)
    {
        long start = Position;
        bool found = Left >= tag.Length && Ascii.Equals(Bytes(tag.Length), tag);
        Position = found ? Position : start;
        return found;
    }

    public void Expect(string tag) => _ = Take(tag) ? tag : throw Damaged();
}
