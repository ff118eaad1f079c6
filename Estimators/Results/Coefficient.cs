namespace SaeFast.Estimators;

/// <summary>One coefficient of a regression.</summary>
public sealed class Coefficient
{
    private Coefficient(string name, double estimate, double standardError) =>
        (Name, Estimate, StandardError) = (name, estimate, standardError);

    /// <summary>The name of its covariate.</summary>
    public string Name { get; }

    /// <summary>Its estimate.</summary>
    public double Estimate { get; }

    /// <summary>Its standard error under the model, with the variances taken as known.</summary>
    public double StandardError { get; }

    /// <summary>The coefficients of the regression's last solve, on the covariates' own scale.</summary>
    internal static ImmutableArray<Coefficient> Of(WeightedRegression regression, Covariates covariates)
    {
        int p = covariates.Names.Length;
        double[] estimates = new double[p], covariance = new double[p * p];
        regression.Basis.ToOriginal(regression.Coefficients, estimates);
        regression.Basis.CovarianceToOriginal(regression.Inverse, covariance);
        return [.. covariates.Names.Select((name, j) => new Coefficient(name, estimates[j], Math.Sqrt(covariance[(j * p) + j])))];
    }
}
