using System.IO.Compression;

namespace SaeFast.Files;

/// <summary>Chooses how a table is written, by the end of its file's name.</summary>
internal static class TableWriters
{
    /// <summary>The writer for a path. A name that promises another format is refused.</summary>
    public static Action<Table, Stream> For(string path, string option) => Path.GetExtension(path).ToLowerInvariant() switch
    {
        ".csv" or ".txt" or "" => CsvWriter.Write,
        ".gz" when path.EndsWith(".csv.gz", StringComparison.OrdinalIgnoreCase) => WriteGzipped,
        ".xlsx" => WorkbookWriter.Write,
        ".parquet" => ParquetTableWriter.Write,
        _ => throw new InputException($"{option} {path}: end the name with .csv, .csv.gz, .xlsx or .parquet."),
    };

    private static void WriteGzipped(Table table, Stream stream)
    {
        using GZipStream packing = new(stream, CompressionLevel.Optimal, leaveOpen: true);
        CsvWriter.Write(table, packing);
    }
}
