namespace SaeFast.Kernel;

/// <summary>Symmetric p × p matrices, p being the number of coefficients. Nothing here allocates.</summary>
internal static class SmallMatrix
{
    // A pivot this small beside its diagonal element means that the weights have left a column with no data of its own.
    private const double PivotTolerance = 1e-12;

    /// <summary>Inverts a positive definite matrix in place by Goodnight's sweep operator. False if it is singular.</summary>
    /// <param name="matrix">The matrix, then its inverse.</param>
    /// <param name="scratch">Room for p values.</param>
    /// <param name="logDeterminant">The log determinant of the matrix.</param>
    public static bool TryInvert(Span<double> matrix, Span<double> scratch, out double logDeterminant)
    {
        int p = scratch.Length;
        logDeterminant = 0;
        for (int j = 0; j < p; j++)
        {
            scratch[j] = matrix[(j * p) + j];
        }

        for (int k = 0; k < p; k++)
        {
            Span<double> pivotRow = matrix.Slice(k * p, p);
            double pivot = pivotRow[k];
            if (!(pivot > PivotTolerance * scratch[k]))
            {
                return false;
            }

            logDeterminant += Math.Log(pivot);
            pivotRow[k] = 1;
            for (int j = 0; j < p; j++)
            {
                pivotRow[j] /= pivot;
            }

            for (int i = 0; i < p; i++)
            {
                if (i != k)
                {
                    Span<double> row = matrix.Slice(i * p, p);
                    double factor = row[k];
                    row[k] = 0;
                    Spans.MultiplyAdd(pivotRow, -factor, row, row);
                }
            }
        }

        return true;
    }

    /// <summary>product = matrix · vector.</summary>
    public static void Multiply(ReadOnlySpan<double> matrix, ReadOnlySpan<double> vector, Span<double> product)
    {
        for (int j = 0; j < vector.Length; j++)
        {
            product[j] = Spans.Dot(vector, matrix[(j * vector.Length)..]);
        }
    }

    /// <summary>a′ · matrix · b.</summary>
    public static double Bilinear(ReadOnlySpan<double> a, ReadOnlySpan<double> matrix, ReadOnlySpan<double> b)
    {
        double sum = 0;
        for (int j = 0; j < a.Length; j++)
        {
            sum += a[j] * Spans.Dot(b, matrix[(j * b.Length)..]);
        }

        return sum;
    }
}
