namespace SaeFast.Estimators;

/// <summary>What the error of a regression's coefficients does to all areas: d′(β̂ − β), with a row d for each.</summary>
internal sealed class CoefficientCovariance : ErrorCovariance
{
    // The columns of D·L, where LL′ = Q is the coefficients' covariance.
    private readonly double[][] loadings;

    /// <param name="columns">The columns of D.</param>
    /// <param name="covariance">Q.</param>
    public CoefficientCovariance(double[][] columns, ReadOnlySpan<double> covariance)
    {
        (int p, double[] root) = (columns.Length, [.. covariance]);
        _ = TinyMatrix.Factor(root, new double[p]);
        loadings = Array.ConvertAll(columns, column => new double[column.Length]);
        Variances = new double[columns[0].Length];
        double[] squares = new double[Variances.Length];
        for (int k = 0; k < p; k++)
        {
            for (int j = k; j < p; j++)
            {
                Spans.MultiplyAdd(columns[j], root[(j * p) + k], loadings[k], loadings[k]);
            }

            Spans.Multiply(loadings[k], loadings[k], squares);
            Spans.MultiplyAdd(squares, 1, Variances, Variances);
        }
    }

    public override double[] Variances { get; }

    /// <summary>That of the best predictors under independent effects, where d = (1 − γ)x, with their own variances (1 − γ)A.</summary>
    /// <param name="basis">The columns x.</param>
    /// <param name="covariance">Q.</param>
    /// <param name="noise">ψ, which is infinite without a sample.</param>
    /// <param name="variance">A.</param>
    public static ErrorCovariance OfIndependentEffects(
        OrthogonalBasis basis, ReadOnlySpan<double> covariance, double[] noise, double variance)
    {
        double[] borrowed = Array.ConvertAll(noise, psi => 1 / (1 + (variance / psi)));
        double[][] columns = [.. Enumerable.Range(0, basis.ColumnCount).Select(_ => new double[noise.Length])];
        for (int j = 0; j < columns.Length; j++)
        {
            Spans.Multiply(basis.Column(j), borrowed, columns[j]);
        }

        CoefficientCovariance ofBeta = new(columns, covariance);
        return ofBeta.WidenedTo([.. ofBeta.Variances.Zip(borrowed, (g2, rest) => g2 + (rest * variance))]);
    }

    public override double[] Of(AreaSums sums)
    {
        double[] variances = new double[sums.Count];
        foreach (double[] column in loadings)
        {
            double[] squares = sums.Of(column);
            Spans.Multiply(squares, squares, squares);
            Spans.MultiplyAdd(squares, 1, variances, variances);
        }

        return variances;
    }

    public override Func<ErrorDraw> Draws(DrawPlan plan)
    {
        StratifiedNormals normals = plan.Normals(loadings.Length);
        return () =>
        {
            double[] z = new double[loadings.Length];
            return (draw, errors) =>
            {
                normals.Fill(draw, z);
                Array.Clear(errors);
                for (int k = 0; k < z.Length; k++)
                {
                    Spans.MultiplyAdd(loadings[k], z[k], errors, errors);
                }
            };
        };
    }
}
