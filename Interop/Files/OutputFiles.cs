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
            string target = IsDevice(path) ? Path.GetFullPath(path) : Resolve(path);
            string? fault = Directory.Exists(target) ? "is a folder"
                : !Directory.Exists(Path.GetDirectoryName(target)) ? "is in a folder that does not exist"
                : IsDevice(target) ? (File.Exists(target) ? null : "is a device that does not exist")
                : inputs.Any(input => File.Exists(input) && Same(Resolve(input), target)) ? "is also an input, which would be lost"
                : reserved.Exists(other => Same(other.Target, target)) ? "is named for two outputs"
                : File.Exists(target) && new FileInfo(target).IsReadOnly ? "is read-only"
                : null;
            if (fault is not null)
            {
                throw new InputException($"{option} {path} {fault}. Choose another path.");
            }

            if (!IsDevice(target))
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
        try
        {
            using FileStream stream = OpenInPlace(target) ?? OpenDraft(target);
            write(stream);
            stream.Flush(flushToDisk: stream.CanSeek && !IsDevice(target));
        }
        catch (Exception error) when (error is IOException or ArgumentOutOfRangeException { ParamName: "value" })
        {
            string reason = error is IOException ? error.Message.Split(" : '")[0].TrimEnd('.') : "It is too large for the disk";
            throw new IOException($"{path} could not be written. {reason}. Older files are as they were.", error);
        }
    }

    public void Commit()
    {
        drafts.ForEach(file => File.Move(file.Draft, file.Target, overwrite: true));
        drafts.Clear();
    }

    public void Dispose() => drafts.ForEach(file => File.Delete(file.Draft));

    private static bool IsDevice(string path) =>
        path.StartsWith("/dev/", StringComparison.Ordinal) && !path.StartsWith("/dev/shm/", StringComparison.Ordinal);

    /// <summary>A device or a named pipe is written to, never replaced. Null for any other file.</summary>
    private static FileStream? OpenInPlace(string target)
    {
        if (!IsDevice(target) && new FileInfo(target) is not { Exists: true, Length: 0 })
        {
            return null;
        }

        FileStream stream = new(target, FileMode.Append, FileAccess.Write, FileShare.ReadWrite);
        if (IsDevice(target) || !stream.CanSeek)
        {
            return stream;
        }

        stream.Dispose();
        return null;
    }

    private FileStream OpenDraft(string target)
    {
        drafts.Add((DraftOf(target), target));
        FileStream stream = new(drafts[^1].Draft, FileMode.CreateNew, FileAccess.Write);
        if (!OperatingSystem.IsWindows() && File.Exists(target))
        {
            File.SetUnixFileMode(stream.SafeFileHandle, File.GetUnixFileMode(target));
        }

        return stream;
    }

    private static string DraftOf(string target) => Path.Combine(Path.GetDirectoryName(target)!, $".saefast-{Guid.NewGuid():N}.tmp");

    private static bool Same(string a, string b) =>
        a.Equals(b, OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase);

    /// <summary>The full path with every symbolic link in it followed.</summary>
    private static string Resolve(string path)
    {
        string full = Path.GetFullPath(path);
        if (Path.GetDirectoryName(full) is not string folder)
        {
            return full;
        }

        FileInfo file = new(Path.Combine(Resolve(folder), Path.GetFileName(full)));
        return file.LinkTarget is null ? file.FullName : Resolve(file.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
    }
}
