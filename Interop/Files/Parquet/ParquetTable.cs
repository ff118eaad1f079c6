using System.Buffers;
using System.Collections.Concurrent;
using System.Globalization;
using System.Numerics;
using System.Text.Unicode;
using Parquet;
using Parquet.Schema;

namespace SaeFast.Files;

/// <summary>A Parquet file as a table. Only the columns that are asked for are decoded, a row group at a time.</summary>
internal sealed class ParquetTable : StoredTable
{
    private const long Exact = 1L << 53;
    private const int Run = 1 << 10;

    private readonly InputFile file;
    private readonly ConcurrentBag<ParquetReader> idle = [];
    private readonly Field[] fields;
    private readonly int[] groupRows;

    public ParquetTable(InputFile file, ReadOptions options, Action<string> warn)
        : base(options.DecimalMark, warn)
    {
        this.file = file;
        (fields, groupRows, RowCount) = WithReader(reader =>
        {
            int[] rows = [.. reader.Metadata!.RowGroups.Select(group => checked((int)(uint)group.NumRows))];
            return (reader.Schema.Fields.ToArray(), rows, rows.Sum() == reader.Metadata.NumRows ? rows.Sum() : throw Damaged());
        });
        ColumnNames = Array.ConvertAll(fields, field => field.Name);
    }

    public override string Name => file.Name;

    public override IReadOnlyList<string> ColumnNames { get; }

    protected override int RowCount { get; }

    protected override bool StoresNumbers(int column) => CodeOf(column) is >= TypeCode.SByte and <= TypeCode.Decimal;

    protected override double ExactBelow(int column) => CodeOf(column) == TypeCode.Single ? 1 << 24 : Exact;

    protected override IEnumerable<Block> Blocks() => groupRows.Index().Where(group => group.Item > 0)
        .Select(group => new Block(group.Item, sink => WithReader(reader => Fill(reader.OpenRowGroupReader(group.Index), sink))));

    private static void AddNumbers<T>(ReadOnlySpan<T> values, CellSink sink)
        where T : struct, INumber<T>
    {
        Span<double> run = stackalloc double[Run];
        int count = 0;
        foreach (T value in values)
        {
            double number = double.CreateTruncating(value);
            bool inexact = (typeof(T) == typeof(long) || typeof(T) == typeof(ulong)) && Math.Abs(number) >= Exact;
            if (count == Run || inexact)
            {
                sink.AddAll(run[..count]);
                count = 0;
            }

            if (inexact)
            {
                sink.Add(number, value.ToString(null, CultureInfo.InvariantCulture));
            }
            else
            {
                run[count++] = number;
            }
        }

        sink.AddAll(run[..count]);
    }

    private static void AddDecimal(decimal value, CellSink sink)
    {
        string digits = value.ToString("0.############################", CultureInfo.InvariantCulture);
        sink.Add(double.Parse(digits, CultureInfo.InvariantCulture), digits);
    }

    private static Action<ReadOnlySpan<T>, CellSink> Each<T>(Action<T, CellSink> add) => (values, sink) =>
    {
        foreach (T value in values)
        {
            add(value, sink);
        }
    };

    /// <summary>Parquet.Net 6.1 misreads truth values that are stored as runs.</summary>
    private static bool IsPlain(ParquetRowGroupReader group, DataField field) =>
        group.GetMetadata(field)!.MetaData!.Encodings.Contains(Parquet.Meta.Encoding.PLAIN);

    /// <summary>Parquet.Net 6.1 garbles delta-encoded strings that have accents, so strings are read as bytes.</summary>
    private static DataField AsBytes(DataField field) =>
        new ParquetSchema(new DataField(field.Name, typeof(byte[]), field.IsNullable)).DataFields[0];

    private void AddTexts(ReadOnlySpan<ReadOnlyMemory<byte>> values, CellSink sink)
    {
        Span<char> buffer = stackalloc char[256];
        foreach (ReadOnlyMemory<byte> value in values)
        {
            Span<char> text = value.Length <= buffer.Length ? buffer : new char[value.Length];
            sink.Add(Utf8.ToUtf16(value.Span, text, out _, out int length, replaceInvalidSequences: false) == OperationStatus.Done
                ? text[..length]
                : throw new InputException($"{Place(sink.Index)} holds bytes that are not UTF-8 text. Save the column as Unicode."));
        }
    }

    private static void Wait(ValueTask task) => task.AsTask().GetAwaiter().GetResult();

    private TypeCode CodeOf(int column) => Type.GetTypeCode((fields[column] as DataField)?.ClrType);

    private InputException Damaged() => file.Damaged("a Parquet file");

    private bool Fill(ParquetRowGroupReader group, CellSink sink)
    {
        Type? type = fields[sink.Index] is DataField { IsArray: false } and not TimeDataField
            ? ((DataField)fields[sink.Index]).ClrType
            : null;
        return Type.GetTypeCode(type) switch
        {
            TypeCode.Double => Decode<double>(group, sink, (values, to) => to.AddAll(values)),
            TypeCode.Single => Decode<float>(group, sink, AddNumbers),
            TypeCode.Int64 => Decode<long>(group, sink, AddNumbers),
            TypeCode.Int32 => Decode<int>(group, sink, AddNumbers),
            TypeCode.Int16 => Decode<short>(group, sink, AddNumbers),
            TypeCode.SByte => Decode<sbyte>(group, sink, AddNumbers),
            TypeCode.UInt64 => Decode<ulong>(group, sink, AddNumbers),
            TypeCode.UInt32 => Decode<uint>(group, sink, AddNumbers),
            TypeCode.UInt16 => Decode<ushort>(group, sink, AddNumbers),
            TypeCode.Byte => Decode<byte>(group, sink, AddNumbers),
            TypeCode.Decimal => Decode(group, sink, Each<decimal>(AddDecimal)),
            TypeCode.Boolean when !IsPlain(group, (DataField)fields[sink.Index]) => throw new InputException(
                $"{Place(sink.Index)} holds truth values in an encoding that SaeFast does not read. Save it with data pages of version 1."),
            TypeCode.Boolean => Decode(group, sink, Each<bool>((value, to) => to.Add(value ? "TRUE" : "FALSE"))),
            TypeCode.DateTime => Decode(group, sink, Each<DateTime>((value, to) => to.Add(DateText.Of(value)))),
            _ when type == typeof(Guid) => Decode(group, sink, Each<Guid>((value, to) => to.Add(value.ToString()))),
            _ when type == typeof(ReadOnlyMemory<char>) => Decode<ReadOnlyMemory<byte>>(group, sink, AddTexts),
            _ => throw new InputException($"{Place(sink.Index)} holds neither numbers, text nor dates. Save the file without it."),
        };
    }

    /// <summary>The values come without the nulls, whose places the definition levels give.</summary>
    private bool Decode<T>(ParquetRowGroupReader group, CellSink sink, Action<ReadOnlySpan<T>, CellSink> add)
        where T : struct
    {
        (DataField field, int rows) = ((DataField)fields[sink.Index], (int)group.RowCount);
        field = typeof(T) == typeof(ReadOnlyMemory<byte>) ? AsBytes(field) : field;
        _ = group.GetMetadata(field)?.MetaData?.NumValues == rows ? rows : throw Damaged();
        (T[] values, int[] levels) = (ArrayPool<T>.Shared.Rent(rows), ArrayPool<int>.Shared.Rent(rows));
        Array.Fill(levels, 1, 0, rows);
        Memory<int>? defined = field.MaxDefinitionLevel > 0 ? levels.AsMemory(0, rows) : default(Memory<int>?);
        Wait(group.ReadRawAsync(field, values.AsMemory(0, rows), defined, null));
        for (int row = 0, taken = 0; row < rows;)
        {
            int present = levels.AsSpan(row..rows).IndexOf(0) is int gap and >= 0 ? gap : rows - row;
            add(values.AsSpan(taken, present), sink);
            for ((row, taken) = (row + present, taken + present); row < rows && levels[row] == 0; row++)
            {
                sink.Add(double.NaN);
            }
        }

        ArrayPool<T>.Shared.Return(values, RuntimeHelpers.IsReferenceOrContainsReferences<T>());
        ArrayPool<int>.Shared.Return(levels);
        return true;
    }

    /// <summary>Each thread has a reader to itself. The library meets a damaged file with any kind of exception.</summary>
    private T WithReader<T>(Func<ParquetReader, T> read)
    {
        try
        {
            ParquetReader reader = idle.TryTake(out ParquetReader? free)
                ? free
                : ParquetReader.CreateAsync(file.Open(1 << 12), new ParquetOptions { TreatByteArrayAsString = true })
                    .GetAwaiter().GetResult();
            T result = read(reader);
            idle.Add(reader);
            return result;
        }
        catch (Exception error) when (error is not (InputException or OperationCanceledException))
        {
            throw new InputException($"{Damaged().Message} The reader said: {error.Message}");
        }
    }
}
