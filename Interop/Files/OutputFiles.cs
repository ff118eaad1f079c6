namespace SaeFast.Files;

/// <summary>
/// The files that one run writes. Each is written beside its place under another name, and all are moved there once all are whole,
/// so a failed run leaves older files as they were.
/// </summary>
internal sealed class OutputFiles(IEnumerable<string> inputs) : IDisposable
{
    private readonly string[] inputs = [.. inputs];
    private readonly List<(string Given, string Target)> reserved = [];
    private readonly List<(string Draft, string Target)> drafts = [];

    /// <summary>Refuses, before the work starts, a path that cannot be written or that another option has.</summary>
    public void Reserve(string path, string option)
    {
        try
        {
            string target = Resolve(path);
            string? fault = Directory.Exists(target) ? "is a folder"
                : !Directory.Exists(Path.GetDirectoryName(target)) ? "is in a folder that does not exist"
                : IsDevice(path) ? null
                : inputs.Any(input => File.Exists(input) && Same(Resolve(input), target)) ? "is also an input, which would be lost"
                : reserved.Exists(other => Same(other.Target, target)) ? "is named for two outputs"
                : File.Exists(target) && new FileInfo(target).IsReadOnly ? "is read-only"
                : null;
            if (fault is not null)
            {
                throw new InputException($"{option} {path} {fault}. Choose another path.");
            }

            if (!IsDevice(path))
            {
                File.Create(DraftOf(target), 1, FileOptions.DeleteOnClose).Dispose();
            }

            reserved.Add((path, target));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"{option} {Phrases.Quote(path)} cannot be written. Choose another path.");
        }
    }

    public void Write(string path, Action<Stream> write)
    {
        string target = reserved.Find(file => file.Given == path).Target;
        if (IsDevice(path))
        {
            using FileStream device = new(path, FileMode.Append, FileAccess.Write, FileShare.ReadWrite);
            write(device);
            return;
        }

        drafts.Add((DraftOf(target), target));
        using FileStream stream = new(drafts[^1].Draft, FileMode.CreateNew, FileAccess.Write);
        if (!OperatingSystem.IsWindows() && File.Exists(target))
        {
            File.SetUnixFileMode(stream.SafeFileHandle, File.GetUnixFileMode(target));
        }

        write(stream);
        stream.Flush(flushToDisk: true);
    }

    public void Commit()
    {
        drafts.ForEach(file => File.Move(file.Draft, file.Target, overwrite: true));
        drafts.Clear();
    }

    public void Dispose() => drafts.ForEach(file => File.Delete(file.Draft));

    /// <summary>A name such as /dev/stdout is written to, never replaced.</summary>
    private static bool IsDevice(string path) =>
        path is "/dev/null" or "/dev/stdout" or "/dev/stderr" || path.StartsWith("/dev/fd/", StringComparison.Ordinal);

    private static string DraftOf(string target) => Path.Combine(Path.GetDirectoryName(target)!, $".saefast-{Guid.NewGuid():N}.tmp");

    private static bool Same(string a, string b) =>
        a.Equals(b, OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase);

    /// <summary>The full path with every symbolic link in it followed.</summary>
    private static string Resolve(string path)
    {
        string full = Path.GetFullPath(path);
        if (IsDevice(full) || Path.GetDirectoryName(full) is not string folder)
        {
            return full;
        }

        FileInfo file = new(Path.Combine(Resolve(folder), Path.GetFileName(full)));
        return file.LinkTarget is null ? file.FullName : Resolve(file.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
    }
}
