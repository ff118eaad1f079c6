namespace SaeFast.Estimators;

/// <summary>One stage of a sample. Each list has one element for each sampled unit.</summary>
/// <param name="Clusters">
/// Any number that names the unit's cluster, within its stratum or its cluster of the stage above. Without them the units themselves
/// are drawn.
/// </param>
/// <param name="Population">
/// The number of clusters that those were drawn from, or the share of them that was drawn if no value is above 1. Without it they count
/// as drawn with replacement.
/// </param>
public sealed record SamplingStage(IReadOnlyList<int>? Clusters = null, IReadOnlyList<double>? Population = null)
{
    /// <summary>For a later stage, names with more room than <see cref="Clusters"/> has.</summary>
    internal double[]? Labels { get; init; }
}
