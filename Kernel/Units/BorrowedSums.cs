namespace SaeFast.Kernel;

/// <summary>A cell brings in a point's units, each for a share. The own cell is left out of them, unless it is negative.</summary>
internal readonly record struct Borrowing(int Cell, int Point, int OwnCell, double Share);

/// <summary>Units in cells, and cells in points. A cell lies in one area.</summary>
/// <param name="Groups">The group whose factor each unit has.</param>
/// <param name="Weights">Each unit's weight.</param>
/// <param name="Answers">Each unit's answer.</param>
/// <param name="FirstUnit">Where each cell's units start, and then their number.</param>
/// <param name="FirstCell">Where each point's cells start, and then their number.</param>
/// <param name="CellAreas">Each cell's area.</param>
/// <param name="AreaCount">The number of areas.</param>
internal sealed record UnitCells(
    int[] Groups, double[] Weights, double[] Answers, int[] FirstUnit, int[] FirstCell, int[] CellAreas, int AreaCount);

/// <summary>The weighted sums of each area's own units and of those that they bring in, under several sets of factors at once.</summary>
/// <remarks>A unit's factors lie far from its neighbour's, so one cache line of them serves as many replicates as it holds.</remarks>
/// <param name="cells">The units.</param>
/// <param name="links">What they bring in, in the order of the cells.</param>
internal sealed class BorrowedSums(UnitCells cells, Borrowing[][] links)
{
    public const int Lanes = Simd.WidestCount;

    // The units of a point with more than so many are added up once, for all who borrow them.
    private const int MostUnsummed = 4;

    private readonly double[] sums = new double[4 * Lanes * cells.AreaCount];
    private readonly Dictionary<int, int> summedPoints = LargePoints(cells);
    private double[] ofPoints = [];

    /// <summary>One area's Σw and Σwy in one lane, of its own units and then of the borrowed ones.</summary>
    public static (double Weight, double Total, double LentWeight, double LentTotal) Of(double[] sums, int area, int lane)
    {
        int at = (4 * Lanes * area) + lane;
        return (sums[at], sums[at + Lanes], sums[at + (2 * Lanes)], sums[at + (3 * Lanes)]);
    }

    /// <summary>The sums, which last until the next call, given the factors of each group side by side.</summary>
    public double[] Compute(double[] factors)
    {
        Array.Clear(sums);
        ofPoints = ofPoints.Length > 0 ? ofPoints : new double[2 * Lanes * summedPoints.Count];
        Simd.Run(new Loop(this, factors));
        return sums;
    }

    private static Dictionary<int, int> LargePoints(UnitCells cells)
    {
        Dictionary<int, int> places = [];
        for (int point = 0; point + 1 < cells.FirstCell.Length; point++)
        {
            if (cells.FirstUnit[cells.FirstCell[point + 1]] - cells.FirstUnit[cells.FirstCell[point]] > MostUnsummed)
            {
                places[point] = 2 * Lanes * places.Count;
            }
        }

        return places;
    }

    [MethodImpl(AggressiveInlining)]
    private static void AddTo<V>(double[] sums, int at, V value)
        where V : unmanaged, ILanes<V> => V.Store(V.Load(in sums[at], 0) + value, ref sums[at], 0);

    /// <summary>Σf and Σfy over some units, for one vector of lanes.</summary>
    [MethodImpl(AggressiveInlining)]
    private static V Plain<V>(UnitCells cells, int first, int end, double[] factors, int lane, out V total)
        where V : unmanaged, ILanes<V>
    {
        V count = 0.0;
        total = 0.0;
        for (int k = first; k < end; k++)
        {
            V factor = V.Load(in factors[(cells.Groups[k] * Lanes) + lane], 0);
            (count, total) = (count + factor, V.MultiplyAdd(factor, cells.Answers[k], total));
        }

        return count;
    }

    [MethodImpl(Simd.Hot)]
    private void SumPoints<V>(double[] factors)
        where V : unmanaged, ILanes<V>
    {
        foreach ((int point, int place) in summedPoints)
        {
            (int first, int end) = (cells.FirstUnit[cells.FirstCell[point]], cells.FirstUnit[cells.FirstCell[point + 1]]);
            for (int lane = 0; lane < Lanes; lane += V.Count)
            {
                V.Store(Plain(cells, first, end, factors, lane, out V total), ref ofPoints[place + lane], 0);
                V.Store(total, ref ofPoints[place + Lanes + lane], 0);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void SumCells<V>(double[] factors)
        where V : unmanaged, ILanes<V>
    {
        (int[] groups, double[] weights, double[] answers, int[] firstUnit, _, int[] cellAreas, _) = cells;
        for (int cell = 0; cell < cellAreas.Length; cell++)
        {
            for (int lane = 0, at = 4 * Lanes * cellAreas[cell]; lane < Lanes; lane += V.Count)
            {
                V weight = 0.0, total = 0.0;
                for (int k = firstUnit[cell]; k < firstUnit[cell + 1]; k++)
                {
                    V own = V.Load(in factors[(groups[k] * Lanes) + lane], 0) * weights[k];
                    (weight, total) = (weight + own, V.MultiplyAdd(own, answers[k], total));
                }

                AddTo(sums, at + lane, weight);
                AddTo(sums, at + Lanes + lane, total);
            }
        }
    }

    /// <summary>Adds what one cell brings in.</summary>
    [MethodImpl(AggressiveInlining)]
    private void Lend<V>(ReadOnlySpan<Borrowing> own, double[] factors, int lane)
        where V : unmanaged, ILanes<V>
    {
        (int[] firstUnit, int[] firstCell, int cell) = (cells.FirstUnit, cells.FirstCell, own[0].Cell);
        V weight = 0.0, lentCount = 0.0, lentTotal = 0.0;
        foreach (ref readonly Borrowing link in own)
        {
            (int first, int end) = (firstUnit[firstCell[link.Point]], firstUnit[firstCell[link.Point + 1]]);
            V count, total;
            if (end - first > MostUnsummed)
            {
                int at = summedPoints[link.Point] + lane;
                (count, total) = (V.Load(in ofPoints[at], 0), V.Load(in ofPoints[at + Lanes], 0));
            }
            else
            {
                count = Plain(cells, first, end, factors, lane, out total);
            }

            if (link.OwnCell >= 0)
            {
                count -= Plain(cells, firstUnit[link.OwnCell], firstUnit[link.OwnCell + 1], factors, lane, out V ownTotal);
                total -= ownTotal;
            }

            (lentCount, lentTotal) = (V.MultiplyAdd(count, link.Share, lentCount), V.MultiplyAdd(total, link.Share, lentTotal));
        }

        for (int k = firstUnit[cell]; k < firstUnit[cell + 1]; k++)
        {
            weight = V.MultiplyAdd(V.Load(in factors[(cells.Groups[k] * Lanes) + lane], 0), cells.Weights[k], weight);
        }

        int lent = (4 * Lanes * cells.CellAreas[cell]) + (2 * Lanes) + lane;
        AddTo(sums, lent, weight * lentCount);
        AddTo(sums, lent + Lanes, weight * lentTotal);
    }

    [MethodImpl(Simd.Hot)]
    private void SumLinks<V>(double[] factors)
        where V : unmanaged, ILanes<V>
    {
        foreach (Borrowing[] part in links)
        {
            for (int start = 0, end = 0; start < part.Length; start = end)
            {
                while (end < part.Length && part[end].Cell == part[start].Cell)
                {
                    end++;
                }

                for (int lane = 0; lane < Lanes; lane += V.Count)
                {
                    Lend<V>(part.AsSpan(start..end), factors, lane);
                }
            }
        }
    }

    private readonly struct Loop(BorrowedSums owner, double[] factors) : IVectorLoop
    {
        public void Run<V>()
            where V : unmanaged, ILanes<V>
        {
            owner.SumPoints<V>(factors);
            owner.SumCells<V>(factors);
            owner.SumLinks<V>(factors);
        }
    }
}
