using System.Runtime.InteropServices;

namespace SaeFast.Cli;

/// <summary>
/// The runtime sizes its heap for new objects by the CPU's cache, and makes it tiny where a virtual machine hides that. A study's threads
/// are then stopped for a collection every few runs. Only an environment variable changes the size, and only at the start.
/// </summary>
internal static class YoungHeap
{
    private const string Variable = "DOTNET_GCgen0size";
    private const long Wanted = 32 << 20;

    /// <summary>
    /// On such a Linux machine, replaces this process by itself with the variable set. If that fails, it goes on as it is.
    /// </summary>
    public static void Enlarge(string[] arguments)
    {
        if (OperatingSystem.IsLinux() && Environment.GetEnvironmentVariable(Variable) is null
            && Environment.ProcessPath is string path && Path.GetFileName(path) == "saefast"
            && !Directory.Exists("/sys/devices/system/cpu/cpu0/cache") && Directory.Exists(Path.GetTempPath()))
        {
            // The runtime removes its diagnostic socket only when it exits, and the new one opens another.
            Array.ForEach(Directory.GetFiles(Path.GetTempPath(), Invariant($"dotnet-diagnostic-{Environment.ProcessId}-*")), File.Delete);
            _ = SetVariable(Marshal.StringToCoTaskMemUTF8(Variable), Marshal.StringToCoTaskMemUTF8(Invariant($"{Wanted:X}")), 1);
            nint[] words = [.. arguments.Prepend(path).Select(Marshal.StringToCoTaskMemUTF8), 0];
            _ = Execute(words[0], words);
        }
    }

    [DllImport("libc", EntryPoint = "setenv")]
    private static extern int SetVariable(nint name, nint value, int overwrites);

    [DllImport("libc", EntryPoint = "execv")]
    private static extern int Execute(nint path, nint[] words);
}
