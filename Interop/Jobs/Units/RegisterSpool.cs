using System.Runtime.InteropServices;

namespace SaeFast.Jobs;

/// <summary>
/// A register's decoded batches, for a model that predicts every unit after it is fitted. The register is so parsed only once.
/// Past a few megabytes they go to a temporary file, which only its owner can read and which has no name where the system allows that.
/// </summary>
internal sealed class RegisterSpool(IReadOnlyCollection<BoundVariable> variables) : IDisposable
{
    private const int MostInMemory = 16 << 20;

    private readonly List<int> batchRows = [];
    private Stream stream = new MemoryStream();

    public void Add(TextColumn areas, Dictionary<BoundVariable, Column> values)
    {
        if (stream is MemoryStream { Length: > MostInMemory } memory)
        {
            stream = NewFile();
            memory.WriteTo(stream);
        }

        batchRows.Add(areas.Count);
        foreach (Column column in variables.Select(variable => values[variable]).Prepend(areas))
        {
            stream.Write(Bytes(column));
        }
    }

    /// <summary>Each batch's area codes and values. The next batch overwrites them.</summary>
    public IEnumerable<(int[] AreaCodes, Dictionary<BoundVariable, Column> Values)> Read()
    {
        (int[] areas, Dictionary<BoundVariable, Column> values) = ([], []);
        stream.Position = 0;
        foreach (int rows in batchRows)
        {
            if (rows != areas.Length)
            {
                areas = new int[rows];
                values = variables.ToDictionary(variable => variable, variable => variable.IsFactor
                    ? variable.Field.Text with { Codes = new int[rows] }
                    : (Column)new NumberColumn("", new double[rows]));
            }

            stream.ReadExactly(MemoryMarshal.AsBytes(areas.AsSpan()));
            foreach (BoundVariable variable in variables)
            {
                stream.ReadExactly(Bytes(values[variable]));
            }

            yield return (areas, values);
        }
    }

    public void Dispose() => stream.Dispose();

    private static Span<byte> Bytes(Column column) => column is TextColumn text
        ? MemoryMarshal.AsBytes(text.Codes.AsSpan())
        : MemoryMarshal.AsBytes(((NumberColumn)column).Values.AsSpan());

    private static FileStream NewFile()
    {
        string path = Path.GetTempFileName();
        FileStream file = new(path, FileMode.Open, FileAccess.ReadWrite, FileShare.Delete, 0, FileOptions.DeleteOnClose);
        if (!OperatingSystem.IsWindows())
        {
            File.Delete(path);
        }

        return file;
    }
}
