namespace SaeFast.Files;

/// <summary>
/// Takes bytes and variable-length numbers off the front of a span. Running out is an <see cref="InvalidDataException"/>.
/// </summary>
internal ref struct ByteCursor(ReadOnlySpan<byte> bytes)
{
    public ReadOnlySpan<byte> Rest { get; private set; } = bytes;

    public ReadOnlySpan<byte> Take(long count)
    {
        ReadOnlySpan<byte> taken = count >= 0 && count <= Rest.Length ? Rest[..(int)count] : throw new InvalidDataException();
        Rest = Rest[taken.Length..];
        return taken;
    }

    public byte Byte() => Take(1)[0];

    /// <summary>Seven bits in each byte, the lowest first.</summary>
    public long Unsigned()
    {
        long value = 0;
        for (int shift = 0; shift < 64; shift += 7)
        {
            byte next = Byte();
            value |= (next & 0x7FL) << shift;
            if (next < 0x80)
            {
                return value;
            }
        }

        throw new InvalidDataException();
    }

    /// <summary>The same with the sign in the lowest bit.</summary>
    public long Signed() => Unsigned() is long value ? (value >>> 1) ^ -(value & 1) : 0;
}
