using static SaeFast.Kernel.PanelRule;

namespace SaeFast.Kernel;

/// <summary>The rank probabilities, one rank after another. Only the ranks still in reach of the walk are held in memory.</summary>
internal sealed unsafe class RankRows
{
    private const int ValuesInPart = 64;

    private readonly int m, randomCount, stride;
    private readonly ActiveValues active;
    private readonly Action<int, RankRow> visit;
    private readonly List<RankRow> open = [];
    private readonly Stack<RankRow> spare = new();
    private int firstOpen;

    private RankRows(int m, int randomCount, ActiveValues active, bool oddRanksOnly, Action<int, RankRow> visit)
    {
        (this.m, this.randomCount, this.active, this.visit) = (m, randomCount, active, visit);
        (stride, firstOpen) = oddRanksOnly ? (2, 1) : (1, 0);
    }

    /// <summary>Visits the ranks in ascending order, on the calling thread.</summary>
    /// <param name="problem">The values.</param>
    /// <param name="random">The random values whose chances are wanted: the problem's own, or their <see cref="StandIns"/>.</param>
    /// <param name="oddRanksOnly">Whether to pass over the even ranks.</param>
    /// <param name="work">Threads, progress and cancellation.</param>
    /// <param name="visit">Takes a rank and its chances.</param>
    public static void Visit(RankProblem problem, RankProblem random, bool oddRanksOnly, Work work, Action<int, RankRow> visit)
    {
        using PanelWalk walk = new(problem, null, double.NegativeInfinity, double.MaxValue);
        using ActiveValues active = new(random);
        Simd.Run(new Loop(new RankRows(problem.Count, random.Count, active, oddRanksOnly, visit), walk, work));
    }

    /// <summary>The open rows that the walk's present pieces can reach. Ranks already visited have only negligible mass left.</summary>
    private (int First, int End) Reach(PanelWalk walk)
    {
        (int firstRank, int lastRank) = walk.Ranks;
        int end = lastRank < firstOpen ? 0 : ((lastRank - firstOpen) / stride) + 1;
        while (open.Count < end)
        {
            open.Add(spare.Count > 0 ? spare.Pop() : new RankRow(randomCount));
        }

        int first = Math.Max(0, (firstRank - firstOpen + stride - 1) / stride);
        for (int row = first; row < end && active.Count > 0; row++)
        {
            open[row].Widen(active.Indices[0], active.Indices[^1] + 1);
        }

        return (first, end);
    }

    [MethodImpl(Simd.Hot)]
    private void AddFixed<V>(PanelWalk walk, (int First, int End) rows)
        where V : unmanaged, ILanes<V>
    {
        for (int row = rows.First; row < rows.End; row++)
        {
            (int first, int last, int top) = walk.PiecesFor(firstOpen + (row * stride));
            last = Math.Min(last, m - 1 - walk.FirstPiece);
            Span<double> chances = open[row].FixedOf(walk.FirstPiece + first, walk.FirstPiece + last + 1);
            for (int k = first; k <= last; k++)
            {
                V chance = 0.0;
                for (int lane = 0; lane < Simd.WidestCount; lane += V.Count)
                {
                    chance += Dot<V>(walk.Pieces + (k * Row) + lane, walk.Counts + ((top - k) * Row) + lane);
                }

                chances[k - first] += V.Sum(chance);
            }
        }
    }

    /// <summary>
    /// Row t is Σₖ (piece k's integration weights)·P(t − k), at each node. Dividing a value's factor out commutes with this sum,
    /// so it is formed once for all values.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private static void Convolve<V>(PanelWalk walk, double* sums, int length)
        where V : unmanaged, ILanes<V>
    {
        new Span<double>(sums, length * Nodes).Clear();
        for (int k = 0; k < walk.PieceCount; k++)
        {
            for (int n = 0; n < Nodes; n += V.Count)
            {
                V weight = *(V*)(walk.Pieces + (k * Row) + Nodes + n);
                double* sum = sums + (k * Nodes) + n, count = walk.Counts + n;
                for (int r = walk.CountRows; r > 0; r--, sum += Nodes, count += Row)
                {
                    *(V*)sum = V.MultiplyAdd(weight, *(V*)count, *(V*)sum);
                }
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void AddRandom<V>(PanelWalk walk, double* sums, (int First, int End) rows, int part, AlignedBuffer buffer)
        where V : unmanaged, ILanes<V>
    {
        int length = walk.PieceCount + walk.CountRows - 1, firstTop = walk.PiecesFor(firstOpen).Top;
        int start = part * ValuesInPart, end = Math.Min(active.Count, start + ValuesInPart), count = rows.End - rows.First;
        double* chances = buffer.Reserve((Math.Max(0, count) * ValuesInPart) + ((length + 1) * V.Count));
        V* without = (V*)(chances + (Math.Max(0, count) * ValuesInPart)) + 1;
        for (int a = start; a < end; a += V.Count)
        {
            LeaveOneOut<V>.Run(active.Rows + ((long)a * Row), end - a, sums, (length, firstTop, stride - 1), without);
            for (int k = 0; k < count; k++)
            {
                *(V*)(chances + (k * ValuesInPart) + a - start) = without[firstTop + ((rows.First + k) * stride)];
            }
        }

        // The ranks' rows lie far apart in memory, so each is visited once for all the part's values.
        ReadOnlySpan<int> values = active.Indices[start..end];
        for (int k = 0; k < count; k++, chances += ValuesInPart)
        {
            double[] random = open[rows.First + k].Random;
            for (int a = 0; a < values.Length; a++)
            {
                random[values[a]] += chances[a];
            }
        }
    }

    private void VisitBelow(int rank)
    {
        int done = 0;
        for (; done < open.Count && firstOpen < rank; done++, firstOpen += stride)
        {
            visit(firstOpen, open[done]);
            open[done].Clear();
            spare.Push(open[done]);
        }

        open.RemoveRange(0, done);
    }

    private readonly struct Loop(RankRows rows, PanelWalk walk, Work work) : IVectorLoop
    {
        public void Run<V>()
            where V : unmanaged, ILanes<V>
        {
            (RankRows owner, PanelWalk panel) = (rows, walk);
            using AlignedBuffer sums = new();
            while (panel.MoveNext<V>())
            {
                owner.active.Choose<V>(panel.Panel.Left, panel.Panel.Right);
                (int First, int End) reach = owner.Reach(panel);
                owner.AddFixed<V>(panel, reach);
                int length = panel.PieceCount + panel.CountRows - 1;
                Convolve<V>(panel, sums.Reserve(length * Nodes), length);
                int parts = (owner.active.Count + ValuesInPart - 1) / ValuesInPart;
                work.Quiet.Run(
                    parts, () => new AlignedBuffer(), (part, buffer) => owner.AddRandom<V>(panel, sums.Start, reach, part, buffer));

                // The count only grows along the line, so later pieces give no rank below this one's least.
                owner.VisitBelow(panel.Ranks.First + panel.PieceCount - 2);
                work.Progress?.Report(owner.firstOpen / (2.0 * owner.m));
            }

            owner.VisitBelow(2 * owner.m);
        }
    }
}
