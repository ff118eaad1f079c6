using System.Numerics;

namespace SaeFast.Kernel;

/// <summary>What a stream is drawn for. Streams of different purposes are independent under one seed.</summary>
/// <remarks>The numbers are part of every seeded result, so they never change.</remarks>
internal enum StreamPurpose
{
    RankDraws = 1,
    DesignBootstrap = 2,
    ParametricBootstrap = 3,
    BoundarySearch = 4,
    ModelDraws = 5,
    ChainNormals = 6,
    ChainSteps = 7,
    Sampling = 8,
    RunSeeds = 9,
    Incomes = 10,
    Response = 11,
    LinkedEffects = 12,
    Folds = 20,
}

/// <summary>
/// Blackman and Vigna's xoshiro256++, keyed by seed, purpose and replicate. A replicate owns its stream, so it draws the same
/// numbers whichever thread runs it.
/// </summary>
internal struct RandomStream
{
    private ulong s0, s1, s2, s3;

    public RandomStream(long seed, StreamPurpose purpose, long replicate)
    {
        // Steele, Lea and Flood's SplitMix64 spreads the key over the state.
        const ulong Golden = 0x9E3779B97F4A7C15;
        ulong key = Mix(Mix(Mix((ulong)seed + Golden) + (ulong)purpose) + (ulong)replicate);
        s0 = Mix(key += Golden);
        s1 = Mix(key += Golden);
        s2 = Mix(key += Golden);
        s3 = Mix(key + Golden);
    }

    public readonly (ulong S0, ulong S1, ulong S2, ulong S3) State => (s0, s1, s2, s3);

    [MethodImpl(AggressiveInlining)]
    public ulong NextBits()
    {
        ulong result = BitOperations.RotateLeft(s0 + s3, 23) + s0;
        ulong shifted = s1 << 17;
        s2 ^= s0;
        s3 ^= s1;
        s1 ^= s2;
        s0 ^= s3;
        s2 ^= shifted;
        s3 = BitOperations.RotateLeft(s3, 45);
        return result;
    }

    /// <summary>A whole number in [0, bound). The chances differ from 1/bound by less than 2⁻⁶⁴.</summary>
    [MethodImpl(AggressiveInlining)]
    public long NextBelow(long bound) => (long)Math.BigMul(NextBits(), (ulong)bound, out _);

    /// <summary>A number inside (0, 1).</summary>
    [MethodImpl(AggressiveInlining)]
    public double NextUniform() => ((long)(NextBits() >> 12) + 0.5) / (1L << 52);

    /// <summary>One standard normal draw. <see cref="NormalDraws"/> is faster for many.</summary>
    public double NextNormal() => Math.Sqrt(-2 * Math.Log(NextUniform())) * double.CosPi(2 * NextUniform());

    /// <summary>A gamma draw of scale 1, by Marsaglia and Tsang's (2000) method. A shape of 0 gives 0.</summary>
    public double NextGamma(double shape)
    {
        if (shape < 1)
        {
            return NextGamma(shape + 1) * Math.Pow(NextUniform(), 1 / shape);
        }

        for (double d = shape - (1.0 / 3); ;)
        {
            double z = NextNormal(), v = Math.Pow(1 + (z / Math.Sqrt(9 * d)), 3);
            if (v > 0 && Math.Log(NextUniform()) < (0.5 * z * z) + (d * (1 - v + Math.Log(v))))
            {
                return d * v;
            }
        }
    }

    /// <summary>Draws cells with replacement, each as likely as any other, and adds 1 to a cell each time it is drawn.</summary>
    [MethodImpl(Simd.Hot)]
    public void CountDraws(int draws, Span<int> cells)
    {
        RandomStream local = this;
        for (int k = 0; k < draws; k++)
        {
            cells[(int)local.NextBelow(cells.Length)]++;
        }

        this = local;
    }

    private static ulong Mix(ulong z)
    {
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}
