namespace SaeFast.Kernel;

/// <summary>A symmetric matrix that stores each row from its first entry to the diagonal. Its Cholesky factor needs no more room.</summary>
/// <param name="firsts">The column of each row's first entry.</param>
internal sealed class EnvelopeMatrix(int[] firsts)
{
    private readonly double[][] rows = [.. firsts.Select((first, row) => new double[row - first + 1])];

    public void Clear() => Array.ForEach(rows, row => Array.Clear(row));

    /// <summary>Adds to an entry on or below the diagonal.</summary>
    public void Add(int row, int column, double value) => rows[row][column - firsts[row]] += value;

    /// <summary>
    /// Solves a positive semi-definite system in place, and leaves the factor in the matrix. A row that depends on earlier ones gets 0.
    /// </summary>
    public void Solve(double[] right)
    {
        for (int i = 0; i < rows.Length; i++)
        {
            (double[] row, int first) = (rows[i], firsts[i]);
            for (int j = first; j < i; j++)
            {
                int shared = Math.Max(first, firsts[j]);
                double known = Spans.Dot(row.AsSpan(shared - first, j - shared), rows[j].AsSpan(shared - firsts[j], j - shared));
                row[j - first] = (row[j - first] - known) / rows[j][^1];
            }

            ReadOnlySpan<double> left = row.AsSpan(..^1);
            double pivot = row[^1] - Spans.Dot(left, left);
            row[^1] = pivot > 1e-14 * row[^1] ? Math.Sqrt(pivot) : double.PositiveInfinity;
            right[i] = (right[i] - Spans.Dot(left, right.AsSpan(first..i))) / row[^1];
        }

        for (int i = rows.Length - 1; i >= 0; i--)
        {
            right[i] /= rows[i][^1];
            Span<double> earlier = right.AsSpan(firsts[i]..i);
            Spans.MultiplyAdd(rows[i].AsSpan(..^1), -right[i], earlier, earlier);
        }
    }
}
