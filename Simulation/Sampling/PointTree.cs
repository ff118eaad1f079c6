namespace SaeFast.Simulation;

/// <summary>A k-d tree. Each stretch of its places is split at its middle one, along its widest coordinate.</summary>
internal sealed class PointTree
{
    private readonly double[][] coordinates;
    private readonly int[] axes, sizes;

    /// <summary>Takes an array for each coordinate.</summary>
    public PointTree(double[][] points)
    {
        Points = [.. Enumerable.Range(0, points[0].Length)];
        (axes, sizes) = (new int[Points.Length], new int[Points.Length]);
        Build(points, 0, Points.Length, new double[Points.Length]);
        coordinates = Array.ConvertAll(points, own => Array.ConvertAll(Points, point => own[point]));
    }

    /// <summary>The point at each place.</summary>
    public int[] Points { get; }

    /// <summary>Some points in pairs that lie close together. Of an odd number, one group has three.</summary>
    public static IEnumerable<int[]> Pairs(double[][] points, int[] some)
    {
        if (some.Length < 4)
        {
            return [some];
        }

        _ = SortByWidest(points, some, new double[some.Length]);
        int half = 2 * (some.Length / 4);
        return [.. Pairs(points, some[..half]), .. Pairs(points, some[half..])];
    }

    private static int SortByWidest(double[][] points, Span<int> some, Span<double> keys)
    {
        (int widest, double width) = (0, 0);
        foreach ((int axis, double[] own) in points.Index())
        {
            (double low, double high) = (double.PositiveInfinity, double.NegativeInfinity);
            foreach (int point in some)
            {
                (low, high) = (Math.Min(low, own[point]), Math.Max(high, own[point]));
            }

            (widest, width) = high - low > width ? (axis, high - low) : (widest, width);
        }

        for (int k = 0; k < some.Length; k++)
        {
            keys[k] = points[widest][some[k]];
        }

        keys.Sort(some);
        return widest;
    }

    private void Build(double[][] points, int start, int end, double[] keys)
    {
        if (start < end)
        {
            int middle = (start + end) / 2;
            (axes[middle], sizes[middle]) = (SortByWidest(points, Points.AsSpan(start..end), keys.AsSpan(start..end)), end - start);
            Build(points, start, middle, keys);
            Build(points, middle + 1, end, keys);
        }
    }

    /// <summary>The places that are left in one draw.</summary>
    public sealed class Remaining(PointTree tree)
    {
        private readonly int[] counts = [.. tree.sizes];
        private readonly bool[] isGone = new bool[tree.sizes.Length];
        private (int Place, double Square) best;

        public bool Has(int place) => !isGone[place];

        public void Remove(int place)
        {
            isGone[place] = true;
            for ((int start, int end, int middle) = (0, counts.Length, -1); middle != place;)
            {
                middle = (start + end) / 2;
                counts[middle]--;
                (start, end) = place < middle ? (start, middle) : (middle + 1, end);
            }
        }

        /// <summary>The nearest other place, or -1 if none is left.</summary>
        public int NearestTo(int place)
        {
            best = (-1, double.PositiveInfinity);
            Search(place, 0, counts.Length);
            return best.Place;
        }

        private void Search(int place, int start, int end)
        {
            int middle = (start + end) / 2;
            if (start == end || counts[middle] == 0)
            {
                return;
            }

            double[] axis = tree.coordinates[tree.axes[middle]];
            double gap = axis[place] - axis[middle];
            bool isBefore = gap == 0 ? place < middle : gap < 0;
            Search(place, isBefore ? start : middle + 1, isBefore ? middle : end);
            if (gap * gap < best.Square)
            {
                double square = 0;
                foreach (double[] own in tree.coordinates)
                {
                    square += (own[place] - own[middle]) * (own[place] - own[middle]);
                }

                best = middle != place && !isGone[middle] && square < best.Square ? (middle, square) : best;
                Search(place, isBefore ? middle + 1 : start, isBefore ? end : middle);
            }
        }
    }
}
