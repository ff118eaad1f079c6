namespace SaeFast.Kernel;

/// <summary>Fills spans with independent standard normal draws.</summary>
internal static class NormalDraws
{
    private const int Block = 2 * Simd.WidestCount;

    /// <summary>The length to give a buffer for <paramref name="count"/> draws: <see cref="Fill"/> writes whole blocks.</summary>
    public static int BufferLength(int count) => (count + Block - 1) / Block * Block;

    /// <summary>Writes one replicate's draws. A longer buffer starts with the same draws.</summary>
    public static void Fill(long seed, StreamPurpose purpose, long replicate, Span<double> buffer)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(buffer.Length, BufferLength(buffer.Length));
        Simd.Run(new Loop(seed, purpose, replicate, buffer));
    }

    private readonly ref struct Loop(long seed, StreamPurpose purpose, long replicate, Span<double> buffer) : IVectorLoop
    {
        private readonly Span<double> buffer = buffer;

        [MethodImpl(Simd.Hot)]
        public void Run<V>()
            where V : unmanaged, ILanes<V>
        {
            // Eight streams take turns at every width, so narrower vectors make several passes.
            ref double start = ref MemoryMarshal.GetReference(buffer);
            for (int lane = 0; lane < Simd.WidestCount; lane += V.Count)
            {
                NormalLanes<V> normals = NormalLanes<V>.Start(seed, purpose, (replicate * Simd.WidestCount) + lane);
                for (nint i = lane; i < buffer.Length; i += Block)
                {
                    V.Store(normals.NextPair(out V second), ref start, i);
                    V.Store(second, ref start, i + Simd.WidestCount);
                }
            }
        }
    }
}
