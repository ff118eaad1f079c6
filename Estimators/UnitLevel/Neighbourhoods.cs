namespace SaeFast.Estimators;

/// <summary>Each unit's nearest units of other areas, by Euclidean distance on standardised covariates.</summary>
/// <remarks>
/// Units with the same covariates are one point, and a point's units in one area are one cell, so ties cost nothing. A cell is linked
/// to points, whose units of other areas each count for a share: 1, or k/t if t units tie for k places.
/// </remarks>
internal sealed class Neighbourhoods
{
    private const int PartCells = 4096;

    private readonly CountedUnits units;

    // The counted units by cell, with each one's weight and answer; and where each cell's units and each point's cells start.
    private readonly int[] order, firstUnit, firstCell, cellAreas;
    private readonly double[] weights, answers;
    private readonly Link[][] links;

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
        links = new Link[(cellAreas.Length + PartCells - 1) / PartCells][];
        work.Run(links.Length, part =>
        {
            (List<Link> found, Finder finder) = ([], new Finder(this, count));
            for (int cell = part * PartCells; cell < Math.Min(cellAreas.Length, (part + 1) * PartCells); cell++)
            {
                finder.Start(cellAreas[cell]);
                tree.Search(cellPoints[cell], cellAreas[cell], ref finder);
                finder.Finish(cell, found);
            }

            links[part] = [.. found];
        });
    }

    /// <summary>
    /// For one thread: the estimates and the shares of the areas' own units, given a factor for each unit. The links stay as they are,
    /// and a borrowed unit counts with the factors of both ends.
    /// </summary>
    public Func<double[], (Redraw Draw, double[] OwnShares)> NewEstimator()
    {
        (Sums[] cells, Sums[] points, double[] cellWeights) =
            (new Sums[cellAreas.Length], new Sums[firstCell.Length - 1], new double[cellAreas.Length]);
        return factors =>
        {
            (Sums[] own, Sums[] lent) = (new Sums[units.AreaCount], new Sums[units.AreaCount]);
            Gather(factors, cells, points, cellWeights, own);
            foreach (Link[] part in links)
            {
                foreach (ref readonly Link link in part.AsSpan())
                {
                    Sums donors = link.OwnCell < 0 ? points[link.Point] : points[link.Point].Plus(-1, cells[link.OwnCell]);
                    ref Sums area = ref lent[cellAreas[link.Cell]];
                    area = area.Plus(cellWeights[link.Cell] * link.Share, donors);
                }
            }

            Sums[] all = [.. own.Zip(lent, (a, b) => a.Plus(1, b))];
            return (
                new Redraw([.. all.Select(sums => sums.Mean)], [.. own.Select(sums => sums.Mean)]),
                [.. own.Zip(all, (a, b) => a.Count / b.Count)]);
        };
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

    private void Gather(double[] factors, Sums[] cells, Sums[] points, double[] cellWeights, Sums[] areas)
    {
        for (int point = 0, cell = 0, k = 0; point < points.Length; point++)
        {
            for (points[point] = default; cell < firstCell[point + 1]; cell++)
            {
                (Sums plain, Sums weighted) = (default, default);
                for (; k < firstUnit[cell + 1]; k++)
                {
                    Sums unit = new(1, answers[k]);
                    (plain, weighted) = (plain.Plus(factors[order[k]], unit), weighted.Plus(factors[order[k]] * weights[k], unit));
                }

                (cells[cell], cellWeights[cell], points[point]) = (plain, weighted.Count, points[point].Plus(1, plain));
                areas[cellAreas[cell]] = areas[cellAreas[cell]].Plus(1, weighted);
            }
        }
    }

    private readonly record struct Sums(double Count, double Total)
    {
        public double Mean => Total / Count;

        public Sums Plus(double factor, Sums other) => new(Count + (factor * other.Count), Total + (factor * other.Total));
    }

    /// <summary>The own cell is the point's in the borrower's area, which is left out. It is negative if there is none.</summary>
    private readonly record struct Link(int Cell, int Point, int OwnCell, double Share);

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

        public readonly void Finish(int cell, List<Link> found)
        {
            (double sure, int nearer, int tied) = (double.IsFinite(last) ? last - Tie(last) : last, 0, 0);
            foreach ((double distance, _, _, int count) in near)
            {
                (nearer, tied) = distance < sure ? (nearer + count, tied) : (nearer, tied + count);
            }

            foreach ((double distance, int point, int own, _) in near)
            {
                found.Add(new Link(cell, point, own, distance < sure ? 1 : (double)(wanted - nearer) / tied));
            }
        }

        /// <summary>Distances that agree to 9 digits tie, which is 2e-9 of their squares.</summary>
        private static double Tie(double squaredDistance) => (2e-9 * squaredDistance) + 1e-28;
    }
}
