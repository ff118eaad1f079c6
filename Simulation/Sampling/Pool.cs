namespace SaeFast.Simulation;

/// <summary>How a pool's PSUs are chosen with their chances.</summary>
internal enum Picking
{
    /// <summary>Whatever their order.</summary>
    Random,

    /// <summary>At equal steps, in their order.</summary>
    Systematic,

    /// <summary>By the least ratios of the odds of a random number to those of the chance (Rosén 1997).</summary>
    Pareto,

    /// <summary>By the least ratios of a random number to the chance (Ohlsson 1998).</summary>
    SequentialPoisson,

    /// <summary>So that the sample gives the totals of some variables.</summary>
    Cube,

    /// <summary>So that the sample is spread over some variables.</summary>
    Pivotal,
}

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

    public Picking Picking { get; init; }

    /// <summary>The frame's columns that the picking goes by: permanent random numbers, or what to balance on or to spread over.</summary>
    public double[][] Variables { get; init; } = [];

    public bool IsSpread => Picking is Picking.Pivotal or Picking.Systematic && Variables.Length > 0;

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

    private double[] AllChances => [.. Psus.Select((_, psu) => Chance(psu))];

    private double[][] OwnVariables => Array.ConvertAll(Variables, column => Array.ConvertAll(Psus, unit => column[unit]));

    private double[] CubeColumns => field ??= Cube.Columns(AllChances, OwnVariables);

    private PointTree Tree => field ??= new(OwnVariables);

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

    public int[] Choose(ref RandomStream stream) => Picking switch
    {
        Picking.Pareto or Picking.SequentialPoisson => Draws.Least(RankingValues(ref stream), Count),
        Picking.Cube or Picking.Pivotal when Count < Psus.Length => Settled(ref stream),
        _ when Chances is not null => Draws.Unequal(Chances, Count, shuffles: Picking == Picking.Random, ref stream),
        Picking.Systematic => Draws.Systematic(Psus.Length, Count, ref stream),
        _ => Draws.Simple(Psus.Length, Count, ref stream),
    };

    private int[] Settled(ref RandomStream stream)
    {
        double[] chances = AllChances;
        if (Picking == Picking.Cube)
        {
            Cube.Settle(chances, CubeColumns, ref stream);
        }
        else
        {
            LocalPivotal.Settle(chances, Tree, ref stream);
        }

        return [.. Enumerable.Range(0, chances.Length).Where(psu => chances[psu] > 0.5)];
    }

    private double[] RankingValues(ref RandomStream stream)
    {
        double[] values = new double[Psus.Length];
        for (int psu = 0; psu < values.Length; psu++)
        {
            double u = Variables is [double[] numbers] ? numbers[Psus[psu]] : stream.NextUniform();
            values[psu] = Chances?[psu] is not double chance ? u
                : Picking == Picking.Pareto ? u * (1 - chance) / (chance * (1 - u))
                : u / chance;
        }

        return values;
    }
}
