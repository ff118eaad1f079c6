namespace SaeFast.Estimators;

/// <summary>The results of <see cref="FayHerriot"/>.</summary>
public sealed class FayHerriotFit : AreaEstimates
{
    internal const string AreaVarianceName = "area_variance", LogLikelihoodName = "log_likelihood";

    internal FayHerriotFit(Estimation run)
        : base(run)
    {
    }

    /// <summary>Â, the estimated variance of the area effects, on the scale of the model.</summary>
    public double AreaVariance => Parameters[AreaVarianceName];

    /// <summary>The log-likelihood at Â: the restricted one for the REML and adjusted fits, else the full one.</summary>
    public double LogLikelihood => Parameters[LogLikelihoodName];
}
