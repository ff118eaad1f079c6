namespace SaeFast.Simulation;

/// <summary>PSUs of which a fixed number is drawn. It is a stratum of the sample's variance, or a cluster at a later stage.</summary>
/// <param name="Stratum">The frame's stratum that it is part of.</param>
/// <param name="Psus">The units; or, with clusters, the first unit of each.</param>
/// <param name="Count">How many are drawn.</param>
internal sealed record Pool(int Stratum, int[] Psus, int Count)
{
    /// <summary>The PSUs' chances, if they differ.</summary>
    public double[]? Chances { get; init; }

    /// <summary>What is drawn in each PSU, if they are clusters.</summary>
    public Pool[]? Below { get; init; }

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

    public IEnumerable<int> Units => Below?.SelectMany(pool => pool.Units) ?? Psus;

    /// <summary>A PSU's chance, given that of the cluster which this pool is.</summary>
    public double Chance(int psu, double above = 1) =>
        Chances is null ? above * Count / Psus.Length : above * Chances[psu];

    /// <summary>The chance of a unit in this PSU, in a plan of one or two stages.</summary>
    public double UnitChance(int psu) => Below?[psu].Chance(0, Chance(psu)) ?? Chance(psu);

    /// <summary>The reciprocal of <see cref="Chance"/>. Where that is a plain fraction, it is rounded only once.</summary>
    public double Weight(int psu, double above = 1) =>
        Chances is null && above == 1 ? (double)Psus.Length / Count : 1 / Chance(psu, above);

    /// <summary>Writes its units' chances at their places in the frame.</summary>
    public void WriteChances(double[] chances, double above = 1)
    {
        for (int psu = 0; psu < Psus.Length; psu++)
        {
            if (Below is null)
            {
                chances[Psus[psu]] = Chance(psu, above);
            }
            else
            {
                Below[psu].WriteChances(chances, Chance(psu, above));
            }
        }
    }

    public int[] Choose(ref RandomStream stream) => Chances is not null ? Draws.Unequal(Chances, Count, ref stream)
        : IsSystematic ? Draws.Systematic(Psus.Length, Count, ref stream)
        : Draws.Simple(Psus.Length, Count, ref stream);
}
