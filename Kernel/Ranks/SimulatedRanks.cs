using System.Numerics;

namespace SaeFast.Kernel;

/// <summary>Ranks by simulation. Each lane holds one draw of all 2M values, so a sorting network ranks several draws at once.</summary>
/// <remarks>
/// A value is mapped into [1, 2) and its label replaces the lowest bits, so sorting the keys also sorts the labels. Values closer
/// than about 2M·2⁻⁵² of the whole range are ordered by label. Draw t always uses stream t: every θ sees the same draws.
/// </remarks>
internal static unsafe class SimulatedRanks
{
    private const int MostParts = 32;
    private const int LeastValuesInPart = 1 << 15;

    // The threads' private tables of counts stay within this many cells together.
    private const long MostCountCells = 1 << 27;

    private interface ITally
    {
        /// <summary>Takes sorted keys, [rank·stride + lane], whose labels are 2i for a random value and 2i + 1 for a fixed one.</summary>
        void Add(ulong* keys, int stride, int lanes, ulong labelMask);
    }

    /// <summary>The mean carried value at each odd rank. Random value i carries carried[i], and a fixed value its mean.</summary>
    public static void Expect(RankProblem problem, ReadOnlySpan<double> carried, int draws, long seed, Span<double> expected, Work work)
    {
        int m = problem.Count, parts = PartCount(m, draws);
        double[] byLabel = new double[2 * m];
        for (int i = 0; i < m; i++)
        {
            (byLabel[2 * i], byLabel[(2 * i) + 1]) = (carried[i] - problem.Centre, problem.Means[i]);
        }

        double[][] sums = new double[parts][];
        work.Run(parts, () => new AlignedBuffer(), (part, buffer) =>
        {
            CarriedSums tally = new(byLabel, sums[part] = new double[m]);
            Simd.Run(new Loop<CarriedSums>(problem, seed, Work.Share(draws, parts, part), buffer, tally));
        });

        expected.Fill(problem.Centre);
        for (int part = 1; part < parts; part++)
        {
            Spans.MultiplyAdd(sums[part], 1, sums[0], sums[0]);
        }

        Spans.MultiplyAdd(sums[0], 1.0 / draws, expected, expected);
    }

    /// <summary>The share of the draws in which each value had each rank, as [value·2M + rank].</summary>
    public static void Frequencies(RankProblem problem, int draws, long seed, Span<double> matrix, Work work)
    {
        int size = 2 * problem.Count, parts = PartCount(problem.Count, draws);
        List<int[]> tables = [];
        int[] NewTable()
        {
            int[] table = new int[size * size];
            lock (tables)
            {
                tables.Add(table);
            }

            return table;
        }

        work = work with { Threads = (int)Math.Clamp(MostCountCells / matrix.Length, 1, work.Threads) };
        work.Run(parts, NewTable, (part, table) =>
        {
            using AlignedBuffer buffer = new();
            Simd.Run(new Loop<Counts>(problem, seed, Work.Share(draws, parts, part), buffer, new Counts(table, size)));
        });

        for (int cell = 0; cell < matrix.Length; cell++)
        {
            int count = 0;
            foreach (int[] table in CollectionsMarshal.AsSpan(tables))
            {
                count += table[cell];
            }

            matrix[cell] = (double)count / draws;
        }
    }

    private static int PartCount(int m, int draws) =>
        (int)Math.Clamp(Math.Min((long)m * draws / LeastValuesInPart, draws / (8 * Simd.WidestCount)), 1, MostParts);

    private readonly struct Loop<TTally>(RankProblem problem, long seed, (int Start, int End) draws, AlignedBuffer buffer, TTally tally)
        : IVectorLoop
        where TTally : struct, ITally
    {
        public void Run<V>()
            where V : unmanaged, ILanes<V>
        {
            // The fixed values descend in the first M rows and the random ones, once sorted, ascend in the next M.
            int m = problem.Count;
            V* rows = (V*)buffer.Reserve(((2L * m) + 1) * V.Count);
            ulong labelMask = BitOperations.RoundUpToPowerOf2(2UL * (ulong)m) - 1;
            for (int draw = draws.Start; draw < draws.End; draw += V.Count)
            {
                WriteKeys(rows, NormalLanes<V>.Start(seed, StreamPurpose.RankDraws, draw), labelMask);
                SortingNetwork<V>.Sort(rows + m, m);
                SortingNetwork<V>.SortBitonic(rows, 2 * m);
                tally.Add((ulong*)rows, V.Count, Math.Min(V.Count, draws.End - draw), labelMask);
            }
        }

        [MethodImpl(Simd.Hot)]
        private void WriteKeys<V>(V* rows, NormalLanes<V> start, ulong labelMask)
            where V : unmanaged, ILanes<V>
        {
            NormalLanes<V> normals = start;
            double[] means = problem.Means, deviations = problem.Deviations;
            int m = means.Length;

            // No draw exceeds 8.5 deviations, so this maps every value into (1, 2).
            double scale = 0.49 / (Math.Max(-means[0], means[^1]) + (9 * problem.WidestDeviation));
            V keep = V.FromBits(~labelMask), label = V.FromBits(0), one = V.FromBits(1), two = V.FromBits(2), spare = 0.0;
            for (int i = 0; i < m; i++)
            {
                V normal = spare;
                if ((i & 1) == 0)
                {
                    normal = normals.NextPair(out spare);
                }

                V mean = (means[i] * scale) + 1.5;
                rows[m + i] = (V.MultiplyAdd(normal, deviations[i] * scale, mean) & keep) | label;
                rows[m - 1 - i] = (mean & keep) | label | one;
                label = V.AddBits(label, two);
            }

            rows[2 * m] = double.PositiveInfinity;
        }
    }

    private readonly struct CarriedSums(double[] byLabel, double[] sums) : ITally
    {
        [MethodImpl(Simd.Hot)]
        public void Add(ulong* keys, int stride, int lanes, ulong labelMask)
        {
            fixed (double* carried = byLabel)
            {
                ulong* row = keys + stride;
                foreach (ref double sum in sums.AsSpan())
                {
                    double total = sum;
                    for (nint lane = 0; lane < lanes; lane++)
                    {
                        total += carried[row[lane] & labelMask];
                    }

                    sum = total;
                    row += 2 * stride;
                }
            }
        }
    }

    private readonly struct Counts(int[] table, int size) : ITally
    {
        [MethodImpl(Simd.Hot)]
        public void Add(ulong* keys, int stride, int lanes, ulong labelMask)
        {
            for (int rank = 0; rank < size; rank++, keys += stride)
            {
                for (int lane = 0; lane < lanes; lane++)
                {
                    table[((int)(keys[lane] & labelMask) * size) + rank]++;
                }
            }
        }
    }
}
