namespace SaeFast.Examples;

/// <summary>
/// A new population of 72 areas in 8 regions over three years, and a sample of its clusters with unequal chances. A person keeps most
/// of their luck from year to year.
/// </summary>
internal sealed class RotatingPanel
{
    public const int Years = 3, PovertyLine = 5000;

    private const int Areas = 72, Regions = 8, ClusterSize = 20, Taken = 10, ClustersOfYear = 420;

    private readonly List<Unit> units = [];
    private readonly List<(int First, double Chance)> clusters = [];
    private readonly Random random;

    public RotatingPanel(int seed)
    {
        random = new(seed);
        double[] trend = random.Normals(Years, 0, 0.05);
        for (int area = 0; area < Areas; area++)
        {
            (double centre, double effect) = (0.7 * random.Normal(), 0.18 * random.Normal());
            double[] ofYears = Series(0.1, 0.6);
            for (int count = (int)(60 * (0.3 + (1.4 * random.NextDouble()))); count > 0; count--)
            {
                clusters.Add((units.Count, 0.5 + random.NextDouble()));
                double[] ofCluster = Series(0.25, 0.9);
                foreach (double x in random.Normals(ClusterSize, centre, 0.7))
                {
                    double[] luck = Series(0.6, 0.8);
                    double[] logs = [.. luck.Select((own, t) => (0.3 * x) + effect + trend[t] + ofYears[t] + ofCluster[t] + own)];
                    units.Add(new(area, clusters.Count, Math.Round(x, 3), Array.ConvertAll(logs, log => Math.Round(Math.Exp(9 + log)))));
                }
            }
        }
    }

    /// <summary>Writes the area file, with a row for each of these last years.</summary>
    public string AreaFile(int years) => Runner.Write("panel-areas", "area,year,region,size,x", units.GroupBy(unit => unit.Area)
        .SelectMany(area => Last(years)
            .Select(t => $"A{area.Key},{t},R{area.Key % Regions},{area.Count()},{area.Average(unit => unit.X)}")));

    /// <summary>Writes the register.</summary>
    public string Register(int years) => Runner.Write(
        "panel-register", "area,year,cluster,x",
        Last(years).SelectMany(t => units.Select(unit => $"A{unit.Area},{t},{unit.Cluster},{unit.X}")));

    /// <summary>Writes a sample in which this share of each year's clusters returns in the next, with the same people.</summary>
    public string Survey(int years, double overlap)
    {
        (double total, int step) = (clusters.Sum(own => own.Chance), (int)Math.Round(ClustersOfYear * (1 - overlap)));
        (int First, double Chance)[] drawn = [.. clusters.OrderBy(own => random.NextDouble() / own.Chance)];
        IEnumerable<string> Rows(int t, (int First, double Chance) cluster) => units.GetRange(cluster.First, Taken).Select(unit =>
            $"A{unit.Area},{t},{unit.Cluster},{total / cluster.Chance / ClustersOfYear * ClusterSize / Taken:F3},{unit.X},"
            + $"{unit.Incomes[t]},{Rare(unit.Incomes[t])}");
        return Runner.Write("panel-survey", "area,year,cluster,weight,x,y,rare", Last(years)
            .SelectMany(t => drawn.Skip(t * step).Take(ClustersOfYear).SelectMany(cluster => Rows(t, cluster))));
    }

    /// <summary>The true mean of y, of rare or of being poor, by the code of an area, a region or all, and by year.</summary>
    public Dictionary<(string Code, int Year), double> Truth(string target)
    {
        Func<double, double> value = target == "y" ? income => income : target == "rare" ? Rare : income => income < PovertyLine ? 1 : 0;
        Func<int, string>[] levels = [area => $"A{area}", area => $"R{area % Regions}", _ => "all"];
        (int Area, int Size, double[] Sums)[] areas = [.. units.GroupBy(unit => unit.Area, (area, own) =>
            (area, own.Count(), Last(Years).Select(t => own.Sum(unit => value(unit.Incomes[t]))).ToArray()))];
        return levels.SelectMany(level => areas.GroupBy(own => level(own.Area)))
            .SelectMany(group => Last(Years).Select(t => ((group.Key, t), group.Sum(own => own.Sums[t]) / group.Sum(own => own.Size))))
            .ToDictionary();
    }

    private static double Rare(double income) => income < 2500 ? 1 : 0;

    private static IEnumerable<int> Last(int years) => Enumerable.Range(Years - years, years);

    /// <summary>A stationary AR(1) series.</summary>
    private double[] Series(double deviation, double correlation)
    {
        double[] values = random.Normals(Years, 0, deviation);
        for (int t = 1; t < Years; t++)
        {
            values[t] = (correlation * values[t - 1]) + (Math.Sqrt(1 - (correlation * correlation)) * values[t]);
        }

        return values;
    }

    private sealed record Unit(int Area, int Cluster, double X, double[] Incomes);
}
