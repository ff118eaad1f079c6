namespace SaeFast.Estimators;

/// <summary>Each unit's nearest units of other areas, by Euclidean distance on standardised covariates.</summary>
/// <remarks>
/// Units with the same covariates are one point, and a point's units in one area are one cell, so ties cost nothing. A cell is linked
/// to points, whose units of other areas each count for a share: 1, or k/t if t units tie for k places.
/// </remarks>
internal sealed class Neighbourhoods
{
    private const int PartCells = 4096, Lanes = BorrowedSums.Lanes;

    private readonly CountedUnits units;

    // The counted units by cell, with each one's weight and answer; and where each cell's units and each point's cells start.
    private readonly int[] order, firstUnit, firstCell, cellAreas;
    private readonly double[] weights, answers;
    private readonly Borrowing[][] links;

    public Neighbourhoods(CountedUnits units, UnitCovariates covariates, int count, Work work)
    {
        this.units = units;
        (double[] points, int[] pointOfUnit, int[] labels) = Points(units, Standardised(units, covariates));
        PointTree tree = new(points, labels, work.Quiet);
        int[] places = new int[labels.Length];
        for (int place = 0; place < places.Length; place++)
        {
            places[tree.Order[place]] = place;
        }

        order = [.. Enumerable.Range(0, units.Count).Where(unit => pointOfUnit[unit] >= 0)];
        long[] keys = Array.ConvertAll(order, unit => ((long)places[pointOfUnit[unit]] << 32) + units.Areas[unit]);
        Array.Sort(keys, order);
        (weights, answers) = (Array.ConvertAll(order, unit => units.Weights[unit]), Array.ConvertAll(order, unit => units.Answers[unit]));
        firstUnit = [.. Enumerable.Range(0, keys.Length + 1).Where(k => k == 0 || k == keys.Length || keys[k] != keys[k - 1])];
        cellAreas = Array.ConvertAll(firstUnit[..^1], first => (int)keys[first]);
        int[] cellPoints = Array.ConvertAll(firstUnit[..^1], first => (int)(keys[first] >> 32));
        firstCell = [.. Enumerable.Range(0, cellPoints.Length + 1)
            .Where(k => k == 0 || k == cellPoints.Length || cellPoints[k] != cellPoints[k - 1])];
        links = new Borrowing[(cellAreas.Length + PartCells - 1) / PartCells][];
        work.Run(links.Length, part =>
        {
            (List<Borrowing> found, Finder finder) = ([], new Finder(this, count));
            for (int cell = part * PartCells; cell < Math.Min(cellAreas.Length, (part + 1) * PartCells); cell++)
            {
                finder.Start(cellAreas[cell]);
                tree.Search(cellPoints[cell], cellAreas[cell], ref finder);
                finder.Finish(cell, found);
            }

            links[part] = [.. found];
        });
    }

    /// <summary>The estimates, and the shares of the areas' own units.</summary>
    public (double[] Estimates, double[] OwnShares) Estimate()
    {
        double[] sums = Sums(new int[order.Length])(Covariates.Ones(Lanes));
        IEnumerable<double> shares = Enumerable.Range(0, units.AreaCount)
            .Select(area => BorrowedSums.Of(sums, area, 0))
            .Select(own => own.Weight / (own.Weight + own.LentWeight));
        return (Redraw(sums, 0).Estimates, [.. shares]);
    }

    /// <summary>Each replicate's estimates. The links stay as they are, and a borrowed unit has the factors of both ends.</summary>
    public Redraw[] Resample(UnitReplicates replicates, Work work)
    {
        int[] groups = Array.ConvertAll(order, unit => replicates.Groups[unit]);
        Func<double[], Redraw[]> OfLanes(Func<double[], double[]> sum) => factors =>
        {
            double[] sums = sum(factors);
            return [.. Enumerable.Range(0, Lanes).Select(lane => Redraw(sums, lane))];
        };
        return replicates.RunOnGroups(Lanes, () => OfLanes(Sums(groups)), work);
    }

    private static double[][] Standardised(CountedUnits units, UnitCovariates covariates)
    {
        List<double[]> columns = [];
        for (int j = 0; j < covariates.Names.Length; j++)
        {
            double[] x = covariates.Sample(j, units.Weights), centred = new double[x.Length];
            Spans.MultiplyAdd(units.Presence, -x[Array.IndexOf(units.Presence, 1)], x, centred);
            Spans.MultiplyAdd(units.Presence, -Spans.Dot(centred, units.Presence) / units.CountedCount, centred, centred);
            if (Spans.Dot(centred, centred, units.Presence) is double squares and > 0)
            {
                Spans.Scale(centred, Math.Sqrt(units.CountedCount / squares), centred);
                columns.Add(centred);
            }
        }

        return columns.Count > 0
            ? [.. columns]
            : throw new EstimationException(Problem.BadModel, "To find the nearest units takes a covariate that varies among them.");
    }

    /// <summary>The distinct points, each counted unit's point, and the area that holds all of a point's units if one does.</summary>
    private static (double[] Points, int[] PointOfUnit, int[] Labels) Points(CountedUnits units, double[][] columns)
    {
        (List<double> points, List<int> labels, int[] pointOfUnit) = ([], [], new int[units.Count]);
        Dictionary<int, int> known = new(units.CountedCount, new SameCovariates(columns));
        for (int unit = 0; unit < units.Count; unit++)
        {
            if (units.Presence[unit] == 0)
            {
                pointOfUnit[unit] = -1;
            }
            else if (known.TryAdd(unit, pointOfUnit[unit] = labels.Count))
            {
                labels.Add(units.Areas[unit]);
                foreach (double[] column in columns)
                {
                    points.Add(column[unit]);
                }
            }
            else if (labels[pointOfUnit[unit] = known[unit]] != units.Areas[unit])
            {
                labels[pointOfUnit[unit]] = PointTree.Mixed;
            }
        }

        return ([.. points], pointOfUnit, [.. labels]);
    }

    /// <summary>For one thread: the areas' sums, given the factors of the groups that the units are in.</summary>
    private Func<double[], double[]> Sums(int[] groups) =>
        new BorrowedSums(new(groups, weights, answers, firstUnit, firstCell, cellAreas, units.AreaCount), links).Compute;

    private Redraw Redraw(double[] sums, int lane)
    {
        Redraw draw = new(new double[units.AreaCount], new double[units.AreaCount]);
        for (int area = 0; area < units.AreaCount; area++)
        {
            (double weight, double total, double lentWeight, double lentTotal) = BorrowedSums.Of(sums, area, lane);
            draw.Estimates[area] = (total + lentTotal) / (weight + lentWeight);
            draw.Direct[area] = total / weight;
        }

        return draw;
    }

    private sealed class SameCovariates(double[][] columns) : IEqualityComparer<int>
    {
        public bool Equals(int x, int y) => Array.TrueForAll(columns, column => column[x] == column[y]);

        public int GetHashCode(int obj)
        {
            HashCode hash = default;
            foreach (double[] column in columns)
            {
                hash.Add(column[obj]);
            }

            return hash.ToHashCode();
        }
    }

    /// <summary>Keeps the points up to the one that fills the last place, and those that tie with it, by rising distance.</summary>
    private struct Finder(Neighbourhoods owner, int wanted) : IPointVisitor
    {
        private readonly List<(double Distance, int Point, int OwnCell, int Units)> near = [];
        private int area;
        private double last;

        public double Reach { get; private set; }

        public void Start(int ownArea)
        {
            near.Clear();
            (area, last, Reach) = (ownArea, double.PositiveInfinity, double.PositiveInfinity);
        }

        public void Visit(int point, double squaredDistance)
        {
            (int start, int end) = (owner.firstCell[point], owner.firstCell[point + 1]);
            int own = end - start > 1 ? Array.BinarySearch(owner.cellAreas, start, end - start, area) : -1, at = near.Count;
            int others = owner.firstUnit[end] - owner.firstUnit[start] - (own < 0 ? 0 : owner.firstUnit[own + 1] - owner.firstUnit[own]);
            while (at > 0 && near[at - 1].Distance > squaredDistance)
            {
                at--;
            }

            near.Insert(at, (squaredDistance, point, own, others));
            for (int k = 0, filled = 0; k < near.Count && filled < wanted; k++)
            {
                filled += near[k].Units;
                (last, Reach) = filled >= wanted ? (near[k].Distance, near[k].Distance + Tie(near[k].Distance)) : (last, Reach);
            }

            while (near[^1].Distance > Reach)
            {
                near.RemoveAt(near.Count - 1);
            }
        }

        public readonly void Finish(int cell, List<Borrowing> found)
        {
            (double sure, int nearer, int tied) = (double.IsFinite(last) ? last - Tie(last) : last, 0, 0);
            foreach ((double distance, _, _, int count) in near)
            {
                (nearer, tied) = distance < sure ? (nearer + count, tied) : (nearer, tied + count);
            }

            foreach ((double distance, int point, int own, _) in near)
            {
                found.Add(new Borrowing(cell, point, own, distance < sure ? 1 : (double)(wanted - nearer) / tied));
            }
        }

        /// <summary>Distances that agree to 9 digits tie, which is 2e-9 of their squares.</summary>
        private static double Tie(double squaredDistance) => (2e-9 * squaredDistance) + 1e-28;
    }
}
