using static SaeFast.Kernel.TinyMatrix;

namespace SaeFast.Estimators;

/// <summary>The MSE of a joint model, in its own units (Datta, Day and Basawa 1999).</summary>
/// <remarks>
/// With B = I − GW and C = XQX′, it is the diagonal of BG + B(C + 2ΣJₐᵦEₐWEᵦ − b)B′. Here Eₐ is the derivative of G in one of its
/// entries, J is the inverse information of those entries, and b is the bias of Ĝ. For x′β̂ alone it is that of G + C − 2GWC − b.
/// </remarks>
internal sealed class JointErrors
{
    private readonly JointLikelihood fit;
    private readonly int r, size;
    private readonly double[] uncertainty, bias;

    // For each area and outcome: the MSE of its best predictor, and that of x′β̂.
    private readonly (double Best, double Fixed)[][] errors;

    public JointErrors(JointLikelihood fit)
    {
        (this.fit, r) = (fit, fit.Data.Starts.Length);
        size = AreaBlock.ParameterCount(r);
        uncertainty = InverseInformation();
        bias = Bias();

        // The cell (k, l) of 2ΣJₐᵦEₐWEᵦ is this row's product with W.
        double[] RowOf(int outer) =>
            [.. Enumerable.Range(0, r * r).Select(inner => 2 * J(Cell(outer / r, inner / r), Cell(inner % r, outer % r)))];
        double[][] rows = [.. Enumerable.Range(0, r * r).Select(RowOf)];
        errors = [.. fit.Weights.Select((_, area) => InArea(area, rows))];
    }

    public double Mse(int area, int k, bool fixedOnly) => fixedOnly ? errors[area][k].Fixed : errors[area][k].Best;

    private (double Best, double Fixed)[] InArea(int area, double[][] rows)
    {
        (double[] w, double[] c, double[] gamma) = (fit.Weights[area], new double[r * r], new double[r]);
        fit.CovarianceOfMeans(area, c);
        double[] middle = [.. rows.Select((row, cell) => c[cell] + Spans.Dot(row, w) - bias[cell])];
        (double, double) OfOutcome(int k)
        {
            ReadOnlySpan<double> g = fit.Covariance.AsSpan(k * r, r);
            Product(w, g, r, gamma);
            double ofFixed = g[k] + c[Cell(k, k)] - (2 * Spans.Dot(gamma, c.AsSpan(k * r))) - bias[Cell(k, k)];

            // The outcome's row of B.
            double[] borrowed = [.. gamma.Select((share, l) => (l == k ? 1 : 0) - share)];
            return (Spans.Dot(borrowed, g) + SmallMatrix.Bilinear(borrowed, middle, borrowed), ofFixed);
        }

        return [.. Enumerable.Range(0, r).Select(OfOutcome)];
    }

    private int Cell(int row, int column) => (row * r) + column;

    private int Entry(int cell) => JointInformation.Entry(cell / r, cell % r);

    private double J(int cell, int other) => uncertainty[(Entry(cell) * size) + Entry(other)];

    /// <summary>Two outcomes that no area has together give their entry no information.</summary>
    private double[] InverseInformation()
    {
        double[] information = new JointInformation(fit.Weights, r).OfCovariance();
        double[] floors = [.. Enumerable.Range(0, size).Select(j => 1e-12 * information[(j * size) + j])];
        (double[] half, double[] inverse) = (Diagonal(size, 1), new double[size * size]);
        _ = Factor(information, floors);
        SolveLower(information, size, half);
        CrossProduct(half, half, size, inverse);
        return inverse;
    }

    /// <summary>J times the gradient of what the fit adds to the restricted log-likelihood (Datta and Lahiri 2000).</summary>
    private double[] Bias()
    {
        double[] gradient = new double[r * r];
        if (fit.VarianceFit == VarianceFit.Adjusted)
        {
            // That of log |G| is G⁻¹.
            fit.Covariance.CopyTo(gradient, 0);
            _ = SmallMatrix.TryInvert(gradient, new double[r], out _);
        }

        // That of ½ log |ΣX′WX| is −½ΣWCW.
        (double[] c, double[] half) = (new double[r * r], new double[r * r]);
        foreach (int area in fit.VarianceFit == VarianceFit.MaximumLikelihood ? fit.Data.Sampled : [])
        {
            fit.CovarianceOfMeans(area, c);
            Product(fit.Weights[area], c, r, half);
            AddProduct(half, fit.Weights[area], r, -0.5, gradient);
        }

        return [.. gradient.Select((_, cell) => gradient.Select((slope, other) => J(cell, other) * slope).Sum())];
    }
}
