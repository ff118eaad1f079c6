namespace SaeFast.Estimators;

/// <summary>How a survey's R replicate weights were made, which sets the scale of their squared deviations.</summary>
public enum ReplicateType
{
    /// <summary>A bootstrap: 1/R.</summary>
    Bootstrap,

    /// <summary>The jackknife that leaves out one PSU: (R − 1)/R.</summary>
    Jackknife,

    /// <summary>The stratified jackknife: 1, times each replicate's own (n − 1)/n.</summary>
    StratifiedJackknife,

    /// <summary>Balanced repeated replication: 1/R.</summary>
    Balanced,

    /// <summary>Fay's method, whose factors are K and 2 − K: 1/(R(1 − K)²).</summary>
    Fay,

    /// <summary>Successive differences: 4/R.</summary>
    SuccessiveDifferences,
}

/// <summary>What the replicates' estimates are measured from.</summary>
public enum ReplicateCenter
{
    /// <summary>The whole sample's estimate.</summary>
    Full,

    /// <summary>Their own mean.</summary>
    Mean,
}
