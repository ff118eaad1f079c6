namespace SaeFast.Estimators;

/// <summary>One thread's buffers, each as long as the largest area. Most runs need only a few, so they are made on first use.</summary>
internal sealed class CensusRoom
{
    private readonly int length;
    private double[] normals = [];

    public CensusRoom(int length)
    {
        this.length = length;
        double[]? column = null, sizes = null;
        ForColumn = () => column ??= new double[length];
        ForSizes = () => sizes ??= new double[length];
    }

    /// <summary>Gives room for a column of an area that is not held in memory.</summary>
    public Func<double[]> ForColumn { get; }

    /// <summary>The same for its households' sizes.</summary>
    public Func<double[]> ForSizes { get; }

    public double[] Means => field ??= new double[length];

    public double[] Deviations => field ??= new double[length];

    public double[] SortedWeights => field ??= new double[length];

    public int[] Order => field ??= new int[length];

    public BucketSort Sorter => field ??= new(length);

    public IncomeHistogram Histogram => field ??= new();

    /// <summary>Room for at least so many normal draws, in whole blocks. What it holds stays until a call asks for more.</summary>
    public Span<double> Values(int count)
    {
        int needed = NormalDraws.BufferLength(count);
        normals = normals.Length >= needed ? normals : new double[Math.Max(needed, NormalDraws.BufferLength(length))];
        return normals.AsSpan(0, needed);
    }
}
