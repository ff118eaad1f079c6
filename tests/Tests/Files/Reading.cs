using SaeFast.Files;
using SaeFast.Jobs;

namespace SaeFast.Tests.Files;

/// <summary>A file's table, opened as the command opens it.</summary>
internal sealed class Reading : IDisposable
{
    private readonly InputTables tables;

    public Reading(byte[] bytes, string key = "", ReadOptions? options = null)
    {
        tables = new(options ?? new(), () => new MemoryStream(bytes), default);
        Source = tables.Open("-", key, Warnings.Add);
    }

    public TableSource Source { get; }

    public List<string> Warnings { get; } = [];

    public static Reading Saved(string name, ReadOptions? options = null) => new(File.ReadAllBytes(Workspace.Saved(name)), "", options);

    public static byte[] Written(Table table, string extension)
    {
        using var stream = new MemoryStream();
        TableWriters.For($"t{extension}", "--out")(table, stream);
        return stream.ToArray();
    }

    public string[] Texts(string name, int batchRows = 7) =>
        [.. Batches(name, true, batchRows).Cast<TextColumn>().SelectMany(column => column.Codes.Select((_, row) => column[row] ?? ""))];

    public double[] Numbers(string name, int batchRows = 7) =>
        [.. Batches(name, false, batchRows).Cast<NumberColumn>().SelectMany(column => column.Values)];

    public void Dispose() => tables.Dispose();

    private IEnumerable<Column> Batches(string name, bool asText, int batchRows) =>
        Source.Read([new(Source.Find(name, EstimateOption.Area), asText)], batchRows, new(2)).Select(batch => batch[0]);
}
