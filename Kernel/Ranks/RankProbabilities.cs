namespace SaeFast.Kernel;

/// <summary>The 2M × 2M matrix of rank probabilities of Čiginas (2020), eq. 15.</summary>
/// <remarks>
/// For each of M ascending means there are two values: value 2i is normal with that mean and its standard deviation, and
/// value 2i + 1 is fixed at the mean. Element [v·2M + r] of the matrix is the chance that value v has rank r, counted from 0.
/// Fixed values that are equal keep their order.
/// </remarks>
public static class RankProbabilities
{
    /// <summary>Computes the matrix by numerical integration, to 1e-8.</summary>
    /// <param name="means">The M means, ascending.</param>
    /// <param name="deviations">The M standard deviations, all positive.</param>
    /// <param name="matrix">Receives the 4M² probabilities.</param>
    /// <param name="threads">The most threads to use. The result does not depend on it.</param>
    /// <param name="progress">Told the share of the work that is done.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public static void Exact(
        ReadOnlySpan<double> means,
        ReadOnlySpan<double> deviations,
        Memory<double> matrix,
        int threads = 1,
        IProgress<double>? progress = null,
        CancellationToken cancellationToken = default)
    {
        RankProblem problem = Checked(means, deviations, matrix.Length, threads);
        matrix.Span.Clear();
        RankRows.Visit(problem, problem, oddRanksOnly: false, new Work(threads, progress, cancellationToken), (rank, row) =>
        {
            Span<double> cells = matrix.Span;
            int size = 2 * problem.Count;
            for (int i = row.First; i < row.End; i++)
            {
                cells[(2 * i * size) + rank] = Math.Clamp(row.Random[i], 0, 1);
            }

            for (int k = 0; k < row.Fixed.Length; k++)
            {
                cells[(((2 * (row.FirstFixed + k)) + 1) * size) + rank] = Math.Clamp(row.Fixed[k], 0, 1);
            }
        });
    }

    /// <summary>Estimates the matrix as the paper does, by drawing the random values and ranking all 2M.</summary>
    /// <param name="means">The M means, ascending.</param>
    /// <param name="deviations">The M standard deviations, all positive.</param>
    /// <param name="draws">The number of draws.</param>
    /// <param name="seed">The seed of the draws.</param>
    /// <param name="matrix">Receives the 4M² relative frequencies.</param>
    /// <param name="threads">The most threads to use. The result does not depend on it.</param>
    /// <param name="progress">Told the share of the work that is done.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public static void Simulate(
        ReadOnlySpan<double> means,
        ReadOnlySpan<double> deviations,
        int draws,
        long seed,
        Memory<double> matrix,
        int threads = 1,
        IProgress<double>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(draws);
        RankProblem problem = Checked(means, deviations, matrix.Length, threads);
        SimulatedRanks.Frequencies(problem, draws, seed, matrix.Span, new Work(threads, progress, cancellationToken));
    }

    private static RankProblem Checked(ReadOnlySpan<double> means, ReadOnlySpan<double> deviations, int matrixLength, int threads)
    {
        ArgumentOutOfRangeException.ThrowIfZero(means.Length);
        ArgumentOutOfRangeException.ThrowIfNotEqual(deviations.Length, means.Length);
        ArgumentOutOfRangeException.ThrowIfNotEqual(matrixLength, 4L * means.Length * means.Length);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(threads);
        Require.Finite(means);
        Require.Positive(deviations);
        for (int i = 1; i < means.Length; i++)
        {
            if (means[i] < means[i - 1])
            {
                throw new ArgumentException($"The means must ascend, but element {i} is less than the one before it.", nameof(means));
            }
        }

        return new RankProblem(means, deviations);
    }
}
