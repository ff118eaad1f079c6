using System.Runtime.CompilerServices;

namespace SaeFast.Estimators;

/// <summary>
/// The posterior mean and variance of a quantity, its split R-hat, and the effective sizes of it and its squared deviation.
/// </summary>
internal readonly record struct Marginal(double Mean, double Variance, double RHat, double Size, double SizeOfSquares);

/// <summary>
/// One chain's sums of some quantities, by batches of sweeps. Memory does not grow with the chain: full batches are merged in pairs.
/// </summary>
/// <param name="origins">A value near each quantity's mean, which all chains share.</param>
internal sealed class Tally(double[] origins)
{
    public const int MostBatches = 64;

    private readonly List<(double[] Sums, double[] Squares)> batches = [];
    private readonly double[] cubes = new double[origins.Length], fourths = new double[origins.Length];

    public int Batches => batches.Count;

    public int BatchLength { get; private set; } = 16;

    private double[] Origins => origins;

    /// <summary>
    /// Pools equally long chains. An effective size is the variance over that of the batches' means, taken about the mean of all chains.
    /// </summary>
    public static Marginal Pool(Tally[] chains, int k)
    {
        (int batches, double length) = (chains.Length * chains[0].Batches, chains[0].BatchLength);
        (double count, double sum, double squares, double within, double halves) = (batches * length, 0, 0, 0, 0);
        double halfLength = count / chains.Length / 2;
        foreach (Tally chain in chains)
        {
            for (int half = 0; half < 2; half++)
            {
                (double own, double ownSquares) = (0, 0);
                for (int b = half * chain.Batches / 2; b < (half + 1) * chain.Batches / 2; b++)
                {
                    (own, ownSquares) = (own + chain.batches[b].Sums[k], ownSquares + chain.batches[b].Squares[k]);
                }

                (sum, squares, halves) = (sum + own, squares + ownSquares, halves + Math.Pow(own / halfLength, 2));
                within += (ownSquares - (own * own / halfLength)) / (halfLength - 1) / (2 * chains.Length);
            }
        }

        (double mean, double ofMeans, double ofSquares, double cubes, double fourths) = (sum / count, 0, 0, 0, 0);
        double variance = (squares / count) - (mean * mean),
            between = (halves - (2 * chains.Length * mean * mean)) / ((2 * chains.Length) - 1);
        foreach (Tally chain in chains)
        {
            (cubes, fourths) = (cubes + chain.cubes[k], fourths + chain.fourths[k]);
            foreach ((double[] sums, double[] ownSquares) in chain.batches)
            {
                double gap = (sums[k] / length) - mean,
                    excess = ((ownSquares[k] - (2 * mean * sums[k])) / length) + (mean * mean) - variance;
                (ofMeans, ofSquares) = (ofMeans + (gap * gap), ofSquares + (excess * excess));
            }
        }

        double fourth = ((fourths - (4 * mean * cubes) + (6 * mean * mean * squares)) / count) - (3 * Math.Pow(mean, 4)),
            scale = batches * (batches - 1.0);
        return new(
            chains[0].Origins[k] + mean, variance, Math.Sqrt(((halfLength - 1) / halfLength) + (between / within)),
            scale * variance / ofMeans, scale * (fourth - (variance * variance)) / ofSquares);
    }

    /// <summary>Halves the number of batches, if there is no room for more.</summary>
    public void MakeRoom()
    {
        if (batches.Count == MostBatches)
        {
            for (int b = 0; b < batches.Count; b++)
            {
                Spans.MultiplyAdd(batches[b + 1].Sums, 1, batches[b].Sums, batches[b].Sums);
                Spans.MultiplyAdd(batches[b + 1].Squares, 1, batches[b].Squares, batches[b].Squares);
                batches.RemoveAt(b + 1);
            }

            BatchLength *= 2;
        }
    }

    public void StartBatch() => batches.Add((new double[origins.Length], new double[origins.Length]));

    [MethodImpl(Simd.Hot)]
    public void Add(ReadOnlySpan<double> values)
    {
        (double[] sums, double[] squares) = batches[^1];
        for (int k = 0; k < values.Length; k++)
        {
            double x = values[k] - origins[k], square = x * x;
            sums[k] += x;
            squares[k] += square;
            cubes[k] += square * x;
            fourths[k] += square * square;
        }
    }
}
