using System.Runtime.InteropServices;

namespace SaeFast.Cli;

/// <summary>
/// A survey's columns fill tens of thousands of fresh pages, and a fifth of a short run goes to the first touch of each. Many Linux
/// systems give pages of 2 MB only where a program asks for them, which the runtime does not.
/// </summary>
internal static class HugePages
{
    private const int HugePageAdvice = 14;
    private const long PageSize = 2 << 20, Span = 64L << 30;

    /// <summary>Asks for them in the addresses after a new object's, which the heap grows into. A refusal changes nothing.</summary>
    public static void Advise()
    {
        if (OperatingSystem.IsLinux() && Environment.Is64BitProcess)
        {
            long start = Marshal.UnsafeAddrOfPinnedArrayElement(GC.AllocateArray<byte>(1, pinned: true), 0);
            _ = Advise((nint)(start & -PageSize), unchecked((nint)Span), HugePageAdvice);
        }
    }

    [DllImport("libc", EntryPoint = "madvise")]
    private static extern int Advise(nint start, nint length, int advice);
}
