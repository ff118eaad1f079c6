using System.Text;

namespace SaeFast.Native;

/// <summary>saefast_column.</summary>
[StructLayout(LayoutKind.Sequential)]
internal unsafe struct ColumnView
{
    public byte* Name;
    public double* Numbers;
    public byte** Texts;
    public int* Codes;
    public long TextCount;
}

/// <summary>saefast_table.</summary>
[StructLayout(LayoutKind.Sequential)]
internal unsafe struct TableView
{
    public byte* Name;
    public ColumnView* Columns;
    public long ColumnCount;
    public long RowCount;
}

/// <summary>saefast_result: a run's results, copied to memory that does not move.</summary>
internal sealed unsafe class NativeResult : IDisposable
{
    private readonly List<nint> blocks = [];
    private readonly Lazy<nint> summary;

    public NativeResult(JobResult result)
    {
        TableView[] tables = [ViewOf("result", result.Table), .. result.Outputs.Select(pair => ViewOf(pair.Key, pair.Value))];
        (TableCount, WarningCount) = (tables.Length, result.Warnings.Count);
        Tables = Copy<TableView>(tables);
        Warnings = Copy(result.Warnings);
        Summary entries = result.Summary;
        summary = new(() =>
        {
            using MemoryStream json = new();
            entries.WriteJson(json);
            return (nint)Copy<byte>([.. json.ToArray(), 0]);
        });
    }

    public TableView* Tables { get; }

    public int TableCount { get; }

    public byte** Warnings { get; }

    public int WarningCount { get; }

    public byte* Summary => (byte*)summary.Value;

    public void Dispose() => blocks.ForEach(block => NativeMemory.Free((void*)block));

    private TableView ViewOf(string name, Table table) => new()
    {
        Name = *Copy([name]),
        Columns = Copy<ColumnView>([.. table.Columns.Select(column => ViewOf((column as TextColumn)?.Typed() ?? column))]),
        ColumnCount = table.Columns.Count,
        RowCount = table.RowCount,
    };

    private ColumnView ViewOf(Column column) => column is TextColumn text
        ? new() { Name = *Copy([text.Name]), Texts = Copy(text.Levels), Codes = Copy<int>(text.Codes), TextCount = text.Levels.Count }
        : new() { Name = *Copy([column.Name]), Numbers = Copy<double>(((NumberColumn)column).Values) };

    private byte** Copy(IReadOnlyList<string> texts)
    {
        byte[] bytes = new byte[texts.Sum(text => Encoding.UTF8.GetByteCount(text) + 1)];
        nint[] starts = new nint[texts.Count];
        for (int k = 0, at = 0; k < starts.Length; k++)
        {
            starts[k] = at;
            at += Encoding.UTF8.GetBytes(texts[k], bytes.AsSpan(at)) + 1;
        }

        nint block = (nint)Copy<byte>(bytes);
        return (byte**)Copy<nint>(Array.ConvertAll(starts, start => block + start));
    }

    private T* Copy<T>(ReadOnlySpan<T> values)
        where T : unmanaged
    {
        T* block = (T*)NativeMemory.Alloc((nuint)values.Length, (nuint)sizeof(T));
        blocks.Add((nint)block);
        values.CopyTo(new Span<T>(block, values.Length));
        return block;
    }
}
