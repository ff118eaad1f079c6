namespace SaeFast.Estimators;

/// <summary>A fitted model, in its bases.</summary>
/// <param name="Effects">The coefficients.</param>
/// <param name="Root">Λ, lower triangular. The random effects' covariance is ΛΛ′ times <paramref name="UnitVariance"/>.</param>
/// <param name="UnitVariance">σ²ₑ in a linear model, and else 1.</param>
/// <param name="InverseInformation">The inverse of β's information, over <paramref name="UnitVariance"/>.</param>
/// <param name="LogLikelihood">The criterion at its maximum.</param>
/// <param name="Convergence">How the search ended.</param>
internal sealed record Solution(
    Effects Effects, double[] Root, double UnitVariance, double[] InverseInformation, double LogLikelihood, Convergence Convergence)
{
    /// <summary>Whether the coefficients run off to infinity.</summary>
    public bool IsSeparated { get; init; }

    /// <summary>With fixed area effects, the areas whose samples do not determine theirs.</summary>
    public bool[]? Undetermined { get; init; }

    /// <summary>In a weighted mixed model, how often each group counted.</summary>
    public Copies? Copies { get; init; }

    /// <summary>What each unit's variance is, over <see cref="UnitVariance"/>. Null if that is 1 for all.</summary>
    public VarianceFunction? Variances { get; init; }

    /// <summary>The regression alone, with the periods' coefficients. A logistic one is still averaged over the clusters.</summary>
    public Solution WithoutLocalEffects() =>
        this with { Effects = Effects with { Local = Effects.Link?.Trend ?? new double[Effects.Local.Length], OfClusters = [] } };
}
