namespace SaeFast.Files;

/// <summary>Chooses how a table's file is read or written.</summary>
internal static class TableFiles
{
    public static TableOpener Opener(ReadOptions options) => (path, keyColumn, warn) => new CsvSource(path, keyColumn, options, warn);

    /// <summary>The writer for a path. A name that promises another format is refused.</summary>
    public static Action<Table, Stream> WriterFor(string path, string option) =>
        Path.GetExtension(path).ToLowerInvariant() is ".csv" or ".txt" or ""
            ? CsvWriter.Write
            : throw new InputException($"{option} {path}: tables are written as CSV, so end the name with .csv.");
}
