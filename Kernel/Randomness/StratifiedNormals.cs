namespace SaeFast.Kernel;

/// <summary>
/// A Latin hypercube of standard normal values (McKay, Beckman and Conover 1979): over all draws, each variable takes each of the
/// normal scores once. A quantile of any one variable is then exact, however few the draws are. Threads may share it.
/// </summary>
/// <remarks>
/// The scores are shuffled once, and each variable walks through them with a start and a stride of its own. Every stride reaches all
/// scores, since their number is prime.
/// </remarks>
internal sealed class StratifiedNormals
{
    private readonly double[] scores;
    private readonly int[] starts, strides;

    /// <param name="scores">The normal scores. Their number must be a prime below 46,000.</param>
    /// <param name="variables">The number of variables.</param>
    /// <param name="stream">The source of the shuffle.</param>
    public StratifiedNormals(double[] scores, int variables, RandomStream stream)
    {
        (this.scores, starts, strides) = ([.. scores], new int[variables], new int[variables]);
        for (int k = scores.Length - 1; k > 0; k--)
        {
            long other = stream.NextBelow(k + 1);
            (this.scores[k], this.scores[other]) = (this.scores[other], this.scores[k]);
        }

        for (int i = 0; i < variables; i++)
        {
            starts[i] = (int)stream.NextBelow(scores.Length);
            strides[i] = 1 + (int)stream.NextBelow(scores.Length - 1);
        }
    }

    /// <summary>Writes every variable's value in one draw.</summary>
    [MethodImpl(Simd.Hot)]
    public void Fill(int draw, Span<double> values)
    {
        // Lemire's remainder by two multiplications.
        (ulong count, ulong inverse) = ((ulong)scores.Length, (ulong.MaxValue / (ulong)scores.Length) + 1);
        for (int i = 0; i < starts.Length; i++)
        {
            ulong fraction = inverse * (ulong)(starts[i] + (draw * strides[i]));
            values[i] = scores[(((fraction >> 32) + 1) * count) >> 32];
        }
    }
}
