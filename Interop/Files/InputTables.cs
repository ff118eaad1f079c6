namespace SaeFast.Files;

/// <summary>Opens the tables of one run. A file's format shows by its first bytes, whatever its name.</summary>
internal sealed class InputTables(ReadOptions options, Func<Stream> standardInput, CancellationToken cancellation) : IDisposable
{
    private const string StandardInput = "-";

    private readonly Dictionary<string, InputFile> files = [];

    /// <summary>The file that an input's name stands for. A workbook's name can end with # and a sheet.</summary>
    public static string PathOf(string name) => name == StandardInput ? "/dev/stdin" : Split(name).Path;

    /// <inheritdoc cref="TableOpener"/>
    public TableSource Open(string name, string keyColumn, Action<string> warn)
    {
        (string path, string? sheet) = Split(name);
        InputFile file;
        lock (files)
        {
            file = files[path] = files.GetValueOrDefault(path)
                ?? (path == StandardInput ? new("standard input", standardInput(), cancellation) : InputFile.At(path, cancellation));
        }

        ReadOnlySpan<byte> start = file.Start();
        TableSource source =
            start.StartsWith("PK\u0003\u0004"u8) ? SheetTable.Open(new Workbook(file), sheet, keyColumn, options, warn, cancellation)
            : sheet is not null ? throw new InputException($"{path} is not a workbook, so it has no sheet {Phrases.Quote(sheet)}.")
            : start is [(byte)'P', (byte)'A', (byte)'R', (byte)'1', < 0x20, ..] ? new ParquetTable(file, options, warn)
            : StataLayout.Begins(start) ? new StataTable(file, options, warn)
            : GeoJson.Begins(start) ? GeoJson.Read(file, warn)
            : Foreign(start) is string kind
                ? throw new InputException($"{file.Name} is {kind}, which SaeFast does not read. Save it as CSV, .xlsx, Parquet or .dta.")
            : new CsvSource(file, keyColumn, options, warn);
        Limits.RequireColumns(source.ColumnNames.Count, source.Name);
        return source;
    }

    public void Dispose()
    {
        foreach (InputFile file in files.Values)
        {
            file.Dispose();
        }
    }

    private static (string Path, string? Sheet) Split(string name)
    {
        for (int at = File.Exists(name) ? -1 : name.IndexOf('#'); at >= 0; at = name.IndexOf('#', at + 1))
        {
            if (File.Exists(name[..at]))
            {
                return (name[..at], name[(at + 1)..]);
            }
        }

        return (name, null);
    }

    private static string? Foreign(ReadOnlySpan<byte> start) => start switch
    {
        [0xD0, 0xCF, 0x11, 0xE0, ..] => "an old .xls workbook, or one with a password",
        [(byte)'$', (byte)'F', (byte)'L', (byte)'2' or (byte)'3', ..] => "an SPSS file",
        [(byte)'X', (byte)'\n', 0, ..] or [(byte)'R', (byte)'D', (byte)'X', _, (byte)'\n', ..] => "an R data file",
        [0xFD, (byte)'7', (byte)'z', ..] or [0x28, 0xB5, 0x2F, 0xFD, ..] or [(byte)'7', (byte)'z', 0xBC, 0xAF, ..] => "an archive",
        _ when start.StartsWith("HEADER RECORD*******"u8) || start.IndexOf("SAS FILE"u8) == 84 => "a SAS file",
        _ => null,
    };
}
