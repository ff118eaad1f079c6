using System.Buffers.Binary;
using System.IO.Compression;
using K4os.Compression.LZ4;

namespace SaeFast.Files;

/// <summary>The pages of one column chunk after another, unpacked. It keeps its buffers, and serves one thread.</summary>
internal sealed class ParquetPages(Stream stream, string name)
{
    private readonly long end = stream.Length;
    private byte[] packed = new byte[1 << 10], unpacked = [];
    private long position, codec;

    /// <summary>Goes to the chunk that has this description.</summary>
    public void Start(Thrift chunk) =>
        (position, codec) =
            (chunk.Number(11, 0) is long first and > 0 ? Math.Min(first, chunk.Number(9)) : chunk.Number(9), chunk.Number(4));

    /// <summary>The next page's header, its definition levels if they stand apart, and the rest of it.</summary>
    public Thrift Next(out ReadOnlySpan<byte> levels, out ReadOnlySpan<byte> body)
    {
        Thrift header = Header();
        int stored = header.Count(3), apart = header[8] is Thrift second ? second.Count(5) + second.Count(6) : 0;
        ByteCursor page = new(Read(stored <= end - position ? stored : throw new InvalidDataException()));
        position += stored;
        levels = page.Take(apart);
        bool isPlain = codec == 0 || header[8]?.Number(7, 1) == 0 || page.Rest.IsEmpty;
        body = isPlain ? page.Rest : Unpack(stored - apart, apart, header.Count(2) - apart);
        return header;
    }

    /// <summary>A header does not give its own length, which long statistics can make large.</summary>
    private Thrift Header()
    {
        for (int length = 1 << 8; ; length *= 16)
        {
            ByteCursor input = new(Read((int)Math.Clamp(end - position, 0, length)));
            int before = input.Rest.Length;
            try
            {
                Thrift header = Thrift.Read(ref input);
                position += before - input.Rest.Length;
                return header;
            }
            catch (InvalidDataException) when (before == length && length < 1 << 24)
            {
                // Try a longer stretch.
            }
        }
    }

    private Span<byte> Read(int length)
    {
        packed = length <= packed.Length ? packed : GC.AllocateUninitializedArray<byte>(length);
        stream.Position = position;
        stream.ReadExactly(packed, 0, length);
        return packed.AsSpan(0, length);
    }

    private Span<byte> Unpack(int length, int start, int size)
    {
        unpacked = size <= unpacked.Length ? unpacked : GC.AllocateUninitializedArray<byte>(size);
        Span<byte> source = packed.AsSpan(start, length), target = unpacked.AsSpan(0, size);
        int written = codec switch
        {
            1 => Snappier.Snappy.Decompress(source, target),
            2 => Gzip(new MemoryStream(packed, start, length), target),
            4 => BrotliDecoder.TryDecompress(source, target, out int count) ? count : -1,
            5 when length > 8 && BinaryPrimitives.ReadInt32BigEndian(source[4..]) == length - 8 => Lz4(source[8..], target),
            5 or 7 => Lz4(source, target),
            6 => Zstandard(source, target),
            _ => throw new InputException($"{name} has a compression that SaeFast does not read. Save it with Snappy or Zstandard."),
        };
        return written == size ? target : throw new InvalidDataException();
    }

    private static int Lz4(ReadOnlySpan<byte> source, Span<byte> target) => LZ4Codec.Decode(source, target);

    private static int Gzip(Stream source, Span<byte> target)
    {
        using GZipStream unpacking = new(source, CompressionMode.Decompress);
        return unpacking.ReadAtLeast(target, target.Length, throwOnEndOfStream: false);
    }

    private static int Zstandard(ReadOnlySpan<byte> source, Span<byte> target)
    {
        using ZstdSharp.Decompressor unpacking = new();
        try
        {
            return unpacking.Unwrap(source, target);
        }
        catch (ZstdSharp.ZstdException)
        {
            return -1;
        }
    }
}
