namespace SaeFast.Kernel;

/// <summary>Where the boundaries between strata may lie.</summary>
/// <param name="Lows">The first cut of each cell. Cells are ranges of cuts, in order and apart, and hold neither end of the frame.</param>
/// <param name="Highs">The last cut of each cell.</param>
/// <param name="First">For each boundary, the first cell that it may lie in.</param>
/// <param name="Last">The last such cell.</param>
internal sealed record CutCells(int[] Lows, int[] Highs, int[] First, int[] Last);

/// <summary>Dynamic programming over boundaries, for the least sum of <see cref="StratumCost"/>.</summary>
/// <remarks>
/// The units inside a boundary's cell count in neither stratum, so the sums are lower bounds, and are exact if each cell is one cut.
/// The costs of all strata that end at a cell are computed once, and serve every boundary. Their moments are summed about their own
/// first values, which keeps the cancellation small.
/// </remarks>
internal readonly unsafe struct CheapestStrata : IVectorLoop
{
    private const int Pad = Simd.WidestCount, WorkRows = 5;

    private readonly SortedValues values;
    private readonly CutCells cells;
    private readonly double price;
    private readonly bool downward;
    private readonly CancellationToken cancellation;
    private readonly double* origins, starts, sums, squares, costs, tables;
    private readonly nint stride;

    private CheapestStrata(SortedValues values, CutCells cells, double price, bool downward, AlignedBuffer buffer, Work work)
    {
        (this.values, this.cells, this.price, this.downward, cancellation) = (values, cells, price, downward, work.Cancellation);
        stride = ((cells.Lows.Length / Pad) + 3) * Pad;
        origins = buffer.Reserve(stride * (WorkRows + cells.First.Length));
        starts = origins + stride;
        sums = starts + stride;
        squares = sums + stride;
        costs = squares + stride;
        tables = costs + stride;
        new Span<double>(origins, (int)stride * WorkRows).Clear();
        new Span<double>(tables, checked((int)stride * cells.First.Length)).Fill(double.PositiveInfinity);
    }

    /// <summary>For each boundary and cell, the least cost of the strata below it, or downward of those above it.</summary>
    public static double[][] Solve(SortedValues values, CutCells cells, double price, bool takeAll, bool downward, Work work)
    {
        using AlignedBuffer buffer = new();
        CheapestStrata pass = new(values, cells, price, downward, buffer, work);
        for ((int j, int last) = pass.Range(0); j <= last; j++)
        {
            (int low, int high, int top) = (cells.Lows[pass.Cell(j)], cells.Highs[pass.Cell(j)], values.Count);
            pass.tables[j] = downward
                ? StratumCost.Between(values, low, high, top, top, price, takeAll)
                : StratumCost.Between(values, 0, 0, low, high, price, false);
        }

        Simd.Run(pass);
        double[][] result = new double[cells.First.Length][];
        for (int step = 0; step < result.Length; step++)
        {
            Span<double> table = new(pass.tables + (step * pass.stride), cells.Lows.Length);
            if (downward)
            {
                table.Reverse();
            }

            result[pass.Boundary(step)] = table.ToArray();
        }

        return result;
    }

    [MethodImpl(Simd.Hot)]
    public void Run<V>()
        where V : unmanaged, ILanes<V>
    {
        for (int j = 0; j < cells.Lows.Length; j++)
        {
            cancellation.ThrowIfCancellationRequested();
            int live = j, from = j, to = -1;
            for (int step = 1; step < cells.First.Length; step++)
            {
                ((int first, int last), (int earliest, int latest)) = (Range(step), Range(step - 1));
                live = j <= last ? Math.Min(live, earliest) : live;
                (from, to) = first <= j && j <= last ? (Math.Min(from, earliest), Math.Max(to, Math.Min(latest, j))) : (from, to);
            }

            Advance<V>(live & -Pad, j);
            Price<V>(from & -Pad, to, j);
            for (int step = 1; step < cells.First.Length; step++)
            {
                ((int first, int last), (int earliest, int latest)) = (Range(step), Range(step - 1));
                if (first <= j && j <= last)
                {
                    tables[(step * stride) + j] = Least<V>(tables + ((step - 1) * stride), earliest & -Pad, Math.Min(latest, j));
                }
            }
        }
    }

    private int Cell(int j) => downward ? cells.Lows.Length - 1 - j : j;

    private int Boundary(int step) => downward ? cells.First.Length - 1 - step : step;

    /// <summary>The cut at which the pass enters a cell.</summary>
    private int Entry(int j) => downward ? cells.Highs[Cell(j)] : cells.Lows[j];

    private int Exit(int j) => downward ? cells.Lows[Cell(j)] : cells.Highs[j];

    [MethodImpl(AggressiveInlining)]
    private (int First, int Last) Range(int step) =>
        downward ? (Cell(cells.Last[Boundary(step)]), Cell(cells.First[Boundary(step)])) : (cells.First[step], cells.Last[step]);

    /// <summary>The moments of the values between two cuts, with their mean taken from the value that the pass meets first.</summary>
    private (double Units, double Origin, double Offset, double Squares) Moments(int start, int end)
    {
        (int from, int to, int first) = downward ? (end, start, start - 1) : (start, end, start);
        double units = values.Units(from, to);
        return (units, values.Scaled(first), values.MeanAbove(from, to, first), values.Scatter(from, to) / units);
    }

    /// <summary>Extends the strata that begin at earlier cells up to cell j.</summary>
    [MethodImpl(Simd.Hot)]
    private void Advance<V>(int from, int j)
        where V : unmanaged, ILanes<V>
    {
        if (j == 0)
        {
            return;
        }

        (double units, double origin, double offset, double spread) = Moments(Entry(j - 1), Entry(j));
        for (nint i = from; i < j - 1; i += V.Count)
        {
            V distance = origin - V.Load(in *origins, i) + offset, sum = distance * units;
            V.Store(V.Load(in *sums, i) + sum, ref *sums, i);
            V.Store(V.Load(in *squares, i) + V.MultiplyAdd(sum, distance, spread), ref *squares, i);
        }

        (units, origins[j - 1], offset, spread) = Moments(Exit(j - 1), Entry(j));
        (sums[j - 1], squares[j - 1]) = (units * offset, spread + (units * offset * offset));
        starts[j - 1] = Passed(Exit(j - 1));
    }

    private double Passed(int cut) => downward ? values.Units(cut, values.Count) : values.Units(0, cut);

    /// <summary>Writes the costs of the strata that end at cell j. Only the two that begin nearest can be too small to exist.</summary>
    [MethodImpl(Simd.Hot)]
    private void Price<V>(int from, int to, int j)
        where V : unmanaged, ILanes<V>
    {
        V end = Passed(Entry(j)), rate = price, lost = values.LostDegrees;
        for (nint i = from; i <= to; i += V.Count)
        {
            V units = V.Max(2, end - V.Load(in *starts, i)), sum = V.Load(in *sums, i);
            V scatter = V.Max(0, (units * V.Load(in *squares, i)) - (sum * sum));
            V.Store(StratumCost.Of(units, units - lost, rate * scatter), ref *costs, i);
        }

        for (int i = Math.Max(0, j - 1); i <= j; i++)
        {
            (int a, int b) = (Math.Min(Cell(i), Cell(j)), Math.Max(Cell(i), Cell(j)));
            costs[i] = StratumCost.Between(values, cells.Lows[a], cells.Highs[a], cells.Lows[b], cells.Highs[b], price, false);
        }

        new Span<double>(costs + j + 1, 2 * Pad).Fill(double.PositiveInfinity);
    }

    /// <summary>The least table entry plus cost. Past either end, one of the two is infinite.</summary>
    [MethodImpl(Simd.Hot)]
    private double Least<V>(double* table, int from, int to)
        where V : unmanaged, ILanes<V>
    {
        V even = double.PositiveInfinity, odd = even;
        for (nint i = from; i <= to; i += 2 * V.Count)
        {
            even = V.Min(even, V.Load(in *table, i) + V.Load(in *costs, i));
            odd = V.Min(odd, V.Load(in *table, i + V.Count) + V.Load(in *costs, i + V.Count));
        }

        even = V.Min(even, odd);
        double least = double.PositiveInfinity;
        for (int lane = 0; lane < V.Count; lane++)
        {
            least = double.MinNative(least, ((double*)&even)[lane]);
        }

        return least;
    }
}
