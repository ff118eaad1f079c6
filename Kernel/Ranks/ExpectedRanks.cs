using static SaeFast.Kernel.PanelRule;

namespace SaeFast.Kernel;

/// <summary>The expected carried value at each odd rank, by numerical integration and without a matrix.</summary>
internal static unsafe class ExpectedRanks
{
    private const int MostStretches = 8, LeastValuesInStretch = 500;

    /// <summary>Random value i carries carried[i], and a fixed value its mean. The problem sets the accuracy.</summary>
    public static void Expect(RankProblem problem, ReadOnlySpan<double> carried, Span<double> expected, Work work)
    {
        // The series makes its sums once for the whole line.
        int m = problem.Count, stretches = problem.Accuracy.HasSeries ? 1 : Math.Clamp(m / LeastValuesInStretch, 1, MostStretches);
        double[] centred = new double[m];
        for (int i = 0; i < m; i++)
        {
            centred[i] = carried[i] - problem.Centre;
        }

        double[][] sums = new double[stretches][];
        work.Run(stretches, stretch =>
        {
            (int first, int next) = Work.Share(m, stretches, stretch);
            double start = first == 0 ? double.NegativeInfinity : problem.Means[first];
            using PanelWalk walk = new(problem, centred, start, next == m ? double.MaxValue : problem.Means[next]);
            Simd.Run(new Loop(problem.Means, walk, sums[stretch] = new double[m], work.Cancellation));
        });

        expected.Fill(problem.Centre);
        foreach (double[] sum in sums)
        {
            Spans.MultiplyAdd(sum, 1, expected, expected);
        }
    }

    private readonly struct Loop(double[] means, PanelWalk walk, double[] sums, CancellationToken cancellation) : IVectorLoop
    {
        [MethodImpl(Simd.Hot)]
        public void Run<V>()
            where V : unmanaged, ILanes<V>
        {
            while (walk.MoveNext<V>())
            {
                cancellation.ThrowIfCancellationRequested();
                double* pieces = walk.Pieces, counts = walk.Counts;
                for (int k = 0; k < walk.PieceCount && walk.FirstPiece + k < means.Length; k++)
                {
                    for (int n = 0; n < Nodes; n += V.Count)
                    {
                        *(V*)(pieces + (k * Row) + n) *= means[walk.FirstPiece + k];
                    }
                }

                (int firstRank, int lastRank) = walk.Ranks;
                if (walk.Spectrum is CountSpectrum spectrum)
                {
                    Span<double> ofOddRanks = sums.AsSpan((firstRank / 2)..((lastRank + 1) / 2));
                    spectrum.Convolve<V>(pieces, walk.PieceCount, (firstRank | 1) - walk.FirstPiece - walk.Below, ofOddRanks);
                    continue;
                }

                for (int rank = firstRank | 1; rank <= lastRank; rank += 2)
                {
                    (int first, int last, int top) = walk.PiecesFor(rank);
                    V fromFixed = 0.0, fromRandom = 0.0;
                    for (int lane = 0; lane < Simd.WidestCount; lane += V.Count)
                    {
                        double* piece = pieces + (first * Row) + lane, count = counts + ((top - first) * Row) + lane;
                        for (int k = first; k <= last; k++, piece += Row, count -= Row)
                        {
                            fromFixed += Dot<V>(piece, count);
                            fromRandom += Dot<V>(piece + Nodes, count + Nodes);
                        }
                    }

                    sums[rank / 2] += V.Sum(fromFixed + fromRandom);
                }
            }
        }
    }
}
