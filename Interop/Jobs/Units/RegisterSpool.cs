using System.Runtime.InteropServices;

namespace SaeFast.Jobs;

/// <summary>
/// A register's decoded batches, for a model that predicts every unit after it is fitted. The register is so parsed only once.
/// Past a few megabytes they go to a temporary file.
/// </summary>
internal sealed class RegisterSpool(IReadOnlyCollection<BoundVariable> variables) : IDisposable
{
    private const int MostInMemory = 16 << 20;

    private readonly List<int> batchRows = [];
    private Stream stream = new MemoryStream();
    private int[] whole = [];
    private short[] narrow = [];
    private bool hasClusters;

    public void Add(TextColumn areas, TextColumn? clusters, Dictionary<BoundVariable, Column> values)
    {
        if (stream is MemoryStream { Length: > MostInMemory } memory)
        {
            stream = TemporaryFile.Create();
            memory.WriteTo(stream);
        }

        batchRows.Add(areas.Count);
        (whole, narrow) = areas.Count > whole.Length ? (new int[areas.Count], new short[areas.Count]) : (whole, narrow);
        foreach (Column column in variables.Select(variable => values[variable]).Prepend(areas))
        {
            Write(column);
        }

        hasClusters = clusters is not null;
        if (clusters is not null)
        {
            Write(clusters);
        }
    }

    /// <summary>Each batch's area codes, cluster codes and values. The next batch overwrites them.</summary>
    public IEnumerable<(int[] AreaCodes, int[]? Clusters, Dictionary<BoundVariable, Column> Values)> Read()
    {
        (int[] areas, Dictionary<BoundVariable, Column> values) = ([], []);
        int[]? clusters = null;
        stream.Position = 0;
        foreach (int rows in batchRows)
        {
            if (rows != areas.Length)
            {
                areas = new int[rows];
                clusters = hasClusters ? new int[rows] : null;
                values = variables.ToDictionary(variable => variable, variable => variable.IsFactor
                    ? variable.Field.Text with { Codes = new int[rows] }
                    : (Column)new NumberColumn("", new double[rows]));
            }

            ReadWhole(areas);
            foreach (BoundVariable variable in variables)
            {
                Read(values[variable]);
            }

            if (clusters is not null)
            {
                ReadWhole(clusters);
            }

            yield return (areas, clusters, values);
        }
    }

    public void Dispose() => stream.Dispose();

    /// <summary>Most numbers were typed with a few decimals. They are stored as whole numbers, if those give them back exactly.</summary>
    private void Write(Column column)
    {
        if (column is TextColumn text)
        {
            WriteWhole(text.Codes);
            return;
        }

        (double[] values, int decimals) = (((NumberColumn)column).Values, 0);
        while (decimals <= Packing.MostDecimals && !Packing.TryPack(values, decimals, whole))
        {
            decimals++;
        }

        stream.WriteByte((byte)decimals);
        if (decimals <= Packing.MostDecimals)
        {
            WriteWhole(whole.AsSpan(0, values.Length));
        }
        else
        {
            stream.Write(MemoryMarshal.AsBytes(values.AsSpan()));
        }
    }

    private void Read(Column column)
    {
        if (column is TextColumn text)
        {
            ReadWhole(text.Codes);
        }
        else if (stream.ReadByte() is int decimals and <= Packing.MostDecimals)
        {
            ReadWhole(whole.AsSpan(0, column.Count));
            Packing.Unpack(whole, decimals, ((NumberColumn)column).Values);
        }
        else
        {
            stream.ReadExactly(MemoryMarshal.AsBytes(((NumberColumn)column).Values.AsSpan()));
        }
    }

    private void WriteWhole(ReadOnlySpan<int> values)
    {
        bool fits = Packing.TryNarrow(values, narrow);
        stream.WriteByte(fits ? (byte)1 : (byte)0);
        stream.Write(fits ? MemoryMarshal.AsBytes(narrow.AsSpan(0, values.Length)) : MemoryMarshal.AsBytes(values));
    }

    private void ReadWhole(Span<int> values)
    {
        bool isNarrow = stream.ReadByte() == 1;
        stream.ReadExactly(isNarrow ? MemoryMarshal.AsBytes(narrow.AsSpan(0, values.Length)) : MemoryMarshal.AsBytes(values));
        Packing.Widen(narrow.AsSpan(0, isNarrow ? values.Length : 0), values);
    }
}
