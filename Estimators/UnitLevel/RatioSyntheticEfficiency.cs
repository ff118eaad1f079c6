namespace SaeFast.Estimators;

/// <summary>
/// Ghangurde's (2016) approximate efficiencies: the BLUP's MSE over the ratio-synthetic estimator's variance, for one area and the rest.
/// </summary>
/// <remarks>
/// That variance is taken without area effects, and the MSE with them. So a value over 1 does not show the synthetic estimator
/// to be better. In each function the variance ratio is that between areas over that within them.
/// </remarks>
public static class RatioSyntheticEfficiency
{
    /// <summary>Equal unit variances and a lognormal covariate with σ = 1 (eq. 3.4, Table 1).</summary>
    public static double Lognormal(int sampleSize, int areaSampleSize, double varianceRatio) =>
        Terms(sampleSize, areaSampleSize, varianceRatio, Math.E, Math.E * (1 + varianceRatio));

    /// <summary>Unit variances in proportion to x², and a lognormal covariate with this μ and σ = 1 (eq. 3.5, Table 3).</summary>
    public static double LognormalWithUnequalVariances(int sampleSize, int areaSampleSize, double varianceRatio, double logMean) =>
        Terms(sampleSize, areaSampleSize, varianceRatio / Math.Exp(logMean - 0.5), 1, 1 + (varianceRatio * Math.Exp(1.5 - logMean)));

    /// <summary>A covariate of 1 in the sample. An inverse sampling fraction N/n of 1 gives Table 4, and one of 10 Table 2.</summary>
    public static double Constant(int sampleSize, int areaSampleSize, double varianceRatio, double inverseFraction) => Terms(
        sampleSize, areaSampleSize, varianceRatio, 1,
        Math.Pow(Guard.That(inverseFraction >= 1, inverseFraction, "at least 1", nameof(inverseFraction)), 2) * (1 + varianceRatio));

    private static double Terms(int sampleSize, int areaSampleSize, double varianceRatio, double moment, double factor)
    {
        Guard.That(areaSampleSize >= 1 && areaSampleSize < sampleSize, areaSampleSize, "a part of the sample", nameof(areaSampleSize));
        Guard.That(Guard.FaultOfAmount(varianceRatio) is null, varianceRatio, "0 or more", nameof(varianceRatio));
        double Weight(int n) => n * varianceRatio / (1 + (n * varianceRatio));
        (double r, double own, double rest) =
            ((double)sampleSize / areaSampleSize, Weight(areaSampleSize), Weight(sampleSize - areaSampleSize));
        return ((1 - own) * (1 - own) * r / (1 - (own / moment) + ((r - 1) * (1 - (rest / moment))))) + (own * own * r * factor);
    }
}
