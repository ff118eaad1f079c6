using System.Text.Unicode;

namespace SaeFast.Files;

/// <summary>A text file whose encoding is known, and which can be read any number of times.</summary>
internal sealed class TextFile
{
    private const int ChunkBytes = 1 << 16;

    private readonly byte[]? piped;
    private readonly Encoding encoding;

    /// <param name="path">The file.</param>
    /// <param name="codePage">What to read it as if it is not Unicode.</param>
    /// <param name="warn">Takes the warning that a code page had to be assumed.</param>
    public TextFile(string path, Encoding? codePage, Action<string> warn)
    {
        Path = path;
        using (Stream first = OpenBytes())
        {
            if (!first.CanSeek)
            {
                using MemoryStream copy = new();
                first.CopyTo(copy);
                piped = copy.ToArray();
            }
        }

        using Stream stream = OpenBytes();
        byte[] chunk = new byte[ChunkBytes];
        ReadOnlySpan<byte> start = chunk.AsSpan(0, stream.ReadAtLeast(chunk, 256, throwOnEndOfStream: false));
        Encoding? wide = WideEncoding(start);
        stream.Position = 0;
        (bool isUtf8, LineFeeds) = Scan(stream, chunk, allowZeros: wide is not null);
        encoding = wide ?? (isUtf8 ? Encoding.UTF8 : codePage ?? ReadOptions.FindEncoding("windows-1252"));
        if (wide is null && !isUtf8 && codePage is null)
        {
            warn($"{path} is not Unicode, and was read as windows-1252. If its accents come out wrong, name its code page with --encoding.");
        }
    }

    public string Path { get; }

    /// <summary>About how many lines it has.</summary>
    public long LineFeeds { get; }

    public StreamReader Open() => new(OpenBytes(), encoding, detectEncodingFromByteOrderMarks: true, ChunkBytes);

    /// <summary>UTF-16 shows by its mark, or else by the zero in every other byte of Latin text.</summary>
    private static UnicodeEncoding? WideEncoding(ReadOnlySpan<byte> start) => start switch
    {
        [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..] => new UnicodeEncoding(bigEndian: false, byteOrderMark: true),
        [0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..] => new UnicodeEncoding(bigEndian: true, byteOrderMark: true),
        _ => null,
    };

    private (bool IsUtf8, long LineFeeds) Scan(Stream stream, byte[] chunk, bool allowZeros)
    {
        (bool valid, long lineFeeds, int carried) = (true, 0, 0);
        for (int read; (read = stream.Read(chunk, carried, chunk.Length - carried)) > 0;)
        {
            Span<byte> bytes = chunk.AsSpan(0, carried + read);
            if (!allowZeros && bytes.Contains((byte)0))
            {
                throw NotText();
            }

            // A character that the chunk may have cut is carried over to the next.
            int tail = bytes.LastIndexOfAnyExceptInRange((byte)0x80, (byte)0xBF);
            carried = tail >= 0 && bytes[tail] >= 0xC0 && bytes.Length - tail <= 4 ? bytes.Length - tail : 0;
            valid = valid && Utf8.IsValid(bytes[..^carried]);
            lineFeeds += bytes.Count((byte)'\n');
            bytes[^carried..].CopyTo(chunk);
        }

        return (valid && Utf8.IsValid(chunk.AsSpan(0, carried)), lineFeeds);
    }

    public InputException NotText() => new($"{Path} is not a text file. Save it as CSV.");

    private Stream OpenBytes()
    {
        try
        {
            return piped is not null ? new MemoryStream(piped, writable: false)
                : Directory.Exists(Path) ? throw new InputException($"{Path} is a folder, not a file.")
                : new FileStream(Path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0, FileOptions.SequentialScan);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new InputException($"There is no file {Path}.");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"{Path} cannot be read: {error.Message}");
        }
    }
}
