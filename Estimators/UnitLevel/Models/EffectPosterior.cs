namespace SaeFast.Estimators;

/// <summary>The normal distribution of a linear model's random intercepts given the sample, with the parameters known.</summary>
/// <param name="Beta">β̂, in the model's basis.</param>
/// <param name="UnitVariance">σ²ₑ.</param>
/// <param name="Means">Each area's û.</param>
/// <param name="Variances">The variance of its u about that.</param>
internal sealed record EffectPosterior(double[] Beta, double UnitVariance, double[] Means, double[] Variances)
{
    /// <summary>Null if the model has no effects of clusters.</summary>
    public ClusterPosterior? Clusters { get; init; }

    /// <summary>Each unit's variance over σ²ₑ. Null if that is 1 for all.</summary>
    public VarianceFunction? UnitVariances { get; init; }

    /// <summary>The distribution of a unit's error over its deviation. Null if it is normal.</summary>
    public ResidualDistribution? Residuals { get; init; }

    /// <summary>The variance of a unit's effects together: Var(u), or in a cluster kσ²c + k²Var(u).</summary>
    public double VarianceOf(int area, int cluster) =>
        Clusters?.Rests[cluster] is double k ? (k * Clusters.Variance) + (k * k * Variances[area]) : Variances[area];

    /// <summary>The same for a unit of the sample.</summary>
    public double VarianceOf(UnitSample sample, int unit) =>
        VarianceOf(sample.Outcomes[0].Areas[unit], sample.Clusters?.OfUnits[unit] ?? 0);
}

/// <summary>
/// The same for the sampled clusters. If its area's effect is û + d, a cluster's two effects add up to û + ĉ + kd, with the
/// variance kσ²c. A cluster with no sample has ĉ = 0 and k = 1.
/// </summary>
/// <param name="Variance">σ²c.</param>
/// <param name="Means">Each cluster's ĉ.</param>
/// <param name="Rests">Its k = 1/(1 + nσ²c/σ²ₑ).</param>
internal sealed record ClusterPosterior(double Variance, double[] Means, double[] Rests);
