namespace SaeFast.Estimators;

/// <summary>A stratum's part in the variance: Factor × Σ(z − z̄)² over its PSUs' totals z. At a later stage it is a cluster.</summary>
/// <param name="FirstPsu">The index of its first PSU. The others follow.</param>
/// <param name="PsuCount">The number of sampled PSUs, n.</param>
/// <param name="Fraction">The share f of its PSUs that was sampled, or 0 if that is not known.</param>
/// <param name="Factor">
/// (1 − f)·n/(n − 1), times the fractions of the stages above. With one PSU, n/(n − 1) is 1 if that is centred and else 0.
/// </param>
internal readonly record struct Stratum(int FirstPsu, int PsuCount, double Fraction, double Factor)
{
    /// <summary>What turns the sum of the PSUs' totals into the centre that they are measured from. A lone PSU has another.</summary>
    public double Centring => PsuCount > 1 ? 1.0 / PsuCount : 0;

    /// <summary>For a lone PSU, what turns the whole sample's total into its centre. Else 0.</summary>
    public double LoneCentring { get; init; }

    /// <summary>Whether its PSUs are units with no code, which so stand in the order of the rows.</summary>
    public bool AreUnnamed { get; init; }

    /// <summary>The variance, for each unit of Σ(z − z̄)²·n/(n − 1), that a bootstrap has to add to that of the stages above.</summary>
    public double Spread { get; init; }
}
