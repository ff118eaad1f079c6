namespace SaeFast.Kernel;

/// <summary>Standard normal draws by the Box-Muller transform, from one <see cref="RandomStream"/> in each lane.</summary>
/// <remarks>A lane's draws depend on its stream alone, so the vector width changes nothing but rounding.</remarks>
internal struct NormalLanes<V>
    where V : unmanaged, ILanes<V>
{
    private V s0, s1, s2, s3;

    /// <summary>Lane k takes the stream of replicate <paramref name="firstReplicate"/> + k.</summary>
    public static NormalLanes<V> Start(long seed, StreamPurpose purpose, long firstReplicate)
    {
        NormalLanes<V> lanes = default;
        Span<ulong> words = MemoryMarshal.Cast<NormalLanes<V>, ulong>(new Span<NormalLanes<V>>(ref lanes));
        for (int k = 0, n = V.Count; k < n; k++)
        {
            (words[k], words[n + k], words[(2 * n) + k], words[(3 * n) + k]) = new RandomStream(seed, purpose, firstReplicate + k).State;
        }

        return lanes;
    }

    /// <summary>Two independent draws in each lane. None exceeds 8.5 in size.</summary>
    [MethodImpl(AggressiveInlining)]
    public V NextPair(out V second)
    {
        V radius = V.Sqrt(VectorMath.Log(2.0 - NextFromOneToTwo()) * -2.0);
        V sine = VectorMath.SinCos((NextFromOneToTwo() - 1.5) * Math.PI, out V cosine);

        // Doubling the angle takes it round the whole circle.
        V twice = (radius + radius) * sine;
        second = twice * cosine;
        return radius - (twice * sine);
    }

    [MethodImpl(AggressiveInlining)]
    private V NextFromOneToTwo()
    {
        V sum = V.AddBits(s0, s3);
        V bits = V.AddBits((sum << 23) | (sum >> 41), s0);
        V shifted = s1 << 17;
        s2 ^= s0;
        s3 ^= s1;
        s1 ^= s2;
        s0 ^= s3;
        s2 ^= shifted;
        s3 = (s3 << 45) | (s3 >> 19);
        return (bits >> 12) | 1.0;
    }
}
