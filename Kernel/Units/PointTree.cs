namespace SaeFast.Kernel;

/// <summary>Is shown the points near a query, and says how far to look.</summary>
internal interface IPointVisitor
{
    /// <summary>The squared distance beyond which no point is wanted. It may shrink with each visit.</summary>
    double Reach { get; }

    void Visit(int point, double squaredDistance);
}

/// <summary>A k-d tree (Friedman, Bentley and Finkel 1977) of labelled points. A search can leave out all points of one label.</summary>
internal sealed class PointTree
{
    /// <summary>The label of a point, or a node, that no search leaves out.</summary>
    public const int Mixed = -1;

    private const int LeafSize = 12;

    private readonly int dimensions;
    private readonly double[] coordinates;
    private readonly int[] labels;
    private readonly Node[] nodes;

    /// <param name="points">One point's coordinates after another's.</param>
    /// <param name="labels">Each point's label.</param>
    /// <param name="work">Threads and cancellation.</param>
    public PointTree(double[] points, int[] labels, Work work)
    {
        dimensions = points.Length / labels.Length;
        Order = [.. Enumerable.Range(0, labels.Length)];
        (coordinates, this.labels) = (points, labels);
        nodes = new Node[4 * (int)System.Numerics.BitOperations.RoundUpToPowerOf2((uint)(labels.Length / LeafSize) + 1)];
        Build(1, 0, labels.Length, new double[labels.Length], work);
        (coordinates, this.labels) = (new double[points.Length], Array.ConvertAll(Order, point => labels[point]));
        for (int place = 0; place < Order.Length; place++)
        {
            points.AsSpan(Order[place] * dimensions, dimensions).CopyTo(coordinates.AsSpan(place * dimensions));
        }
    }

    /// <summary>The point at each place. Searches name points by their places, which are close for points that are.</summary>
    public int[] Order { get; }

    /// <summary>Visits every point within the visitor's reach of the one at a place, the nearer parts of the tree first.</summary>
    public void Search<TVisitor>(int place, int leftOut, ref TVisitor visitor)
        where TVisitor : IPointVisitor
    {
        Span<double> gaps = stackalloc double[dimensions];
        Search(1, 0, Order.Length, new Query(coordinates.AsSpan(place * dimensions, dimensions), gaps, leftOut), 0, ref visitor);
    }

    /// <summary>Splits at the median of the widest coordinate, and returns the label that all the node's points share.</summary>
    private int Build(int node, int start, int end, double[] keys, Work work)
    {
        if (end - start <= LeafSize)
        {
            int label = labels[Order[start]];
            return (nodes[node] = new Node(0, 0, Order[start..end].All(point => labels[point] == label) ? label : Mixed)).Label;
        }

        int axis = WidestAxis(start, end), middle = start + ((end - start) / 2);
        for (int place = start; place < end; place++)
        {
            keys[place] = coordinates[(Order[place] * dimensions) + axis];
        }

        Select(keys, start, end - 1, middle);
        double cut = keys[middle];
        int[] shared = new int[2];
        work.Run(2, side => shared[side] =
            Build((2 * node) + side, side == 0 ? start : middle, side == 0 ? middle : end, keys, work.Nested));
        return (nodes[node] = new Node(cut, axis, shared[0] == shared[1] ? shared[0] : Mixed)).Label;
    }

    /// <summary>Judges by at most some 64 of the points.</summary>
    private int WidestAxis(int start, int end)
    {
        (int widest, double most) = (0, -1);
        for (int axis = 0; axis < dimensions; axis++)
        {
            (double low, double high) = (double.MaxValue, double.MinValue);
            for (int place = start; place < end; place += 1 + ((end - start) / 64))
            {
                double value = coordinates[(Order[place] * dimensions) + axis];
                (low, high) = (double.MinNative(low, value), double.MaxNative(high, value));
            }

            (widest, most) = high - low > most ? (axis, high - low) : (widest, most);
        }

        return widest;
    }

    /// <summary>Hoare's selection: leaves no greater key before the wanted place, and no lesser one after it.</summary>
    [MethodImpl(Simd.Hot)]
    private void Select(double[] keys, int left, int right, int wanted)
    {
        int[] order = Order;
        for (uint mix = 1; left < right;)
        {
            mix = (mix * 1664525) + 1013904223;
            double pivot = keys[left + (int)((ulong)mix * (uint)(right - left + 1) >> 32)];
            (int i, int j) = (left, right);
            while (i <= j)
            {
                while (keys[i] < pivot)
                {
                    i++;
                }

                while (keys[j] > pivot)
                {
                    j--;
                }

                if (i <= j)
                {
                    (keys[i], keys[j], order[i], order[j]) = (keys[j], keys[i], order[j], order[i]);
                    (i, j) = (i + 1, j - 1);
                }
            }

            (left, right) = (j < wanted ? i : left, wanted < i ? j : right);
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Search<TVisitor>(int node, int start, int end, in Query query, double least, ref TVisitor visitor)
        where TVisitor : IPointVisitor
    {
        (double cut, int axis, int label) = nodes[node];
        if (label == query.LeftOut)
        {
            return;
        }

        if (end - start <= LeafSize)
        {
            for (int place = start; place < end; place++)
            {
                ReadOnlySpan<double> point = coordinates.AsSpan(place * dimensions, query.Point.Length);
                double distance = 0;
                for (int k = 0; k < point.Length; k++)
                {
                    distance += (point[k] - query.Point[k]) * (point[k] - query.Point[k]);
                }

                if (distance <= visitor.Reach && labels[place] != query.LeftOut)
                {
                    visitor.Visit(place, distance);
                }
            }

            return;
        }

        int middle = start + ((end - start) / 2);
        double gap = query.Point[axis] - cut, before = query.Gaps[axis], beyond = least - before + (gap * gap);
        Search((2 * node) + (gap < 0 ? 0 : 1), gap < 0 ? start : middle, gap < 0 ? middle : end, query, least, ref visitor);
        if (beyond * (1 - 1e-12) <= visitor.Reach)
        {
            query.Gaps[axis] = gap * gap;
            Search((2 * node) + (gap < 0 ? 1 : 0), gap < 0 ? middle : start, gap < 0 ? end : middle, query, beyond, ref visitor);
            query.Gaps[axis] = before;
        }
    }

    private readonly record struct Node(double Cut, int Axis, int Label);

    /// <summary>The gaps are the squared distances from the point to the present node's box, along each axis.</summary>
    private readonly ref struct Query(ReadOnlySpan<double> point, Span<double> gaps, int leftOut)
    {
        public ReadOnlySpan<double> Point { get; } = point;

        public Span<double> Gaps { get; } = gaps;

        public int LeftOut { get; } = leftOut;
    }
}
