using static SaeFast.Kernel.TinyMatrix;

namespace SaeFast.Estimators;

/// <summary>The regression of y, with the variances ψ + A, with its coefficients c integrated out. Their posterior is normal.</summary>
/// <param name="columns">One whole column after another.</param>
/// <param name="size">The number of columns.</param>
/// <param name="prior">Normal priors of the first coefficients.</param>
/// <param name="firstShrunk">From this coefficient on, the prior has the factor exp(−b·c²/A).</param>
/// <param name="ridges">Each of those ones' b. They are not copied, and may change between fits.</param>
internal sealed class CollapsedRegression(double[] columns, int size, PriorRows prior, int firstShrunk, double[] ridges)
{
    private readonly double[] moments = new double[(size + 1) * (size + 1)], factor = new double[size * size], half = new double[size];
    private readonly double[] floors = new double[size], residuals = new double[columns.Length / size];

    /// <summary>1/(ψ + A).</summary>
    public double[] Weights { get; } = new double[columns.Length / size];

    /// <summary>The posterior mean of c.</summary>
    public double[] Centre { get; } = new double[size];

    /// <summary>The log of the marginal likelihood of A, less a constant. It is NaN if c is undetermined.</summary>
    public double Fit(double[] variances, double[] y, double variance)
    {
        Spans.Reciprocal(variances, variance, Weights);
        CrossProducts.Bordered(columns, size, y, Weights, moments);
        for (int j = 0; j < size; j++)
        {
            moments.AsSpan(j * (size + 1), size).CopyTo(factor.AsSpan(j * size));
            factor[(j * size) + j] += j >= firstShrunk ? 2 * ridges[j - firstShrunk] / variance : 0;
            half[j] = moments[(j * (size + 1)) + size];
            for (int k = 0; j < firstShrunk && k < prior.Rows.Length; k++)
            {
                Spans.MultiplyAdd(prior.Rows[k], prior.Rows[k][j], factor.AsSpan(j * size), factor.AsSpan(j * size));
                half[j] += prior.Rows[k][j] * prior.Targets[k];
            }
        }

        if (Factor(factor, floors) < size)
        {
            return double.NaN;
        }

        SolveLower(factor, size, half);
        Coefficients(floors, Centre);
        Predict(Centre, residuals);
        Spans.MultiplyAdd(y, -1, residuals, residuals);
        double deviance = Spans.Dot(Weights, residuals, residuals) - Spans.SumOfLogs(Weights);
        for (int j = 0; j < size; j++)
        {
            double shrinkage = j >= firstShrunk ? 2 * ridges[j - firstShrunk] * Centre[j] * Centre[j] / variance : 0;
            deviance += (2 * Math.Log(factor[(j * size) + j])) + shrinkage;
        }

        for (int k = 0; k < prior.Rows.Length; k++)
        {
            deviance += Math.Pow(Spans.Dot(prior.Rows[k], Centre) - prior.Targets[k], 2);
        }

        return -deviance / 2;
    }

    /// <summary>Turns standard normal values into a draw of c.</summary>
    public void Coefficients(ReadOnlySpan<double> standard, Span<double> coefficients)
    {
        Spans.MultiplyAdd(half, 1, standard, coefficients);
        SolveUpper(factor, coefficients[..size]);
    }

    /// <summary>The reverse.</summary>
    public void Standardise(ReadOnlySpan<double> coefficients, Span<double> standard)
    {
        CrossProduct(factor, coefficients, size, standard);
        Spans.MultiplyAdd(half, -1, standard, standard);
    }

    public void Predict(ReadOnlySpan<double> coefficients, Span<double> means)
    {
        means.Clear();
        for (int j = 0; j < size; j++)
        {
            Spans.MultiplyAdd(columns.AsSpan(j * means.Length, means.Length), coefficients[j], means, means);
        }
    }

    /// <summary>The posterior covariance of c.</summary>
    public double[] Covariance()
    {
        double[] inverse = Diagonal(size, 1), covariance = new double[size * size];
        SolveLower(factor, size, inverse);
        CrossProduct(inverse, inverse, size, covariance);
        return covariance;
    }
}
