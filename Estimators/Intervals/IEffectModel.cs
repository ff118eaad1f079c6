namespace SaeFast.Estimators;

/// <summary>A linear model of normal data whose effects have a known shape, and a variance A that is to be integrated out.</summary>
internal interface IEffectModel
{
    /// <summary>Moves to a value of A, and returns the restricted log-likelihood there, less a constant.</summary>
    double LogLikelihood(double variance);

    /// <summary>Writes the posterior mean and variance of each area's x′β + u at that A.</summary>
    void Moments(double[] means, double[] variances);

    /// <summary>Whether its effects link the periods of an area.</summary>
    bool LinksPeriods { get; }

    /// <summary>The posterior covariance of those at that A.</summary>
    ErrorCovariance Covariance();
}

/// <summary>Makes one from a regression's columns, the data, and the data's variances about x′β + u.</summary>
internal delegate IEffectModel EffectModelOf(OrthogonalBasis basis, double[] y, double[] variances);

/// <summary>The model with independent effects.</summary>
internal sealed class IndependentEffects(OrthogonalBasis basis, double[] y, double[] noise) : IEffectModel
{
    private readonly WeightedRegression regression = new(basis);
    private readonly double[] weights = new double[y.Length], residuals = new double[y.Length];
    private double effects;

    public bool LinksPeriods => false;

    public ErrorCovariance Covariance() => CoefficientCovariance.OfIndependentEffects(basis, regression.Inverse, noise, effects);

    public double LogLikelihood(double variance)
    {
        Spans.Reciprocal(noise, effects = variance, weights);
        if (!regression.TryFit(weights, y))
        {
            return double.NaN;
        }

        regression.Residuals(y, residuals);
        return (Spans.SumOfLogs(weights) - regression.LogDeterminant - Spans.Dot(weights, residuals, residuals)) / 2;
    }

    public void Moments(double[] means, double[] variances)
    {
        regression.QuadraticForms(regression.Inverse, variances);
        for (int i = 0; i < y.Length; i++)
        {
            // With γ = A/(A + ψ), the variance is (1 − γ)A + (1 − γ)²x′Qx.
            double borrowed = weights[i] > 0 ? noise[i] * weights[i] : 1;
            means[i] = y[i] - (borrowed * residuals[i]);
            variances[i] = borrowed * (effects + (borrowed * variances[i]));
        }
    }
}
