using System.Buffers.Binary;
using System.Collections.Concurrent;

namespace SaeFast.Files;

/// <summary>A Parquet file as a table. Only the columns that are asked for are decoded, a row group at a time.</summary>
internal sealed class ParquetTable : StoredTable
{
    private readonly InputFile file;
    private readonly ConcurrentBag<ParquetDecoder> idle = [];
    private readonly List<ParquetField> fields = [];
    private (int Rows, Thrift[] Chunks)[] groups = [];

    public ParquetTable(InputFile file, ReadOptions options, Action<string> warn)
        : base(options.DecimalMark, warn)
    {
        this.file = file;
        Guarded(ReadFooter);
        ColumnNames = fields.ConvertAll(field => field.Name);
        RowCount = groups.Sum(group => group.Rows);
    }

    public override string Name => file.Name;

    public override IReadOnlyList<string> ColumnNames { get; }

    protected override int RowCount { get; }

    public override bool IsReadable(int column) => fields[column].IsText || (fields[column].IsFlat && fields[column].IsWord);

    protected override bool StoresNumbers(int column) => fields[column].IsNumeric;

    protected override double ExactBelow(int column) => fields[column].Type == ParquetType.Float ? 1 << 24 : base.ExactBelow(column);

    protected override IEnumerable<Block> Blocks() => groups.Where(group => group.Rows > 0).Select(group => new Block(group.Rows, sink =>
    {
        ParquetField field = fields[sink.Index].IsFlat
            ? fields[sink.Index]
            : throw new InputException($"{Place(sink.Index)} holds neither numbers, text nor dates. Save the file without it.");
        ParquetDecoder decoder = idle.TryTake(out ParquetDecoder? free) ? free : new(new ParquetPages(file.Open(), Name), Place);
        Guarded(() => decoder.Fill(field, group.Chunks[field.Leaf].Part(3), group.Rows, sink));
        idle.Add(decoder);
    }));

    /// <summary>The file ends with its description, the length of that, and its mark.</summary>
    private void ReadFooter()
    {
        using Stream stream = file.Open();
        byte[] Last(long count)
        {
            byte[] bytes = count >= 8 && count <= Math.Min(stream.Length, Array.MaxLength)
                ? new byte[count]
                : throw new InvalidDataException();
            stream.Position = stream.Length - count;
            stream.ReadExactly(bytes);
            return bytes.AsSpan().EndsWith("PAR1"u8) ? bytes : throw new InvalidDataException();
        }

        ByteCursor input = new(Last(8L + BinaryPrimitives.ReadInt32LittleEndian(Last(8))));
        Thrift footer = Thrift.Read(ref input);
        groups = Array.ConvertAll(footer.List(4), group => (group.Count(3), group.List(1)));

        // The schema is a tree, listed depth first under its root. Each of its leaves has a chunk in every row group.
        (int leaves, long below) = (0, 0);
        foreach (Thrift element in footer.List(2).Skip(1))
        {
            fields.AddRange(below == 0 ? [new(element, leaves)] : []);
            (leaves, below) = (leaves + (element.Count(5, 0) == 0 ? 1 : 0), Math.Max(0, below - 1) + element.Count(5, 0));
        }

        if (leaves == 0 || below > 0 || groups.Sum(group => group.Rows) != footer.Count(3)
            || groups.Any(group => group.Chunks.Length != leaves))
        {
            throw new InvalidDataException();
        }
    }

    private void Guarded(Action read)
    {
        try
        {
            read();
        }
        catch (Exception error) when (error
            is InvalidDataException or InvalidOperationException or ArgumentException or OverflowException or IOException)
        {
            throw file.Damaged("a Parquet file");
        }
    }
}
