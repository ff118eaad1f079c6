using static SaeFast.Kernel.PanelRule;

namespace SaeFast.Kernel;

/// <summary>
/// Walks along the line in panels, each as wide as a polynomial can follow the <see cref="CountDistribution"/>, and hands out
/// the pieces into which the means cut each panel.
/// </summary>
/// <remarks>
/// Piece k has k fixed values below it and ends at fixed value k. If c other random values are below, a random value in the piece
/// has rank k + c, and so has that fixed value.
/// </remarks>
internal sealed unsafe class PanelWalk(RankProblem problem, double[]? carried, double start, double end) : IDisposable
{
    // The bound on the last two Chebyshev coefficients. The error comes from later ones, which are far smaller.
    private const double Tolerance = 4e-8;

    // The most standard deviations of any value that a panel spans, and the span that a first try gives to the count.
    private const double MostDeviations = 7.5, FirstTry = 5;

    private const int MostPieces = 256;

    private readonly CountDistribution counts = new();
    private readonly AlignedBuffer values = new(), activeCarried = new(), pieces = new();
    private readonly int[] active = new int[problem.Count];
    private double left, right = start, step;
    private int below, nextPiece, lastPiece = -1;

    /// <summary>The random values that can fall in the panel, ascending. All others are surely below or above it.</summary>
    public ReadOnlySpan<int> Active => active.AsSpan(0, ActiveCount);

    public int ActiveCount { get; private set; }

    /// <summary>For each active value, a row of its chance of being below each node and then its density on [−1, 1].</summary>
    public double* Values => values.Start;

    /// <summary>Row r holds P and then D for <see cref="LeastCount"/> + r random values below.</summary>
    public double* Counts => counts.Rows;

    public int CountRows => counts.RowCount;

    public int LeastCount => below + counts.LeastCount;

    public int FirstPiece { get; private set; }

    public int PieceCount => nextPiece - FirstPiece;

    /// <summary>For each piece, a row of the weights for the value at its end (0 at the panel's end) and then for its integral.</summary>
    public double* Pieces => pieces.Start;

    /// <summary>The pieces, counted from <see cref="FirstPiece"/>, that can give a rank. Piece k needs the count row Top − k.</summary>
    [MethodImpl(AggressiveInlining)]
    public (int First, int Last, int Top) PiecesFor(int rank)
    {
        int top = rank - LeastCount - FirstPiece;
        return (Math.Max(0, top - CountRows + 1), Math.Min(PieceCount - 1, top), top);
    }

    /// <summary>The ranks that the present pieces can give.</summary>
    public (int First, int Last) Ranks =>
        (FirstPiece + LeastCount, Math.Min((2 * problem.Count) - 1, nextPiece + LeastCount + CountRows - 2));

    /// <summary>Moves to the next run of pieces, in this panel or the next. False at the end.</summary>
    public bool MoveNext<V>()
        where V : unmanaged, ILanes<V>
    {
        if (nextPiece > lastPiece)
        {
            left = NextOccupied(right);
            if (left >= end)
            {
                return false;
            }

            FitPanel<V>();
            (nextPiece, lastPiece) = (problem.CountBelow(left), problem.CountBelow(right));
        }

        FirstPiece = nextPiece;
        nextPiece = Math.Min(lastPiece + 1, nextPiece + MostPieces);
        WeighPieces<V>();
        return true;
    }

    public void Dispose()
    {
        counts.Dispose();
        values.Dispose();
        activeCarried.Dispose();
        pieces.Dispose();
    }

    /// <summary>The first point from y on where some random value can lie.</summary>
    private double NextOccupied(double y)
    {
        double[] means = problem.Means, deviations = problem.Deviations;
        double next = double.PositiveInfinity, reach = RankProblem.Reach * problem.WidestDeviation;
        for (int i = problem.CountBelow(y - reach); i < means.Length && means[i] - reach < next && next > y; i++)
        {
            if (means[i] + (RankProblem.Reach * deviations[i]) > y)
            {
                next = Math.Min(next, means[i] - (RankProblem.Reach * deviations[i]));
            }
        }

        return Math.Max(y, next);
    }

    /// <summary>Tries a width, and narrows it until the polynomial fits. The roughness goes as the width to the power 22.</summary>
    private void FitPanel<V>()
        where V : unmanaged, ILanes<V>
    {
        while (true)
        {
            double narrowest = ChooseActive();
            int even = (ActiveCount + 1) & ~1;
            Evaluate<V>(values.Reserve((long)even * Row), activeCarried.Reserve(even));
            counts.Compute<V>(values.Start, activeCarried.Start, even);

            double width = right - left, roughness = Roughness<V>(counts.Rows, counts.RowCount);
            double fitting = width * Math.Clamp(0.9 * Math.Pow(Tolerance / roughness, 1.0 / (Nodes - 2)), 0.25, 2);
            if (roughness <= Tolerance || width * Math.Sqrt(ActiveCount) < 0.01 * narrowest || right <= Math.BitIncrement(left))
            {
                step = roughness < 1e-5 * Tolerance ? Math.Max(step, fitting) : fitting;
                return;
            }

            step = roughness > 1e4 * Tolerance ? 0.75 * fitting : fitting;
        }
    }

    /// <summary>Sets the panel's right end and its active values. Returns the least standard deviation among them.</summary>
    [MethodImpl(Simd.Hot)]
    private double ChooseActive()
    {
        double[] means = problem.Means, deviations = problem.Deviations;
        double reach = RankProblem.Reach * problem.WidestDeviation, information = 0;
        int first = problem.CountBelow(left - reach);
        double width = step > 0 ? step : MostDeviations * problem.WidestDeviation;
        for (int i = first; i < means.Length && means[i] - reach < left + width; i++)
        {
            double ahead = means[i] - left, deviation = deviations[i];
            if (MostDeviations * deviation < width && ahead + (RankProblem.Reach * deviation) > 0)
            {
                width = Math.Min(width, Math.Max(MostDeviations * deviation, ahead - (RankProblem.Reach * deviation)));
            }

            // Roughly the Fisher information of the count about y, whose root is the rate at which P changes.
            if (step == 0 && Math.Abs(ahead) < 1.5 * deviation)
            {
                information += 0.6 / (deviation * deviation);
            }
        }

        width = Math.Min(width, FirstTry / Math.Sqrt(information));
        right = left + width >= end ? end : left + (left + (2 * width) > end ? (end - left) / 2 : width);
        right = Math.Max(right, Math.BitIncrement(left));

        double narrowest = double.MaxValue;
        int count = 0, under = first;
        for (int i = first; i < means.Length && means[i] - reach < right; i++)
        {
            double own = RankProblem.Reach * deviations[i];
            if (means[i] + own <= left)
            {
                under++;
            }
            else if (means[i] - own < right)
            {
                active[count++] = i;
                narrowest = double.MinNative(narrowest, deviations[i]);
            }
        }

        (ActiveCount, below) = (count, under);
        return narrowest;
    }

    /// <summary>Fills the active values' rows. An odd number of them is made even with a value that is never below.</summary>
    [MethodImpl(Simd.Hot)]
    private void Evaluate<V>(double* row, double* carriedValues)
        where V : unmanaged, ILanes<V>
    {
        double width = right - left;
        double* fractions = Fractions;
        foreach (int i in Active)
        {
            double precision = 1 / problem.Deviations[i];
            V atLeft = (left - problem.Means[i]) * precision, span = width * precision, halfSpan = span * 0.5;
            for (int n = 0; n < Nodes; n += V.Count)
            {
                *(V*)(row + n) = VectorMath.NormalCdf(V.MultiplyAdd(*(V*)(fractions + n), span, atLeft), out V density);
                *(V*)(row + Nodes + n) = density * halfSpan;
            }

            *carriedValues++ = carried is null ? 0 : carried[i];
            row += Row;
        }

        if ((ActiveCount & 1) == 1)
        {
            new Span<double>(row, Row).Clear();
            *carriedValues = 0;
        }
    }

    [MethodImpl(Simd.Hot)]
    private void WeighPieces<V>()
        where V : unmanaged, ILanes<V>
    {
        // The row after the last holds the weights at the first piece's left end.
        double* rows = pieces.Reserve((PieceCount + 1) * Row), before = rows + (PieceCount * Row);
        Weights<V>(Position(FirstPiece - 1), before);
        for (int k = 0; k < PieceCount; k++)
        {
            double* row = rows + (k * Row);
            Weights<V>(Position(FirstPiece + k), row);
            for (int n = Nodes; n < Row; n += V.Count)
            {
                (*(V*)(row + n), *(V*)(before + n)) = (*(V*)(row + n) - *(V*)(before + n), *(V*)(row + n));
            }

            if (FirstPiece + k == lastPiece)
            {
                new Span<double>(row, Nodes).Clear();
            }
        }
    }

    /// <summary>Where fixed value k lies on the panel's scale of [−1, 1], or the nearer end if it is outside.</summary>
    private double Position(int k) =>
        k < 0 ? -1 : k >= problem.Count ? 1 : Math.Clamp((2 * (problem.Means[k] - left) / (right - left)) - 1, -1, 1);
}
