using static SaeFast.Estimators.SpaceTimeParameters;

namespace SaeFast.Estimators;

/// <summary>The areas and periods as a full grid of cells, an area's periods side by side, with how their effects are linked.</summary>
internal sealed class Lattice
{
    private readonly EffectStructure structure;

    /// <param name="structure">The neighbours and the periods.</param>
    /// <param name="count">The number of the data's areas.</param>
    /// <param name="groups">The group of each of those, if they are sub-areas.</param>
    public Lattice(EffectStructure structure, int count, IReadOnlyList<int>? groups = null)
    {
        this.structure = structure;
        Panel = structure.Panel ?? new([.. Enumerable.Range(0, count)], new int[count]);
        ArgumentOutOfRangeException.ThrowIfNotEqual(Panel.Areas.Length, count, nameof(Panel));
        int areas = Panel.Areas.Max() + 1;
        Graph = new(areas, structure.Neighbours, groups is null ? [] : GroupsOfAreas(Guard.Copy(groups, count), areas));
        Work = Graph.Pattern.FactorCount + ((long)areas * Periods * Periods);
        AreaGraph.RequireRoom(Work);
        Cells = [.. Panel.Areas.Zip(Panel.Periods, (area, period) => (area * Periods) + period)];
    }

    public Panel Panel { get; }

    public AreaGraph Graph { get; }

    public int Areas => Graph.Areas;

    public int Periods => Panel.Times.Length;

    public int CellCount => Areas * Periods;

    /// <summary>The numbers that one solve reads.</summary>
    public long Work { get; }

    /// <summary>The cell of each of the data's areas.</summary>
    public int[] Cells { get; }

    /// <summary>For each of those, its own in the period before. Null without periods.</summary>
    public int[]? Earlier => structure.Panel?.Earlier;

    /// <summary>Whether each period has a coefficient.</summary>
    public bool HasPeriodMeans => Periods > 1 && structure.PeriodEffects != PeriodEffects.Autoregressive;

    /// <summary>For one area after another, the correlation matrix of its periods' sampling errors. Null if they are independent.</summary>
    public double[]? SamplingCorrelations { get; private set; }

    /// <summary>The same cells, with the correlations that the panel gives or that a survey shows.</summary>
    public Lattice WithCorrelationsOf(AreaSamples? samples)
    {
        if (structure.Panel is null || PeriodCorrelations.Of(samples, Panel) is not double[] rows)
        {
            return this;
        }

        (Lattice other, int t) = ((Lattice)MemberwiseClone(), Periods);
        other.SamplingCorrelations = new double[CellCount * t];
        for (int i = 0; i < Cells.Length; i++)
        {
            rows.AsSpan(i * t, t).CopyTo(other.SamplingCorrelations.AsSpan(Cells[i] * t));
        }

        for (int cell = 0; cell < CellCount; cell++)
        {
            other.SamplingCorrelations[(cell * t) + (cell % t)] = 1;
        }

        return other;
    }

    /// <summary>The data's values in their cells.</summary>
    public double[] Spread(ReadOnlySpan<double> values, double elsewhere = 0)
    {
        double[] grid = new double[CellCount];
        Array.Fill(grid, elsewhere);
        for (int i = 0; i < Cells.Length; i++)
        {
            grid[Cells[i]] = values[i];
        }

        return grid;
    }

    /// <summary>Some whole columns of the data's areas, in their cells.</summary>
    public double[][] SpreadColumns(ReadOnlySpan<double> columns, int count)
    {
        double[][] grids = new double[count][];
        for (int j = 0; j < count; j++)
        {
            grids[j] = Spread(columns[(j * Cells.Length)..]);
        }

        return grids;
    }

    /// <summary>Writes G, the covariance of the effects of one area's periods.</summary>
    public void Serial(double[] parameters, double[] covariance)
    {
        (double variance, double phi, int t) = (parameters[PeriodVariance], parameters[TemporalCorrelation], Periods);
        double Gap(int a, int b) => Math.Abs((double)Panel.Times[a] - Panel.Times[b]);
        if (structure.PeriodEffects != PeriodEffects.RandomWalk)
        {
            for (int at = 0; at < t * t; at++)
            {
                covariance[at] = variance / (1 - (phi * phi)) * Math.Pow(phi, Gap(at / t, at % t));
            }

            return;
        }

        // A walk less its mean over the periods: minus half the variogram σ²·|s − t|, centred in its rows and columns.
        double[] means = [.. Enumerable.Range(0, t).Select(a => Enumerable.Range(0, t).Average(b => Gap(a, b)))];
        double overall = means.Average();
        for (int at = 0; at < t * t; at++)
        {
            covariance[at] = variance * (means[at / t] + means[at % t] - overall - Gap(at / t, at % t)) / 2;
        }
    }

    /// <summary>The parameters that the data can tell apart.</summary>
    /// <param name="isSampled">Tells whether one of the data's areas has a sample.</param>
    /// <param name="findings">Gets a warning of each part of the model that has to be left out.</param>
    public int[] Free(Func<int, bool> isSampled, List<Finding> findings)
    {
        void Warn(string message) => findings.Add(new(Problem.Substitution, message));
        KeyValuePair<int, int>[] periods = [.. Panel.Areas.Where((_, i) => isSampled(i)).CountBy(area => area)];
        int wanted = structure.Panel is null ? 1 : structure.PeriodEffects switch
        {
            PeriodEffects.Fixed => 1,
            PeriodEffects.RandomWalk => 2,
            _ => 3,
        };
        int longest = Math.Min(wanted, periods.Max(area => area.Value));
        if (longest < wanted)
        {
            Warn(longest == 2
                ? "No area has three sampled periods, so the temporal correlation is taken to be 0."
                : "No area has two sampled periods, so the model has no effects of periods.");
        }

        if (structure.Neighbours is not null && !Graph.HasLinks)
        {
            Warn("No area has a neighbour, so the area effects are independent.");
        }

        int groups = Graph.GroupCount == 0 ? 0 : periods.DistinctBy(area => Graph.Groups[area.Key]).Count();
        bool hasGroups = groups > 1 && groups < periods.Length;
        if (Graph.GroupCount > 0 && !hasGroups)
        {
            Warn(groups == 1
                ? "All sampled areas are in one group, whose effect cannot be told from the mean, so the groups have no effects."
                : "No group has two sampled areas, so its effect cannot be told from its area's, and the groups have no effects.");
        }

        bool[] isFree = [true, Graph.HasLinks, longest >= 2, longest >= 3, hasGroups];
        return [.. Enumerable.Range(0, ParameterCount).Where(k => isFree[k])];
    }

    /// <summary>Names the areas that have no neighbour, where others have.</summary>
    public void WarnOfIslands(Estimation run)
    {
        HashSet<int> linked = [.. structure.Neighbours?.Links.Select(link => link.Area) ?? []];
        HashSet<int> named = [];
        run.Flag(i => linked.Count > 0 && !linked.Contains(Panel.Areas[i]) && named.Add(Panel.Areas[i]), AreaNotes.None, Problem.Island,
            "no neighbour is given, so the model treats the area as an island.");
    }

    /// <summary>Each area's group, numbered without gaps.</summary>
    private int[] GroupsOfAreas(int[] groups, int areas)
    {
        int[] distinct = [.. groups.Distinct().Order()];
        int[] ofAreas = new int[areas];
        int[] ranks = Array.ConvertAll(groups, group => Array.BinarySearch(distinct, group));
        for (int i = 0; i < ranks.Length; i++)
        {
            ofAreas[Panel.Areas[i]] = ranks[i];
        }

        return Enumerable.Range(0, ranks.Length).FirstOrDefault(i => ofAreas[Panel.Areas[i]] != ranks[i], -1) is int moved and >= 0
            ? throw new EstimationException(Problem.BadGroup, "An area must be in the same group in all its periods.") { Area = moved }
            : ofAreas;
    }
}
