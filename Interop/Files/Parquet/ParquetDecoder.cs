using System.Buffers.Binary;

namespace SaeFast.Files;

/// <summary>Turns a column chunk's pages into cells. It keeps its buffers, and serves one thread.</summary>
internal sealed class ParquetDecoder(ParquetPages pages, Func<int, string> place)
{
    private const int DataPage = 0, DictionaryPage = 2, DataPage2 = 3;

    private long[] words = [], defined = [];
    private double[] numbers = [];

    private enum Coding
    {
        Plain,
        OldDictionary = 2,
        Runs,
        Differences = 5,
        Lengths,
        Prefixes,
        Dictionary,
        SplitBytes,
    }

    public void Fill(ParquetField field, Thrift chunk, int rows, CellSink sink)
    {
        (double[] Numbers, string?[]? Texts) dictionary = ([], null);
        for (pages.Start(chunk); rows > 0;)
        {
            Thrift header = pages.Next(out ReadOnlySpan<byte> levels, out ReadOnlySpan<byte> body);
            ByteCursor input = new(body);
            if (header.Number(1) == DictionaryPage)
            {
                int entries = header.Part(7).Count(1) is int own && own <= 8L * body.Length ? own : throw new InvalidDataException();
                string?[]? texts = Decode(field, Coding.Plain, ref input, entries, sink.Index);
                dictionary = (numbers[..entries], texts);
            }
            else if (header.Number(1) is DataPage or DataPage2)
            {
                bool isFirst = header.Number(1) == DataPage;
                Thrift data = header.Part(isFirst ? 5 : 8);
                int count = data.Count(1) <= rows ? data.Count(1) : throw new InvalidDataException();
                Span<long> present = field.IsOptional ? Room(ref defined, count) : [];
                if (field.IsOptional)
                {
                    PackedNumbers.Runs(!isFirst ? levels : data.Number(3) == (int)Coding.Runs ? Sized(ref input) : [], 1, present);
                }

                (Coding coding, int values) = ((Coding)data.Number(isFirst ? 2 : 4), count - present.Count(0L));
                string?[]? texts = values == 0 ? null
                    : coding is Coding.Dictionary or Coding.OldDictionary ? LookUp(dictionary, ref input, values)
                    : Decode(field, coding, ref input, values, sink.Index);
                Emit(values == count ? [] : present, count, texts, sink);
                rows -= count;
            }
        }
    }

    private static Span<T> Room<T>(ref T[] buffer, int count) =>
        (buffer = count <= buffer.Length ? buffer : GC.AllocateUninitializedArray<T>(count)).AsSpan(0, count);

    private static ReadOnlySpan<byte> Sized(scoped ref ByteCursor input) =>
        input.Take(BinaryPrimitives.ReadInt32LittleEndian(input.Take(4)));

    /// <summary>The values' first bytes come first, then their second ones, and so on.</summary>
    private static byte[] Interleaved(ReadOnlySpan<byte> split, int count, int width)
    {
        byte[] bytes = new byte[split.Length];
        for (int k = 0; k < bytes.Length; k++)
        {
            bytes[k] = split[(k % width * count) + (k / width)];
        }

        return bytes;
    }

    /// <summary>The values come without the nulls, whose places the definition levels give.</summary>
    private void Emit(ReadOnlySpan<long> present, int count, string?[]? texts, CellSink sink)
    {
        for (int row = 0, taken = 0; row < count;)
        {
            int run = !present.IsEmpty && present[row..].IndexOf(0L) is int gap and >= 0 ? gap : count - row;
            sink.AddAll(numbers.AsSpan(taken, run), texts is null ? [] : texts.AsSpan(taken, run));
            for ((row, taken) = (row + run, taken + run); row < count && present[row] == 0; row++)
            {
                sink.Add(double.NaN);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private string?[]? LookUp((double[] Numbers, string?[]? Texts) dictionary, ref ByteCursor input, int count)
    {
        int width = input.Byte();
        Span<long> entries = Room(ref words, count);
        Span<double> found = Room(ref numbers, count);
        PackedNumbers.Runs(input.Rest, width, entries);
        string?[]? texts = dictionary.Texts is null ? null : new string?[count];
        for (int k = 0; k < count; k++)
        {
            found[k] = (ulong)entries[k] < (ulong)dictionary.Numbers.Length
                ? dictionary.Numbers[entries[k]]
                : throw new InvalidDataException();
            texts?[k] = dictionary.Texts![entries[k]];
        }

        return texts;
    }

    /// <summary>Puts the values' numbers in the buffer, and returns their texts if any has one.</summary>
    private string?[]? Decode(ParquetField field, Coding coding, ref ByteCursor input, int count, int column)
    {
        if (coding == Coding.SplitBytes)
        {
            input = new(Interleaved(input.Take((long)count * field.Width), count, field.Width));
            coding = Coding.Plain;
        }

        Span<long> raw = Room(ref words, count);
        switch (coding)
        {
            case Coding.Plain when field.IsWord:
                PackedNumbers.Unpack(input.Rest, field.Type == ParquetType.Boolean ? 1 : 8 * field.Width, raw);
                break;
            case Coding.Runs when field.Type == ParquetType.Boolean:
                PackedNumbers.Runs(Sized(ref input), 1, raw);
                break;
            case Coding.Differences when field.IsWord:
                PackedNumbers.Differences(ref input, raw);
                break;
            case Coding.Plain or Coding.Lengths or Coding.Prefixes when !field.IsWord:
                return DecodeBytes(field, coding, ref input, raw, column);
            default:
                throw new InputException($"{place(column)} has an encoding that SaeFast does not read. Save it with the default ones.");
        }

        return field.Convert(raw, Room(ref numbers, count));
    }

    /// <summary>Each value may begin with a prefix of the one before it.</summary>
    private string?[] DecodeBytes(ParquetField field, Coding coding, ref ByteCursor input, Span<long> lengths, int column)
    {
        (long[] shared, string?[] texts) = (new long[coding == Coding.Prefixes ? lengths.Length : 0], new string?[lengths.Length]);
        if (coding == Coding.Prefixes)
        {
            PackedNumbers.Differences(ref input, shared);
        }

        if (coding != Coding.Plain)
        {
            PackedNumbers.Differences(ref input, lengths);
        }

        Span<double> found = Room(ref numbers, lengths.Length);
        ReadOnlySpan<byte> value = [];
        for (int k = 0; k < texts.Length; k++)
        {
            ReadOnlySpan<byte> own = coding != Coding.Plain ? input.Take((int)lengths[k])
                : field.Type == ParquetType.Bytes ? Sized(ref input)
                : input.Take(field.Width);
            value = coding == Coding.Prefixes ? (byte[])[.. value[..(int)shared[k]], .. own] : own;
            (found[k], texts[k]) = field.Convert(value);
            _ = texts[k] ?? throw new InputException($"{place(column)} holds bytes that are not UTF-8 text. Save the column as Unicode.");
        }

        return texts;
    }
}
