using System.Runtime;

namespace SaeFast.Cli;

/// <summary>
/// A short run spends a third of its time compiling. The runtime can do that ahead on another core, from a list of the methods that the
/// command's last run needed. The list holds nothing of the user's data, and a run without it is only slower.
/// </summary>
/// <remarks>The runtime rewrites its list in place, so each run has a copy of its own and then moves that over the shared one.</remarks>
internal sealed class WarmStart : IDisposable
{
    private readonly string shared, own;

    private WarmStart(string folder, string command)
    {
        shared = Path.Combine(folder, $"{command}.start");
        own = Path.Combine(folder, Path.GetRandomFileName());
        if (File.Exists(shared))
        {
            File.Copy(shared, own);
        }

        ProfileOptimization.SetProfileRoot(folder);
        ProfileOptimization.StartProfile(Path.GetFileName(own));
        File.Delete(own);
    }

    /// <summary>Null if the command is too brief to gain, or the user has no cache folder that can be written.</summary>
    public static WarmStart? For(string[] arguments)
    {
        string cache = Environment.GetEnvironmentVariable("XDG_CACHE_HOME") is [_, ..] given
            ? given
            : Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".cache");
        try
        {
            return arguments is [("estimate" or "simulate" or "stratify" or "allocate") and string command, ..] && Path.IsPathRooted(cache)
                ? new(Directory.CreateDirectory(Path.Combine(cache, "saefast")).FullName, command)
                : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    public void Dispose()
    {
        ProfileOptimization.StartProfile(null);
        try
        {
            File.Move(own, shared, overwrite: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // With one core, or on a full disk, no list was written.
        }
    }
}
