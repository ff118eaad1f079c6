namespace SaeFast.Estimators;

/// <summary>What is published of one level: the areas, or one set of their groups.</summary>
/// <param name="Values">The estimates, on the results' scale.</param>
/// <param name="Weights">The shares of the own data.</param>
/// <param name="Notes">The notes.</param>
internal sealed record PublishedLevel(Figures Values, double[] Weights, AreaNotes[] Notes)
{
    /// <summary>Those of a design-based variance.</summary>
    public double[]? DegreesOfFreedom { get; init; }

    public Figures? Changes { get; init; }

    public RankedAreas? Ranks { get; init; }

    public double[]? Exceedances { get; init; }

    public ImmutableArray<AreaEstimates> Groups { get; init; } = [];
}
