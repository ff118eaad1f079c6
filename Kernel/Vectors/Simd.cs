using System.Runtime.Intrinsics;

namespace SaeFast.Kernel;

/// <summary>The vector width that the kernel runs at.</summary>
public static class Simd
{
    /// <summary>The number of doubles in the widest vector. Buffers are padded and aligned to it.</summary>
    internal const int WidestCount = 8;

    /// <summary>
    /// How an inner loop is compiled. It is optimised at once, since unoptimised each lane operation is a call and a short-lived
    /// command would end before the runtime recompiled it. It is never inlined, since its caller would run out of room to inline those.
    /// </summary>
    internal const MethodImplOptions Hot = AggressiveOptimization | NoInlining;

    /// <summary>The width in bits: 512, 256, 128, or 64 for scalar code.</summary>
    public static int Width
    {
        get
        {
            WidthProbe probe = default;
            Run(ref probe);
            return probe.Bits;
        }
    }

    /// <summary>Runs a loop at the widest width that this processor has. No other code chooses a width.</summary>
    internal static void Run<TLoop>(ref TLoop loop)
        where TLoop : IVectorLoop, allows ref struct
    {
        if (Vector512.IsHardwareAccelerated)
        {
            loop.Run<Lanes512>();
        }
        else if (Vector256.IsHardwareAccelerated)
        {
            loop.Run<Lanes256>();
        }
        else if (Vector128.IsHardwareAccelerated)
        {
            loop.Run<Lanes128>();
        }
        else
        {
            loop.Run<Scalar>();
        }
    }

    /// <summary>Runs a loop that returns nothing in its own fields.</summary>
    internal static void Run<TLoop>(TLoop loop)
        where TLoop : IVectorLoop, allows ref struct => Run(ref loop);

    private struct WidthProbe : IVectorLoop
    {
        public int Bits { get; private set; }

        public void Run<V>()
            where V : unmanaged, ILanes<V> => Bits = 64 * V.Count;
    }
}

/// <summary>A loop that is generic in its vector width.</summary>
/// <remarks>Mark the method that does the arithmetic with <see cref="Simd.Hot"/>.</remarks>
internal interface IVectorLoop
{
    void Run<V>()
        where V : unmanaged, ILanes<V>;
}
