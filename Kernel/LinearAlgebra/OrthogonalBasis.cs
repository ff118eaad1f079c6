namespace SaeFast.Kernel;

/// <summary>Columns Z = XT that span the same space as X and are orthogonal under given weights.</summary>
/// <remarks>
/// Normal equations in X square its condition number. In Z they are nearly diagonal, also under other weights, so a search
/// over variances orthogonalises once and then needs only cross-products. Rows of weight 0 are carried along for prediction.
/// </remarks>
internal sealed class OrthogonalBasis
{
    // A column is dependent when what is left of it is this small beside its spread, as in a file written to 12 digits,
    // or beside its magnitude, where it is only rounding. A covariate of 1e9 ± 1 passes both.
    private const double SpreadTolerance = 1e-10;
    private const double MagnitudeTolerance = 1e-13;

    private readonly double[] columns;
    private readonly double[] transform;
    private readonly List<int[]> collinearSets = [];

    /// <summary>Gram-Schmidt. A column that loses most of its length, and so of its digits, is orthogonalised again.</summary>
    public OrthogonalBasis(ReadOnlySpan<double> x, int columnCount, ReadOnlySpan<double> weights)
    {
        int p = ColumnCount = columnCount;
        RowCount = weights.Length;
        ArgumentOutOfRangeException.ThrowIfNotEqual(x.Length, (long)p * RowCount);
        columns = x.ToArray();
        transform = new double[p * p];
        double[] squaredNorms = new double[p], magnitudes = new double[p];
        for (int j = 0; j < p; j++)
        {
            Span<double> z = columns.AsSpan(j * RowCount, RowCount), t = transform.AsSpan(j * p, p);
            t[j] = 1;
            magnitudes[j] = Math.Sqrt(Spans.Dot(z, z, weights));
            double spread = magnitudes[j], left = 0;
            for (int pass = 0; pass < 2 && 4 * left <= magnitudes[j] * magnitudes[j]; pass++)
            {
                for (int k = 0; k < j; k++)
                {
                    if (squaredNorms[k] > 0)
                    {
                        double slope = Spans.Dot(Column(k), z, weights) / squaredNorms[k];
                        Spans.MultiplyAdd(Column(k), -slope, z, z);
                        Spans.MultiplyAdd(transform.AsSpan(k * p, p), -slope, t, t);
                    }

                    // The first column is usually the intercept, so what it leaves is the spread.
                    if (pass == 0 && k == 0)
                    {
                        spread = Math.Sqrt(Spans.Dot(z, z, weights));
                    }
                }

                left = Spans.Dot(z, z, weights);
            }

            double noise = Math.Max(SpreadTolerance * spread, MagnitudeTolerance * LargestTerm(t, magnitudes));
            if (Math.Sqrt(left) > noise)
            {
                squaredNorms[j] = left;
            }
            else
            {
                collinearSets.Add(Involved(j, magnitudes, noise));
            }
        }
    }

    public int RowCount { get; }

    public int ColumnCount { get; }

    /// <summary>Z, one whole column after another.</summary>
    public ReadOnlySpan<double> Columns => columns;

    /// <summary>For each column that the earlier ones explain: the columns that explain it, and then itself.</summary>
    public IReadOnlyList<int[]> CollinearSets => collinearSets;

    public ReadOnlySpan<double> Column(int j) => columns.AsSpan(j * RowCount, RowCount);

    /// <summary>Turns coefficients of Z into coefficients of X.</summary>
    public void ToOriginal(ReadOnlySpan<double> coefficients, Span<double> original)
    {
        original.Clear();
        for (int j = 0; j < ColumnCount; j++)
        {
            Spans.MultiplyAdd(transform.AsSpan(j * ColumnCount, ColumnCount), coefficients[j], original, original);
        }
    }

    /// <summary>Turns the covariance C of coefficients of Z into that of coefficients of X, TCT′.</summary>
    public void CovarianceToOriginal(ReadOnlySpan<double> covariance, Span<double> original)
    {
        int p = ColumnCount;
        double[] half = new double[p * p], row = new double[p];
        for (int j = 0; j < p; j++)
        {
            ToOriginal(covariance.Slice(j * p, p), row);
            for (int k = 0; k < p; k++)
            {
                half[(k * p) + j] = row[k];
            }
        }

        for (int j = 0; j < p; j++)
        {
            ToOriginal(half.AsSpan(j * p, p), original.Slice(j * p, p));
        }
    }

    private static double LargestTerm(ReadOnlySpan<double> combination, double[] magnitudes)
    {
        double largest = 0;
        for (int k = 0; k < combination.Length; k++)
        {
            largest = Math.Max(largest, Math.Abs(combination[k]) * magnitudes[k]);
        }

        return largest;
    }

    private int[] Involved(int j, double[] magnitudes, double noise) =>
        [.. Enumerable.Range(0, j).Where(k => Math.Abs(transform[(j * ColumnCount) + k]) * magnitudes[k] > 100 * noise), j];
}
