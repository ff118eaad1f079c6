namespace SaeFast.Estimators;

/// <summary>One coefficient of a regression.</summary>
public sealed class Coefficient
{
    internal Coefficient(string name, double estimate, double standardError) =>
        (Name, Estimate, StandardError) = (name, estimate, standardError);

    /// <summary>The name of its covariate.</summary>
    public string Name { get; }

    /// <summary>Its estimate.</summary>
    public double Estimate { get; }

    /// <summary>Its standard error: from the design for a survey-weighted fit, else from the model with its variances known.</summary>
    public double StandardError { get; }

    /// <summary>The coefficients of the regression's last solve, on the covariates' own scale.</summary>
    internal static ImmutableArray<Coefficient> Of(WeightedRegression regression, Covariates covariates) =>
        Of(regression.Basis, regression.Coefficients, regression.Inverse, covariates);

    /// <summary>The same from coefficients of a basis, and their covariance.</summary>
    internal static ImmutableArray<Coefficient> Of(
        OrthogonalBasis basis, ReadOnlySpan<double> ofBasis, ReadOnlySpan<double> theirCovariance, Covariates covariates)
    {
        int p = covariates.Names.Length;
        double[] estimates = new double[p], covariance = new double[p * p];
        basis.ToOriginal(ofBasis, estimates);
        basis.CovarianceToOriginal(theirCovariance, covariance);
        return [.. covariates.Names.Select((name, j) => new Coefficient(name, estimates[j], Math.Sqrt(covariance[(j * p) + j])))];
    }
}
