namespace SaeFast.Kernel;

/// <summary>Weighted least squares. With weights 1/variance it is generalised least squares for independent rows.</summary>
public static class LeastSquares
{
    /// <summary>
    /// Minimises Σw(y − x′β)² in time linear in the number of rows. The columns are orthogonalised first, so badly scaled
    /// and nearly collinear ones lose no more digits than the problem itself does.
    /// </summary>
    /// <param name="columns">X, one whole column after another.</param>
    /// <param name="weights">One weight for each row, none negative.</param>
    /// <param name="response">y, one value for each row.</param>
    /// <param name="coefficients">Receives β. Its length is the number of columns, p.</param>
    /// <param name="covariance">Receives the p × p matrix (X′WX)⁻¹, unless it is empty.</param>
    /// <exception cref="ArgumentException">A value is not finite, a weight is negative, or columns are collinear.</exception>
    public static void Solve(
        ReadOnlySpan<double> columns,
        ReadOnlySpan<double> weights,
        ReadOnlySpan<double> response,
        Span<double> coefficients,
        Span<double> covariance)
    {
        int p = coefficients.Length;
        ArgumentOutOfRangeException.ThrowIfNotEqual(response.Length, weights.Length);
        if (!covariance.IsEmpty)
        {
            ArgumentOutOfRangeException.ThrowIfNotEqual(covariance.Length, p * p);
        }

        Require.Finite(columns);
        Require.Finite(response);
        Require.NotNegative(weights);
        OrthogonalBasis basis = new(columns, p, weights);
        WeightedRegression regression = new(basis);
        if (basis.CollinearSets.Count > 0 || !regression.TryFit(weights, response))
        {
            string sets = string.Join("; ", basis.CollinearSets.Select(set => string.Join(", ", set)));
            throw new ArgumentException($"These columns are collinear: {sets}.", nameof(columns));
        }

        basis.ToOriginal(regression.Coefficients, coefficients);
        if (!covariance.IsEmpty)
        {
            basis.CovarianceToOriginal(regression.Inverse, covariance);
        }
    }
}
