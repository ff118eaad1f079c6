namespace SaeFast.Kernel;

/// <summary>Scratch doubles that start on a cache line and never move, so that no vector load straddles two lines.</summary>
/// <remarks>The pointer is valid until the next <see cref="Reserve"/> or <see cref="Dispose"/>.</remarks>
internal sealed unsafe class AlignedBuffer : IDisposable
{
    private long capacity;

    public double* Start { get; private set; }

    /// <summary>Makes room for at least this many values. The contents are undefined afterwards.</summary>
    public double* Reserve(long length)
    {
        if (length > capacity)
        {
            long grown = Math.Max(length, 2 * capacity);
            Dispose();
            Start = (double*)NativeMemory.AlignedAlloc(checked((nuint)grown * sizeof(double)), Simd.WidestCount * sizeof(double));
            capacity = grown;
        }

        return Start;
    }

    public void Dispose()
    {
        NativeMemory.AlignedFree(Start);
        Start = null;
        capacity = 0;
    }
}
