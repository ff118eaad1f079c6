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

    public Solution WithoutLocalEffects() => this with { Effects = Effects with { Local = new double[Effects.Local.Length] } };
}

/// <summary>A workspace that fits one model to any answers and weights. Both are given for each outcome.</summary>
internal abstract class ModelSolver(UnitSample sample)
{
    protected UnitSample Sample => sample;

    public static ModelSolver Of(UnitSample sample, Work work) =>
        sample.IsLinear ? new LinearSolver(sample, work) : new LogisticSolver(sample, work);

    /// <summary>The fit, or null if the weights leave the common coefficients undetermined.</summary>
    /// <param name="answers">The answers.</param>
    /// <param name="weights">The weights. In a mixed model they count copies of the units.</param>
    /// <param name="start">A fit to start from.</param>
    /// <param name="keepsVariances">Whether the start's variances are kept, so that only the coefficients are fitted.</param>
    public abstract Solution? Solve(double[][] answers, double[][] weights, Solution? start, bool keepsVariances);

    /// <summary>After a fit: how each area's coefficients fall as β rises, in a matrix of local by common coefficients.</summary>
    public abstract void Absorption(int area, Span<double> matrix);
}
