using System.Collections.Concurrent;
using System.Text;

namespace SaeFast.Native;

/// <summary>saefast_status.</summary>
internal enum Status
{
    Ok,
    Failed,
    BadInput,
    Cancelled,
}

/// <summary>What every exported function needs: handles, checked arguments, and exceptions turned into a status.</summary>
internal static unsafe class Boundary
{
    private static readonly UTF8Encoding Strict = new(false, throwOnInvalidBytes: true);

    // A handle is a number that is never used twice, so a stale or wrong one is found out and not followed.
    private static readonly ConcurrentDictionary<nint, object> Handles = [];
    private static long issued;

    [ThreadStatic]
    private static byte[]? lastError;

    public static byte* LastError => (byte*)Marshal.UnsafeAddrOfPinnedArrayElement(lastError ??= Pinned(""), 0);

    public static Status Guard(Action call)
    {
        try
        {
            call();
            return Status.Ok;
        }
        catch (Exception error)
        {
            (Status status, string message) = error switch
            {
                InputException => (Status.BadInput, error.Message),
                OperationCanceledException => (Status.Cancelled, "The run was cancelled."),
                OutOfMemoryException => (Status.Failed, "There is not enough memory for this run."),
                _ => (Status.Failed, $"This is a fault in SaeFast. Please report it. {error}"),
            };
            lastError = Pinned(message);
            return status;
        }
    }

    public static nint Issue(object value)
    {
        nint handle = (nint)Interlocked.Increment(ref issued);
        Handles[handle] = value;
        return handle;
    }

    public static T Find<T>(nint handle)
        where T : class =>
            Handles.GetValueOrDefault(handle) as T ?? throw new InputException("The handle is NULL, destroyed or of another type.");

    public static void Destroy<T>(nint handle)
        where T : class, IDisposable
    {
        if (handle != 0 && Find<T>(handle) is T value && Handles.TryRemove(handle, out _))
        {
            value.Dispose();
        }
    }

    public static T* Required<T>(T* pointer, string name)
        where T : unmanaged => pointer is null ? throw new InputException($"{name} is NULL.") : pointer;

    public static int Count(long count, string name) =>
        count >= 0 && count <= Array.MaxLength ? (int)count : throw new InputException($"{name} is negative or too large.");

    public static Span<T> Values<T>(T* start, long count, string name)
        where T : unmanaged => Count(count, $"The length of {name}") == 0 ? [] : new(Required(start, name), (int)count);

    public static string Text(byte* text, string name)
    {
        try
        {
            return Strict.GetString(MemoryMarshal.CreateReadOnlySpanFromNullTerminated(Required(text, name)));
        }
        catch (DecoderFallbackException)
        {
            throw new InputException($"{name} is not UTF-8.");
        }
    }

    private static byte[] Pinned(string text)
    {
        byte[] bytes = GC.AllocateArray<byte>(Encoding.UTF8.GetByteCount(text) + 1, pinned: true);
        Encoding.UTF8.GetBytes(text, bytes);
        return bytes;
    }
}
