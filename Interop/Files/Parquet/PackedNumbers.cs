using System.Buffers.Binary;
using System.Runtime.InteropServices;

namespace SaeFast.Files;

/// <summary>Parquet's encodings of whole numbers, as its specification (Encodings.md) gives them.</summary>
internal static class PackedNumbers
{
    /// <summary>Numbers of so many bits each, the lowest bit first.</summary>
    [MethodImpl(Simd.Hot)]
    public static void Unpack(ReadOnlySpan<byte> bytes, int width, Span<long> values)
    {
        ulong mask = width is < 0 or > 64 || (long)values.Length * width > 8L * bytes.Length ? throw new InvalidDataException()
            : width == 64 ? ulong.MaxValue : (1UL << width) - 1;
        if (width == 64 && BitConverter.IsLittleEndian)
        {
            MemoryMarshal.Cast<byte, long>(bytes)[..values.Length].CopyTo(values);
            return;
        }

        for (int k = 0; k < values.Length; k++)
        {
            (int at, int shift) = ((int)(((long)k * width) >> 3), (int)(((long)k * width) & 7));
            ulong word = 0;
            if (width <= 56 && at + sizeof(long) <= bytes.Length)
            {
                word = BinaryPrimitives.ReadUInt64LittleEndian(bytes[at..]) >> shift;
            }
            else
            {
                for (int bit = -shift; bit < width; bit += 8, at++)
                {
                    word |= bit < 0 ? (ulong)bytes[at] >> shift : (ulong)bytes[at] << bit;
                }
            }

            values[k] = (long)(word & mask);
        }
    }

    /// <summary>Runs of one number, mixed with packed groups of eight.</summary>
    public static void Runs(ReadOnlySpan<byte> bytes, int width, Span<long> values)
    {
        ByteCursor input = new(bytes);
        while (!values.IsEmpty)
        {
            long head = input.Unsigned(), length = Math.Min(head >>> 1, int.MaxValue);
            Span<long> run = values[..(int)Math.Min(values.Length, (head & 1) == 0 ? length : 8 * length)];
            if ((head & 1) == 1)
            {
                Unpack(input.Rest, width, run);
                _ = input.Take(Math.Min(length * width, input.Rest.Length));
            }
            else
            {
                long value = 0;
                Unpack(input.Take((width + 7) / 8), width, new Span<long>(ref value));
                run.Fill(value);
            }

            values = values[run.Length..];
        }
    }

    /// <summary>A first number, and blocks of packed differences.</summary>
    public static void Differences(ref ByteCursor input, Span<long> values)
    {
        (long block, long parts, long count, long value) = (input.Unsigned(), input.Unsigned(), input.Unsigned(), input.Signed());
        int size = count == values.Length && block is > 0 and < 1 << 24 && parts > 0 && parts <= block
            ? (int)(block / parts)
            : throw new InvalidDataException();
        values[..Math.Min(1, values.Length)].Fill(value);
        for (int done = 1; done < values.Length;)
        {
            long least = input.Signed();
            foreach (byte width in input.Take(parts))
            {
                Span<long> run = values.Slice(done, Math.Min(size, values.Length - done));
                Unpack(run.IsEmpty ? [] : input.Take((long)size * width / 8), run.IsEmpty ? 0 : width, run);
                foreach (ref long own in run)
                {
                    own = value += least + own;
                }

                done += run.Length;
            }
        }
    }
}
