namespace SaeFast.Kernel;

/// <summary>Few random values that stand for many, where their chances of a rank are wanted.</summary>
/// <remarks>
/// Among many others, a random value's chance of a rank is a smooth function of its mean and of its deviation's logarithm. So a crowd of
/// values that are alike in both is replaced by a small grid of Chebyshev nodes, between which each member's chance is interpolated, to
/// about 1e-4 of it. A value that is in no crowd stands for itself, and so does every value of an exact problem.
/// </remarks>
internal sealed class StandIns
{
    // A crowd's deviations are within a factor of 2, and its means within so many of the least deviation.
    private const double MostWidth = 6;

    // The count below y must vary enough all along a crowd, so each quarter of it needs so many members.
    private const int LeastInQuarter = 12;

    private const int MostMeans = 12, MostDeviations = 5, Stride = MostMeans + MostDeviations;

    private readonly RankProblem problem;
    private readonly List<double> means = [], deviations = [];

    // Each value's grid, its weights along the grid's two sides, and where each node has gone in the order of the means.
    private readonly (int First, int Means, int Deviations)[] grids;
    private readonly double[] weights;
    private readonly int[] places;

    public StandIns(RankProblem problem)
    {
        (this.problem, int m) = (problem, problem.Count);
        (grids, weights) = (new (int, int, int)[m], new double[m * Stride]);
        int[] values = new int[m], octaves = new int[m];
        for (int i = 0; i < m; i++)
        {
            (values[i], octaves[i]) = (i, Math.ILogB(problem.WidestDeviation / problem.Deviations[i]));
        }

        if (problem.Accuracy.HasSeries)
        {
            Array.Sort(octaves, values);
            for (int start = 0, end; start < m; start = end)
            {
                end = octaves.AsSpan().LastIndexOf(octaves[start]) + 1;
                values.AsSpan(start..end).Sort();
                AddOctave(values.AsSpan(start..end), Math.ScaleB(problem.WidestDeviation, -1 - octaves[start]));
            }
        }
        else
        {
            AddAlone(values);
        }

        // Equal means keep their order, so that the values of an exact problem keep their places.
        int[] order = [.. Enumerable.Range(0, means.Count).OrderBy(node => means[node])];
        places = new int[order.Length];
        for (int place = 0; place < order.Length; place++)
        {
            places[order[place]] = place;
        }

        Problem = new(Array.ConvertAll(order, node => means[node]), Array.ConvertAll(order, node => deviations[node]), problem.Accuracy, 0);
    }

    /// <summary>Their means and deviations.</summary>
    public RankProblem Problem { get; }

    /// <summary>The x′ for which Σ x′·f over the stand-ins is Σ x·f over the values, whatever the smooth f.</summary>
    [MethodImpl(Simd.Hot)]
    public double[] Gather(ReadOnlySpan<double> x)
    {
        double[] byNode = new double[places.Length], byPlace = new double[places.Length];
        for (int i = 0; i < grids.Length; i++)
        {
            (int node, int across, int down) = grids[i];
            ReadOnlySpan<double> ofDeviations = weights.AsSpan((i * Stride) + MostMeans, down);
            foreach (double ofMean in weights.AsSpan(i * Stride, across))
            {
                foreach (double ofDeviation in ofDeviations)
                {
                    byNode[node++] += x[i] * ofMean * ofDeviation;
                }
            }
        }

        for (int node = 0; node < places.Length; node++)
        {
            byPlace[places[node]] = byNode[node];
        }

        return byPlace;
    }

    /// <summary>One value's chance, from those of all the stand-ins.</summary>
    [MethodImpl(Simd.Hot)]
    public double ChanceOf(int value, ReadOnlySpan<double> chances)
    {
        (int node, int across, int down) = grids[value];
        double sum = 0;
        foreach (double ofMean in weights.AsSpan(value * Stride, across))
        {
            foreach (double ofDeviation in weights.AsSpan((value * Stride) + MostMeans, down))
            {
                sum += ofMean * ofDeviation * chances[places[node++]];
            }
        }

        return sum;
    }

    private static double[] NodesOf(double least, double most, int count) =>
        [.. Enumerable.Range(0, count).Select(n => least + ((most - least) * (1 - double.CosPi((n + 0.5) / count)) / 2))];

    /// <summary>Writes the nodes' Lagrange polynomials at x.</summary>
    [MethodImpl(Simd.Hot)]
    private static void Interpolate(double[] nodes, double x, Span<double> result)
    {
        for (int n = 0; n < nodes.Length; n++)
        {
            (double above, double under, double scale) = (1, 1, 1 / (nodes[^1] - nodes[0]));
            for (int other = 0; other < nodes.Length; other++)
            {
                above *= other == n ? 1 : (x - nodes[other]) * scale;
                under *= other == n ? 1 : (nodes[n] - nodes[other]) * scale;
            }

            result[n] = above / under;
        }
    }

    private void AddOctave(ReadOnlySpan<int> values, double leastDeviation)
    {
        while (!values.IsEmpty)
        {
            int count = CountUpTo(values, problem.Means[values[0]] + (MostWidth * leastDeviation));
            AddCrowd(values[..count]);
            values = values[count..];
        }
    }

    private void AddCrowd(ReadOnlySpan<int> values)
    {
        (double first, double last) = (problem.Means[values[0]], problem.Means[values[^1]]);
        (double least, double most) = (double.MaxValue, 0);
        foreach (int i in values)
        {
            (least, most) = (Math.Min(least, problem.Deviations[i]), Math.Max(most, problem.Deviations[i]));
        }

        // A side that rounding alone has made needs one node.
        (double width, double height) = ((last - first) / least, Math.Log2(most / least));
        int across = width < 1e-7 ? 1 : Math.Min(MostMeans, (int)Math.Ceiling(3 + (1.5 * width)));
        int down = height < 1e-7 ? 1 : Math.Min(MostDeviations, (int)Math.Ceiling(2 + (3 * height)));
        if (values.Length <= Math.Max(across * down, 4 * LeastInQuarter))
        {
            AddAlone(values);
        }
        else if (width > 1 && HasThinQuarter(values, first, last))
        {
            int half = Math.Min(CountUpTo(values, (first + last) / 2), values.Length - 1);
            AddCrowd(values[..half]);
            AddCrowd(values[half..]);
        }
        else
        {
            AddGrid(values, NodesOf(first, last, across), NodesOf(Math.Log(least), Math.Log(most), down));
        }
    }

    private bool HasThinQuarter(ReadOnlySpan<int> values, double first, double last)
    {
        for (int quarter = 1; quarter < 4 && values.Length >= LeastInQuarter; quarter++)
        {
            int count = CountUpTo(values, first + ((last - first) * quarter / 4));
            values = count < LeastInQuarter ? [] : values[count..];
        }

        return values.Length < LeastInQuarter;
    }

    private void AddGrid(ReadOnlySpan<int> values, double[] ofMeans, double[] ofLogs)
    {
        foreach (int i in values)
        {
            grids[i] = (means.Count, ofMeans.Length, ofLogs.Length);
            Interpolate(ofMeans, problem.Means[i], weights.AsSpan(i * Stride));
            Interpolate(ofLogs, Math.Log(problem.Deviations[i]), weights.AsSpan((i * Stride) + MostMeans));
        }

        foreach (double mean in ofMeans)
        {
            means.AddRange(Enumerable.Repeat(mean, ofLogs.Length));
            deviations.AddRange(ofLogs.Select(log => Math.Exp(log)));
        }
    }

    private void AddAlone(ReadOnlySpan<int> values)
    {
        foreach (int i in values)
        {
            grids[i] = (means.Count, 1, 1);
            weights[i * Stride] = weights[(i * Stride) + MostMeans] = 1;
            means.Add(problem.Means[i]);
            deviations.Add(problem.Deviations[i]);
        }
    }

    private int CountUpTo(ReadOnlySpan<int> values, double mean)
    {
        int count = 0;
        while (count < values.Length && problem.Means[values[count]] <= mean)
        {
            count++;
        }

        return count;
    }
}
