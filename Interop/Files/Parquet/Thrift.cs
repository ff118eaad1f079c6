namespace SaeFast.Files;

/// <summary>A structure in Thrift's compact protocol, in which Parquet describes itself. Its fields go by their numbers.</summary>
internal sealed class Thrift
{
    private const int MostDepth = 20, MostFields = 20;

    private readonly object?[] fields = new object?[MostFields];

    public Thrift? this[int field] => fields[field] as Thrift;

    public static Thrift Read(ref ByteCursor input, int depth = 0)
    {
        Thrift result = new();
        long number = 0;
        for (int head; (head = input.Byte()) != 0;)
        {
            number = head >> 4 == 0 ? input.Signed() : number + (head >> 4);
            object? value = (head & 15) is 1 or 2 ? 2L - (head & 15) : Value(ref input, head & 15, depth);
            if (number is >= 0 and < MostFields)
            {
                result.fields[number] = value;
            }
        }

        return result;
    }

    /// <summary>A whole number, or a truth value as 1 or 0. Without a default it must be there.</summary>
    public long Number(int field, long? absent = null) => fields[field] as long? ?? absent ?? throw new InvalidDataException();

    /// <summary>A number of things.</summary>
    public int Count(int field, long? absent = null) =>
        Number(field, absent) is long count and >= 0 && count <= Array.MaxLength ? (int)count : throw new InvalidDataException();

    public string Text(int field) => Encoding.UTF8.GetString(fields[field] as byte[] ?? []);

    public Thrift Part(int field) => this[field] ?? throw new InvalidDataException();

    public Thrift[] List(int field) => [.. (fields[field] as object?[] ?? []).OfType<Thrift>()];

    private static object? Value(ref ByteCursor input, int type, int depth) => depth > MostDepth
        ? throw new InvalidDataException()
        : type switch
        {
            1 or 2 or 3 => (long)input.Byte(),
            4 or 5 or 6 => input.Signed(),
            7 => input.Take(sizeof(double)).ToArray(),
            8 => input.Take(input.Unsigned()).ToArray(),
            9 or 10 => Items(ref input, depth + 1),
            12 => Read(ref input, depth + 1),
            _ => throw new InvalidDataException(),
        };

    private static object?[] Items(ref ByteCursor input, int depth)
    {
        int head = input.Byte();
        long count = head >> 4 == 15 ? input.Unsigned() : head >> 4;
        object?[] items = new object?[count >= 0 && count <= input.Rest.Length ? count : throw new InvalidDataException()];
        for (int k = 0; k < items.Length; k++)
        {
            items[k] = Value(ref input, head & 15, depth);
        }

        return items;
    }
}
