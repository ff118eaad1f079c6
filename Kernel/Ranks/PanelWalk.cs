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
    // The standard deviations of the count that a first try spans.
    private const double FirstTry = 5;

    private const int MostPieces = 256;

    private readonly RankAccuracy accuracy = problem.Accuracy;
    private readonly CountDistribution counts = new(problem.Accuracy.NegligibleLog);
    private readonly CountSpectrum spectrum = new(problem.Accuracy.NegligibleLog);
    private readonly SeriesPanels? series = problem.Accuracy.HasSeries ? new(problem, carried) : null;
    private readonly ActiveValues active = new(problem);
    private readonly AlignedBuffer activeCarried = new(), pieces = new();
    private double left, right = start, step;
    private int nextPiece, lastPiece = -1;
    private bool isSeriesUsed = true;

    /// <summary>The panel's ends.</summary>
    public (double Left, double Right) Panel => (left, right);

    /// <summary>
    /// In a panel of the series, the spectrum, with room for the pieces. It takes the place of <see cref="Counts"/> where values
    /// are carried.
    /// </summary>
    public CountSpectrum? Spectrum { get; private set; }

    /// <summary>The number of random values that are surely below the panel, and that the spectrum does not count.</summary>
    public int Below { get; private set; }

    /// <summary>Row r holds P and then D for <see cref="LeastCount"/> + r random values below.</summary>
    public double* Counts => counts.Rows;

    public int CountRows { get; private set; }

    public int LeastCount { get; private set; }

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
            if (isSeriesUsed)
            {
                series?.MoveNext<V>();
            }

            // The recursion serves whatever lies between the panels of the series.
            double limit = Math.Min(end, series?.Left ?? end);
            left = right < limit ? Math.Min(NextOccupied(right), limit) : limit;
            if (left >= end)
            {
                return false;
            }

            isSeriesUsed = left == limit;
            if (isSeriesUsed)
            {
                ExpandSeries<V>(series!);
            }
            else
            {
                FitPanel<V>(limit);
            }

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
        spectrum.Dispose();
        series?.Dispose();
        active.Dispose();
        activeCarried.Dispose();
        pieces.Dispose();
    }

    /// <summary>The first point from y on where some random value can lie.</summary>
    private double NextOccupied(double y)
    {
        double[] means = problem.Means, deviations = problem.Deviations;
        double next = double.PositiveInfinity, reach = accuracy.Reach * problem.WidestDeviation;
        for (int i = problem.CountBelow(y - reach); i < means.Length && means[i] - reach < next && next > y; i++)
        {
            if (means[i] + (accuracy.Reach * deviations[i]) > y)
            {
                next = Math.Min(next, means[i] - (accuracy.Reach * deviations[i]));
            }
        }

        return Math.Max(y, next);
    }

    private void ExpandSeries<V>(SeriesPanels panel)
        where V : unmanaged, ILanes<V>
    {
        (right, step, Below, Spectrum) = (panel.Right, 0, panel.Below, spectrum);
        int room = carried is null ? 0 : Math.Min(MostPieces, problem.CountBelow(right) - problem.CountBelow(left));
        CountSeries.Expand<V>(panel.Sums, panel.Summed, room, spectrum);
        (LeastCount, CountRows) = (Below + spectrum.LeastCount, spectrum.CountRows);
        if (carried is null)
        {
            counts.Take<V>(spectrum);
        }
    }

    /// <summary>Tries a width, and narrows it until the polynomial fits. The roughness goes as the width to the power 22.</summary>
    private void FitPanel<V>(double limit)
        where V : unmanaged, ILanes<V>
    {
        double tolerance = accuracy.Roughness;
        while (true)
        {
            ChooseRight(limit);
            active.Choose<V>(left, right);
            counts.Compute<V>(active.Rows, ActiveCarried(), (active.Count + 1) & ~1);
            (Below, LeastCount, CountRows, Spectrum) = (active.Below, active.Below + counts.LeastCount, counts.RowCount, null);

            double width = right - left, roughness = Roughness<V>(counts.Rows, counts.RowCount);
            double fitting = width * Math.Clamp(0.9 * Math.Pow(tolerance / roughness, 1.0 / (Nodes - 2)), 0.25, 2);
            if (roughness <= tolerance || width * Math.Sqrt(active.Count) < 0.01 * active.Narrowest || right <= Math.BitIncrement(left))
            {
                step = roughness < 1e-5 * tolerance ? Math.Max(step, fitting) : fitting;
                return;
            }

            step = roughness > 1e4 * tolerance ? 0.75 * fitting : fitting;
        }
    }

    /// <summary>Sets the panel's right end, so that it can follow each value and does not pass a limit.</summary>
    [MethodImpl(Simd.Hot)]
    private void ChooseRight(double limit)
    {
        double[] means = problem.Means, deviations = problem.Deviations;
        double reach = accuracy.Reach * problem.WidestDeviation, information = 0;
        double most = accuracy.MostDeviations, width = step > 0 ? step : most * problem.WidestDeviation;
        for (int i = problem.CountBelow(left - reach); i < means.Length && means[i] - reach < left + width; i++)
        {
            double ahead = means[i] - left, deviation = deviations[i];
            if (most * deviation < width && ahead + (accuracy.Reach * deviation) > 0)
            {
                width = Math.Min(width, Math.Max(most * deviation, ahead - (accuracy.Reach * deviation)));
            }

            // Roughly the Fisher information of the count about y, whose root is the rate at which P changes.
            if (step == 0 && Math.Abs(ahead) < 1.5 * deviation)
            {
                information += 0.6 / (deviation * deviation);
            }
        }

        width = Math.Min(width, FirstTry / Math.Sqrt(information));
        right = left + width >= limit ? limit : left + (left + (2 * width) > limit ? (limit - left) / 2 : width);
        right = Math.Max(right, Math.BitIncrement(left));
    }

    /// <summary>What each active value carries, and then 0.</summary>
    [MethodImpl(Simd.Hot)]
    private double* ActiveCarried()
    {
        double* values = activeCarried.Reserve(active.Count + 1), value = values;
        foreach (int i in active.Indices)
        {
            *value++ = carried is null ? 0 : carried[i];
        }

        *value = 0;
        return values;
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
