namespace SaeFast.Simulation;

/// <summary>PSUs of which a fixed number is drawn. It is one stratum of the sample's variance.</summary>
/// <param name="Stratum">The frame's stratum that it is part of.</param>
/// <param name="Psus">The units; or, with clusters, the first unit of each.</param>
/// <param name="Count">How many are drawn.</param>
internal sealed record Pool(int Stratum, int[] Psus, int Count)
{
    /// <summary>The PSUs' chances, if they differ.</summary>
    public double[]? Chances { get; init; }

    /// <summary>Each PSU's units, if they are clusters.</summary>
    public int[][]? Clusters { get; init; }

    /// <summary>The most units that are drawn in a cluster.</summary>
    public int PerCluster { get; init; } = 1;

    public bool IsSystematic { get; init; }

    /// <summary>Whether it is split off from its stratum, as the units of certain choice or as one cluster of certain choice.</summary>
    public bool IsCertain { get; init; }

    /// <summary>
    /// The population count that gives the right finite population correction. The sampled share is taken as the mean chance of the
    /// sampled units. For two stages that is right if clusters are no more alike than other units, and else errs on the safe side.
    /// </summary>
    public double PopulationPsus => field > 0 ? field : field = Chances is null
        ? Psus.Length
        : Count * (Count / Enumerable.Range(0, Psus.Length).Sum(psu => Chances[psu] * UnitChance(psu)));

    public IEnumerable<int> Units => Clusters?.SelectMany(units => units) ?? Psus;

    public int TakenFrom(int psu) => Math.Min(PerCluster, Clusters?[psu].Length ?? 1);

    public double UnitChance(int psu) => Clusters is not null ? Chances![psu] * TakenFrom(psu) / Clusters[psu].Length
        : Chances?[psu] ?? (double)Count / Psus.Length;

    public double Weight(int psu) => Chances is null ? (double)Psus.Length / Count : 1 / UnitChance(psu);

    public int[] Choose(ref RandomStream stream) => Chances is not null ? Draws.Unequal(Chances, Count, ref stream)
        : IsSystematic ? Draws.Systematic(Psus.Length, Count, ref stream)
        : Draws.Simple(Psus.Length, Count, ref stream);
}
