using static SaeFast.Kernel.PanelRule;

namespace SaeFast.Kernel;

/// <summary>The panels in which the <see cref="CountSeries"/> is accurate, from left to right, each with its sums.</summary>
/// <remarks>
/// The line is halved again and again. A random value joins the sums of the first cells that are narrow enough to follow it, which are
/// three or so, and a cell hands its sums down by interpolation. So the work is in proportion to the values, however they differ.
/// </remarks>
internal sealed unsafe class SeriesPanels : IDisposable
{
    // With so few values in reach the recursion is cheaper, and after so many halvings a cell's nodes run together.
    private const int MostForRecursion = 72, MostDepth = 40;

    private const int Length = CountSeries.Sums * Nodes, Batch = 32;

    // For the left half of a panel and then the right: row k holds the weights of node k at the half's nodes.
    private static readonly double* Halves = TabulateHalves();

    private readonly RankProblem problem;
    private readonly double[]? carried;
    private readonly AlignedBuffer sums = new(), rows = new();
    private readonly Stack<Cell> ahead = new();

    // The values that each cell on the way down is too wide for, one cell's after another's.
    private readonly List<int> waiting;

    public SeriesPanels(RankProblem problem, double[]? carried)
    {
        (this.problem, this.carried) = (problem, carried);
        waiting = new(4 * problem.Count);
        (double left, double right) = (0, 0);
        for (int i = 0; i < problem.Count; i++)
        {
            double reach = problem.Accuracy.Reach * problem.Deviations[i];
            (left, right) = (double.MinNative(left, problem.Means[i] - reach), double.MaxNative(right, problem.Means[i] + reach));
            waiting.Add(i);
        }

        sums.Reserve((MostDepth + 1) * Length);
        rows.Reserve(Batch * Row);
        ahead.Push(new(left, right, 0, false, 0, 0, 0, problem.Count));
    }

    /// <summary>The panel's left end, which is infinite when there are no more.</summary>
    public double Left { get; private set; }

    public double Right { get; private set; }

    /// <summary>The number of values that are not in the sums, since they are surely below the panel.</summary>
    public int Below { get; private set; }

    /// <summary>The number that are in the sums.</summary>
    public int Summed { get; private set; }

    public double* Sums { get; private set; }

    [MethodImpl(Simd.Hot)]
    public void MoveNext<V>()
        where V : unmanaged, ILanes<V>
    {
        RankAccuracy accuracy = problem.Accuracy;
        while (ahead.TryPop(out Cell parent))
        {
            if (!TryEnter<V>(parent, out Cell cell))
            {
                continue;
            }

            if (cell.FirstWaiting == cell.EndWaiting)
            {
                (double most, double least) = CountSeries.Error(Sums);
                bool isNarrow = CountSeries.Deviations(Sums) <= accuracy.MostDeviations;
                if (isNarrow && most <= accuracy.SeriesError)
                {
                    (Left, Right, Below, Summed) = (cell.Left, cell.Right, cell.Below, cell.Summed);
                    return;
                }

                if (isNarrow || least > accuracy.SeriesError)
                {
                    continue;
                }
            }

            if (cell.Depth < MostDepth)
            {
                double middle = (cell.Left + cell.Right) / 2;
                ahead.Push(cell with { Left = middle, Depth = cell.Depth + 1, IsRight = true });
                ahead.Push(cell with { Right = middle, Depth = cell.Depth + 1, IsRight = false });
            }
        }

        Left = Right = double.PositiveInfinity;
    }

    public void Dispose()
    {
        sums.Dispose();
        rows.Dispose();
    }

    /// <summary>Writes the sums at the nodes of one half of their panel.</summary>
    [MethodImpl(Simd.Hot)]
    private static void Halve<V>(double* whole, double* weights, double* half)
        where V : unmanaged, ILanes<V>
    {
        const int Third = Simd.WidestCount;
        for (int sum = 0; sum < CountSeries.Sums; sum++, whole += Nodes, half += Nodes)
        {
            V scale = sum < CountSeries.FirstDensity ? 1 : 0.5;
            for (int lane = 0; lane < Third; lane += V.Count)
            {
                V a = 0.0, b = 0.0, c = 0.0, d = 0.0, e = 0.0, f = 0.0;
                double* row = weights + lane;
                for (int k = 0; k < Nodes; k += 2, row += Row)
                {
                    V first = whole[k], second = whole[k + 1];
                    a = V.MultiplyAdd(first, *(V*)row, a);
                    b = V.MultiplyAdd(first, *(V*)(row + Third), b);
                    c = V.MultiplyAdd(first, *(V*)(row + (2 * Third)), c);
                    d = V.MultiplyAdd(second, *(V*)(row + (3 * Third)), d);
                    e = V.MultiplyAdd(second, *(V*)(row + (4 * Third)), e);
                    f = V.MultiplyAdd(second, *(V*)(row + (5 * Third)), f);
                }

                *(V*)(half + lane) = (a + d) * scale;
                *(V*)(half + lane + Third) = (b + e) * scale;
                *(V*)(half + lane + (2 * Third)) = (c + f) * scale;
            }
        }
    }

    private static double* TabulateHalves()
    {
        // The table lives as long as the process.
        double* table = new AlignedBuffer().Reserve((2 * Nodes * Nodes) + Row), weights = table + (2 * Nodes * Nodes);
        for (int at = 0; at < 2 * Nodes; at++)
        {
            (int half, int n) = Math.DivRem(at, Nodes);
            Weights<Scalar>(half + Fractions[n] - 1, weights);
            for (int k = 0; k < Nodes; k++)
            {
                table[(((half * Nodes) + k) * Nodes) + n] = weights[k];
            }
        }

        return table;
    }

    /// <summary>Sorts out the values that wait, and makes the cell's sums. False if too few values are in its reach.</summary>
    /// <param name="given">The cell, with the values as the cell above has left them.</param>
    /// <param name="cell">The cell with its own.</param>
    [MethodImpl(Simd.Hot)]
    private bool TryEnter<V>(in Cell given, out Cell cell)
        where V : unmanaged, ILanes<V>
    {
        // Those that still wait go after the ones of the cell above, and those that join now go to the far end.
        int count = given.EndWaiting - given.FirstWaiting;
        CollectionsMarshal.SetCount(waiting, given.EndWaiting + count);
        Span<int> all = CollectionsMarshal.AsSpan(waiting);
        (int end, int joining, int below) = (given.EndWaiting, all.Length, given.Below);
        (double[] means, double[] deviations) = (problem.Means, problem.Deviations);
        (double left, double right, double reach) = (given.Left, given.Right, problem.Accuracy.Reach);
        double narrowest = (right - left) / problem.Accuracy.MostDeviations;
        foreach (int i in all[given.FirstWaiting..given.EndWaiting])
        {
            if (means[i] + (reach * deviations[i]) <= left)
            {
                below++;
            }
            else if (means[i] - (reach * deviations[i]) < right)
            {
                all[deviations[i] < narrowest ? end++ : --joining] = i;
            }
        }

        int summed = given.Summed + all.Length - joining;
        cell = given with { Below = below, Summed = summed, FirstWaiting = given.EndWaiting, EndWaiting = end };
        if (summed + end - given.EndWaiting <= MostForRecursion)
        {
            return false;
        }

        double* own = Sums = sums.Start + (given.Depth * Length);
        if (given.Summed == 0)
        {
            new Span<double>(own, Length).Clear();
        }
        else
        {
            Halve<V>(own - Length, Halves + (given.IsRight ? Nodes * Nodes : 0), own);
        }

        for (; joining < all.Length; joining += Batch)
        {
            Add<V>(all.Slice(joining, Math.Min(Batch, all.Length - joining)), left, right);
        }

        return true;
    }

    [MethodImpl(Simd.Hot)]
    private void Add<V>(ReadOnlySpan<int> values, double left, double right)
        where V : unmanaged, ILanes<V>
    {
        double* row = rows.Start, own = Sums;
        Evaluate<V>(problem, values, left, right, row);
        foreach (int i in values)
        {
            CountSeries.Add<V>(row, carried is null ? 0 : carried[i], own);
            row += Row;
        }
    }

    private readonly record struct Cell(
        double Left, double Right, int Depth, bool IsRight, int Below, int Summed, int FirstWaiting, int EndWaiting);
}
