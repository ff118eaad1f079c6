using static System.Runtime.InteropServices.ImmutableCollectionsMarshal;

namespace SaeFast.Simulation;

/// <summary>One stage of a sample, with an element for each unit.</summary>
/// <param name="Psus">The index of the unit's PSU among those that it was drawn from.</param>
/// <param name="Population">The number of those, for the finite population correction.</param>
internal sealed record DrawnStage(int[] Psus, double[] Population);

/// <summary>The units that one draw chose.</summary>
public sealed class DrawnSample
{
    internal DrawnSample(int count, int stageCount, SinglePsuRule singlePsu)
    {
        (Rows, UnitWeights, Strata, SinglePsu) = (new int[count], new double[count], new int[count], singlePsu);
        Stages = [.. Enumerable.Range(0, stageCount).Select(_ => new DrawnStage(new int[count], new double[count]))];
    }

    /// <summary>Their indices in the frame.</summary>
    public ImmutableArray<int> Units => AsImmutableArray(Rows);

    /// <summary>The reciprocals of their chances.</summary>
    public ImmutableArray<double> Weights => AsImmutableArray(UnitWeights);

    /// <summary>How they were drawn, for the estimators.</summary>
    /// <exception cref="EstimationException">
    /// A stratum or a cluster has one PSU and the plan has no rule for that, or no unit responded.
    /// </exception>
    public SurveyDesign Design => field ??= Rows.Length > 0
        ? SurveyDesign.FromStages(Rows.Length, [.. Stages.Select(Described)], UnitWeights, Pairs?.Strata ?? Strata, SinglePsu)
        : throw new EstimationException(Problem.NoSample, "No unit responded.");

    internal int[] Rows { get; }

    internal double[] UnitWeights { get; }

    /// <summary>Each unit's index among the plan's pools. Where a first phase joins pools, it is that of the first.</summary>
    internal int[] Strata { get; }

    /// <summary>The finer strata of a spread sample.</summary>
    internal NeighbourPairs? Pairs { get; set; }

    /// <summary>The stages of the design, from the first down.</summary>
    internal DrawnStage[] Stages { get; set; }

    /// <summary>Each unit's index among its pool's PSUs. After a first phase, that of its PSU's first unit in the sample.</summary>
    internal int[] Psus => Stages[0].Psus;

    internal double[] PopulationPsus => Stages[0].Population;

    /// <summary>Whether the first stage's PSUs may hold several units.</summary>
    internal bool IsClustered { get; set; }

    /// <summary>Whether the last stage drew clusters, with all their units.</summary>
    internal bool HasWholeClusters { get; set; }

    /// <summary>The seed and the run that drew it.</summary>
    internal (long Seed, int Run) Origin { get; init; }

    /// <summary>The value in <see cref="Strata"/> of a pool's units.</summary>
    internal Func<int, int> StratumOfPool { get; set; } = pool => pool;

    internal SinglePsuRule SinglePsu { get; }

    /// <summary>The sampled units' values, out of a column of the frame.</summary>
    public T[] Take<T>(IReadOnlyList<T> column)
    {
        ArgumentNullException.ThrowIfNull(column);
        (T[] taken, T[]? array, int[] rows) = (new T[Rows.Length], column as T[], Rows);
        for (int k = 0; k < taken.Length; k++)
        {
            taken[k] = array is null ? column[rows[k]] : array[rows[k]];
        }

        return taken;
    }

    private SamplingStage Described(DrawnStage stage) => new(IsClustered ? stage.Psus : null, Pairs?.Population ?? stage.Population);
}
