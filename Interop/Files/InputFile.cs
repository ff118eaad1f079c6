using System.IO.Compression;
using Microsoft.Win32.SafeHandles;

namespace SaeFast.Files;

/// <summary>
/// The bytes of an input, which any number of streams can read at once. A pipe or a gzipped file is first copied out: to memory if it is
/// small, else to a temporary file.
/// </summary>
internal sealed class InputFile : IDisposable
{
    private const int MostInMemory = 16 << 20;
    private const long MostCopied = 100_000_000_000;

    private readonly Stream bytes;

    /// <param name="name">What messages call it.</param>
    /// <param name="stream">Its content, which this object then owns.</param>
    /// <param name="cancellation">Stops a long copy.</param>
    public InputFile(string name, Stream stream, CancellationToken cancellation)
    {
        Name = name;
        bytes = stream is FileStream { CanSeek: true, Position: 0 } ? stream : Copy(stream, cancellation);
        if (Start() is [0x1F, 0x8B, ..])
        {
            using Stream packed = bytes;
            bytes = Copy(new GZipStream(Open(), CompressionMode.Decompress), cancellation);
        }
    }

    public string Name { get; }

    public static InputFile At(string path, CancellationToken cancellation = default)
    {
        FileStream stream;
        try
        {
            stream = Directory.Exists(path)
                ? throw new InputException($"{path} is a folder, not a file.")
                : new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0, FileOptions.SequentialScan);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new InputException($"There is no file {path}.");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"{path} cannot be read: {error.Message}");
        }

        return new(path, stream, cancellation);
    }

    /// <summary>A stream with a position of its own. It holds nothing that has to be disposed.</summary>
    public Stream Open(int bufferSize = 0) => bytes is MemoryStream memory
        ? new MemoryStream(memory.GetBuffer(), 0, (int)memory.Length, writable: false)
        : new FileStream(
            new SafeFileHandle(((FileStream)bytes).SafeFileHandle.DangerousGetHandle(), ownsHandle: false), FileAccess.Read, bufferSize)
        {
            Position = 0,
        };

    /// <summary>The first bytes, which show the format.</summary>
    public byte[] Start()
    {
        using Stream stream = Open();
        byte[] start = new byte[256];
        return start[..stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)];
    }

    public InputException Damaged(string format) => new($"{Name} is {format} that is damaged or cut short. Copy or save it again.");

    public void Dispose() => bytes.Dispose();

    private Stream Copy(Stream source, CancellationToken cancellation)
    {
        using Stream owned = source;
        (Stream copy, byte[] chunk) = (new MemoryStream(), new byte[1 << 18]);
        try
        {
            for (int read; (read = source.Read(chunk)) > 0;)
            {
                cancellation.ThrowIfCancellationRequested();
                if (copy is MemoryStream { Length: > MostInMemory } memory)
                {
                    memory.WriteTo(copy = Estimators.TemporaryFile.Create());
                }

                Limits.Require(copy.Position + read, MostCopied, $"{Name} unpacks to", "bytes", "Give it as a plain file.");
                copy.Write(chunk, 0, read);
            }

            copy.Flush();
            return copy;
        }
        catch (Exception error)
        {
            copy.Dispose();
            if (error is InvalidDataException)
            {
                throw Damaged("a gzip file");
            }

            throw;
        }
    }
}
