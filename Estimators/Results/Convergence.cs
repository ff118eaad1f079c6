namespace SaeFast.Estimators;

/// <summary>A search's account of itself.</summary>
public sealed class Convergence
{
    internal Convergence(bool converged, int evaluations, bool onBoundary) =>
        (Converged, Evaluations, OnBoundary) = (converged, evaluations, onBoundary);

    /// <summary>Whether it stopped because it had met its tolerance.</summary>
    public bool Converged { get; }

    /// <summary>How many times it evaluated its criterion.</summary>
    public int Evaluations { get; }

    /// <summary>Whether the answer is at an end of its range, such as a variance of zero.</summary>
    public bool OnBoundary { get; }
}
