using static System.Runtime.InteropServices.ImmutableCollectionsMarshal;

namespace SaeFast.Simulation;

/// <summary>The units that one draw chose.</summary>
public sealed class DrawnSample
{
    internal DrawnSample(int count, SinglePsuRule singlePsu) =>
        (Rows, UnitWeights, Strata, Psus, PopulationPsus, SinglePsu) =
            (new int[count], new double[count], new int[count], new int[count], new double[count], singlePsu);

    /// <summary>Their indices in the frame.</summary>
    public ImmutableArray<int> Units => AsImmutableArray(Rows);

    /// <summary>The reciprocals of their chances.</summary>
    public ImmutableArray<double> Weights => AsImmutableArray(UnitWeights);

    /// <summary>How they were drawn, for the estimators.</summary>
    /// <exception cref="EstimationException">A stratum has one PSU, and the plan has no rule for that.</exception>
    public SurveyDesign Design => field ??= new(Rows.Length, UnitWeights, Strata, IsClustered ? Psus : null, PopulationPsus, SinglePsu);

    internal int[] Rows { get; }

    internal double[] UnitWeights { get; }

    /// <summary>Each unit's index among the plan's pools. Where a first phase joins pools, it is that of the first.</summary>
    internal int[] Strata { get; }

    /// <summary>Each unit's index among its pool's PSUs. After a first phase, that of its PSU's first unit in the sample.</summary>
    internal int[] Psus { get; }

    internal double[] PopulationPsus { get; }

    internal bool IsClustered { get; set; }

    /// <summary>The value in <see cref="Strata"/> of a pool's units.</summary>
    internal Func<int, int> StratumOfPool { get; set; } = pool => pool;

    private SinglePsuRule SinglePsu { get; }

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
}
