namespace SaeFast.Estimators;

/// <summary>Room on disk for what is too large for memory.</summary>
internal static class TemporaryFile
{
    /// <summary>A temporary file, which only its owner can read and which has no name where the system allows that.</summary>
    public static FileStream Create()
    {
        string path = Path.GetTempFileName();
        FileStream file = new(path, FileMode.Open, FileAccess.ReadWrite, FileShare.Delete, 4096, FileOptions.DeleteOnClose);
        if (!OperatingSystem.IsWindows())
        {
            File.Delete(path);
        }

        return file;
    }
}
