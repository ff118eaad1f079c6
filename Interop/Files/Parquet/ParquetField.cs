using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using System.Text.Unicode;

namespace SaeFast.Files;

/// <summary>How Parquet stores a column's values.</summary>
internal enum ParquetType
{
    Boolean,
    Int32,
    Int64,
    Int96,
    Float,
    Double,
    Bytes,
    FixedBytes,
}

/// <summary>A column of a Parquet file, and what its stored values mean (LogicalTypes.md). The numbers are parquet.thrift's.</summary>
/// <param name="element">Its entry in the schema.</param>
/// <param name="leaf">Its place among a row group's chunks.</param>
internal sealed class ParquetField(Thrift element, int leaf)
{
    private readonly long converted = element.Number(6, -1);
    private readonly Thrift logical = element[10] ?? new();

    public string Name { get; } = element.Text(4);

    public int Leaf => leaf;

    public ParquetType Type { get; } = (ParquetType)element.Number(1, -1);

    public bool IsOptional { get; } = element.Number(3, 0) == 1;

    /// <summary>False for lists, structures and half-precision numbers.</summary>
    public bool IsFlat => Enum.IsDefined(Type) && element.Number(3, 0) != 2 && logical[15] is null;

    /// <summary>The bytes of each value, where that is fixed.</summary>
    public int Width => Type switch
    {
        ParquetType.Int32 or ParquetType.Float => 4,
        ParquetType.Int64 or ParquetType.Double => 8,
        ParquetType.Int96 => 12,
        _ => element.Count(2, 0),
    };

    /// <summary>Whether a value fits in a word of 64 bits.</summary>
    public bool IsWord => Type is not (ParquetType.Int96 or ParquetType.Bytes or ParquetType.FixedBytes);

    public bool IsText => IsFlat && (converted == 0 || logical[1] is not null);

    public bool IsNumeric => IsDecimal || (IsWord && Type != ParquetType.Boolean && TicksPerUnit == 0);

    private bool IsDecimal => converted == 5 || logical[5] is not null;

    private bool IsUnsigned => converted is >= 11 and <= 14 || logical[10]?.Number(2, 1) == 0;

    /// <summary>The unit of a date or a time stamp. It is 0 for anything else.</summary>
    private decimal TicksPerUnit => converted == 6 || logical[6] is not null ? TimeSpan.TicksPerDay
        : converted == 9 || logical[8]?[2]?[1] is not null ? TimeSpan.TicksPerMillisecond
        : converted == 10 || logical[8]?[2]?[2] is not null ? TimeSpan.TicksPerMicrosecond
        : logical[8] is not null ? 0.01m
        : 0;

    /// <summary>The numbers of some words, and the texts of those that have one, which is null if none has.</summary>
    [MethodImpl(Simd.Hot)]
    public string?[]? Convert(ReadOnlySpan<long> words, Span<double> numbers)
    {
        (string?[]? texts, ParquetType type, bool unsigned, bool plain) = (null, Type, IsUnsigned, IsNumeric && !IsDecimal);
        for (int k = 0; k < words.Length; k++)
        {
            long whole = type != ParquetType.Int32 ? words[k] : unsigned ? (uint)words[k] : (int)words[k];
            numbers[k] = type == ParquetType.Double ? BitConverter.Int64BitsToDouble(whole)
                : type == ParquetType.Float ? BitConverter.Int32BitsToSingle((int)whole)
                : unsigned ? (double)(ulong)whole : whole;
            if (!plain || (type == ParquetType.Int64 && Math.Abs(numbers[k]) >= 1L << 53))
            {
                (numbers[k], (texts ??= new string?[words.Length])[k]) = Unusual(whole);
            }
        }

        return texts;
    }

    /// <summary>The number and the text of a run of bytes. The text is null if they are not UTF-8.</summary>
    public (double Number, string? Text) Convert(ReadOnlySpan<byte> bytes) =>
        Type == ParquetType.Int96 ? Time(((BinaryPrimitives.ReadInt32LittleEndian(bytes[8..]) - 2_440_588m) * TimeSpan.TicksPerDay)
            + (BinaryPrimitives.ReadInt64LittleEndian(bytes) / 100))
        : bytes.Length <= 64 && IsDecimal ? Scaled(new BigInteger(bytes, isBigEndian: true))
        : bytes.Length == 16 && logical[14] is not null ? (double.NaN, new Guid(bytes, bigEndian: true).ToString())
        : (double.NaN, Utf8.IsValid(bytes) ? Encoding.UTF8.GetString(bytes) : null);

    private static (double Number, string Text) Time(decimal ticks) => (double.NaN, DateText.Of(DateTime.UnixEpoch.AddTicks((long)ticks)));

    private (double Number, string Text) Unusual(long whole) => Type == ParquetType.Boolean ? (double.NaN, whole == 0 ? "FALSE" : "TRUE")
        : TicksPerUnit > 0 ? Time(whole * TicksPerUnit)
        : Scaled(IsUnsigned ? (BigInteger)(ulong)whole : whole);

    private (double Number, string Text) Scaled(BigInteger whole)
    {
        int scale = !IsDecimal ? 0 : (logical[5]?.Count(1) ?? element.Count(7, 0)) is int own and <= 100
            ? own
            : throw new InvalidDataException();
        string digits = BigInteger.Abs(whole).ToString(CultureInfo.InvariantCulture).PadLeft(scale + 1, '0');
        string text = $"{(whole.Sign < 0 ? "-" : "")}{digits[..^scale]}.{digits[^scale..].TrimEnd('0')}".TrimEnd('.');
        return (double.Parse(text, CultureInfo.InvariantCulture), text);
    }
}
