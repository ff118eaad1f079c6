namespace SaeFast.Perf;

/// <summary>Maps that are no grid: the areas lie at random points, and each adjoins its five nearest, which gives it about six.</summary>
internal static class IrregularMaps
{
    private const int Nearest = 5, Reach = 3;
    private const double Rho = 0.7;

    public static string Neighbours(int count) => Workloads.Cached(1, $"irregular-pairs-{count}.csv", "area,neighbour", () =>
        Lists(count).SelectMany((others, i) => others.Where(j => j < i).Select(j => $"{i:D5},{j:D5}")));

    /// <summary>Areas whose effects are SAR(1) with ρ = 0.7. Over several periods each also has an AR(1) effect.</summary>
    public static string Areas(int count, int periods = 1) => Workloads.Cached(
        1, $"irregular-{count}-{periods}.csv", "area,year,x1,x2,x3,x4,direct,se", () =>
        {
            var (random, lists, rows) = (new Random(11), Lists(count), Sheet.Read(Workloads.Areas(count > 3143 ? 10 : 1)).Rows);
            var own = random.Normals(count, 0, 2);
            var effects = Enumerable.Range(0, 60)
                .Aggregate(own, (u, _) => [.. own.Select((e, i) => e + (Rho * lists[i].Average(j => u[j])))]);
            return rows.Take(count).SelectMany((row, i) =>
            {
                var (x1, se, drift) = (double.Parse(row[2], null), double.Parse(row[7], null), random.Normal());
                return Enumerable.Range(2020, periods).Select(year =>
                {
                    drift = periods == 1 ? 0 : (0.6 * drift) + (0.8 * random.Normal());
                    var direct = 50 + (3 * x1) + effects[i] + drift + (se * random.Normal());
                    return $"{row[0]},{year},{string.Join(',', row[2..6])},{direct:F4},{se}";
                });
            });
        });

    private static int[][] Lists(int count)
    {
        var random = new Random(10);
        var side = Math.Sqrt(count);
        var points = Enumerable.Range(0, count).Select(_ => (X: side * random.NextDouble(), Y: side * random.NextDouble())).ToArray();
        var squares = Enumerable.Range(0, count).ToLookup(i => ((int)points[i].X, (int)points[i].Y));
        var steps = Enumerable.Range(-Reach, (2 * Reach) + 1).ToArray();
        IEnumerable<int> Near(int i) => steps.SelectMany(x => steps.SelectMany(y => squares[((int)points[i].X + x, (int)points[i].Y + y)]))
            .Where(j => j != i).OrderBy(j => double.Hypot(points[i].X - points[j].X, points[i].Y - points[j].Y)).Take(Nearest);
        var pairs = Enumerable.Range(0, count).SelectMany(i => Near(i).SelectMany(j => new[] { (i, j), (j, i) })).Distinct()
            .ToLookup(pair => pair.Item1, pair => pair.Item2);
        return [.. Enumerable.Range(0, count).Select(i => pairs[i].ToArray())];
    }
}
