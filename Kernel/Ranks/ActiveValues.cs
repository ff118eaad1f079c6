using static SaeFast.Kernel.PanelRule;

namespace SaeFast.Kernel;

/// <summary>The random values that can fall in a panel. All others are surely below or above it.</summary>
internal sealed unsafe class ActiveValues(RankProblem problem) : IDisposable
{
    private readonly AlignedBuffer rows = new();
    private readonly int[] indices = new int[problem.Count];

    /// <summary>The values, ascending.</summary>
    public ReadOnlySpan<int> Indices => indices.AsSpan(0, Count);

    public int Count { get; private set; }

    /// <summary>The number of values that are surely below.</summary>
    public int Below { get; private set; }

    /// <summary>The least standard deviation among the active ones.</summary>
    public double Narrowest { get; private set; }

    /// <summary>
    /// For each value, a row of its chance of being below each node and then its density on [−1, 1]. An odd number of rows is made
    /// even with a value that is never below.
    /// </summary>
    public double* Rows => rows.Start;

    [MethodImpl(Simd.Hot)]
    public void Choose<V>(double left, double right)
        where V : unmanaged, ILanes<V>
    {
        (double[] means, double[] deviations, double reach) = (problem.Means, problem.Deviations, problem.Accuracy.Reach);
        double farthest = reach * problem.WidestDeviation, narrowest = double.MaxValue;
        int first = problem.CountBelow(left - farthest), count = 0, below = first;
        for (int i = first; i < means.Length && means[i] - farthest < right; i++)
        {
            double own = reach * deviations[i];
            if (means[i] + own <= left)
            {
                below++;
            }
            else if (means[i] - own < right)
            {
                indices[count++] = i;
                narrowest = double.MinNative(narrowest, deviations[i]);
            }
        }

        (Count, Below, Narrowest) = (count, below, narrowest);
        Evaluate<V>(problem, Indices, left, right, rows.Reserve((count + 1L) * Row));
        new Span<double>(Rows + ((long)count * Row), Row).Clear();
    }

    public void Dispose() => rows.Dispose();
}
