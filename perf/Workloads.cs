namespace SaeFast.Perf;

/// <summary>Generated inputs of national size, from a fixed seed. They are written once, and kept under artifacts.</summary>
internal static class Workloads
{
    private static readonly double[] Slopes = [3, -2, 1, 0.5];

    /// <summary>3,143 areas times the scale, with sizes, four covariates, a direct estimate and its standard error.</summary>
    public static string Areas(int scale = 1) => Cached(scale, "areas.csv", "area,size,x1,x2,x3,x4,direct,se", () =>
    {
        var random = new Random(2);
        return Country(scale).Select((area, i) =>
        {
            var se = 300 / Math.Sqrt(area.Size);
            var direct = Line(area.Means) + area.Effect + (se * random.Normal());
            return $"{i:D5},{area.Size},{string.Join(',', area.Means.Select(x => $"{x:F4}"))},{direct:F4},{se:F4}";
        });
    });

    /// <summary>The same areas, in 50 states.</summary>
    public static string AreasInStates() => Cached(1, "areas-in-states.csv", $"{File.ReadLines(Areas()).First()},state", () =>
        File.ReadLines(Areas()).Skip(1).Select((row, i) => $"{row},s{i / 63}"));

    /// <summary>1,000,000 records times the scale, in 100 strata and clusters of 20.</summary>
    public static string Survey(int scale = 1) => Cached(scale, "survey.csv", "area,stratum,cluster,weight,y,x1,x2,x3,x4", () =>
    {
        var (random, areas, clusters, total) = (new Random(3), Country(scale), 50_000 * scale, 0.0);
        var ends = areas.Select(area => total += area.Size).ToArray();
        return Enumerable.Range(0, clusters).SelectMany(cluster =>
        {
            var i = ~Array.BinarySearch(ends, Math.Floor(random.NextDouble() * total) + 0.5);
            var shared = areas[i].Effect + (3 * random.Normal());
            return Enumerable.Range(0, 20).Select(_ =>
            {
                var xs = areas[i].Means.Select(mean => mean + random.Normal()).ToArray();
                var (weight, y) =
                    (total / (20 * clusters) * (0.7 + (0.6 * random.NextDouble())), Line(xs) + shared + (12 * random.Normal()));
                return $"{i:D5},{cluster % 100},{cluster},{weight:F2},{y:F2},{string.Join(',', xs.Select(x => $"{x:F3}"))}";
            });
        });
    });

    /// <summary>The survey with a code for each person, both stages' populations, and 46 groups to calibrate on.</summary>
    public static string StagedSurvey(int scale = 1) => Cached(
        scale, "staged.csv", "area,stratum,cluster,weight,y,x1,x2,x3,x4,person,clusters,people,group", () =>
        {
            var random = new Random(9);
            return File.ReadLines(Survey(scale)).Skip(1).Select((row, k) => $"{row},{k},{5000 * scale},200,g{random.Next(46):D2}");
        });

    /// <summary>Its first 40,000 records.</summary>
    public static string StagedPart() =>
        Cached(1, "staged-part.csv", File.ReadLines(StagedSurvey()).First(), () => File.ReadLines(StagedSurvey()).Skip(1).Take(40_000));

    /// <summary>The population's totals of the four covariates and of those groups, which with the intercept are 50.</summary>
    public static string Totals(int scale = 1) => Cached(scale, "totals.csv", "term,total", () =>
    {
        var areas = Country(scale);
        return Slopes.Select((_, j) => $"x{j + 1},{areas.Sum(area => area.Size * area.Means[j])}")
            .Concat(Enumerable.Range(0, 46).Select(group => $"groupg{group:D2},{areas.Sum(area => area.Size) / 46}"));
    });

    /// <summary>10,000,000 units with the survey's covariates, in the order of their areas.</summary>
    public static string Register() => Cached(1, "register.csv", "area,x1,x2,x3,x4", () =>
    {
        var (random, areas, survey) = (new Random(6), Country(1), Sheet.Read(Survey()).Texts("area").CountBy(code => code).ToDictionary());
        return areas.SelectMany((area, i) => Enumerable.Range(0, Math.Max(1, 10 * survey.GetValueOrDefault($"{i:D5}")))
            .Select(_ => $"{i:D5},{string.Join(',', area.Means.Select(mean => $"{mean + random.Normal():F3}"))}"));
    });

    /// <summary>Every so-manyth unit of a register with lognormal incomes, which has 3,143 areas or, if it is small, 50.</summary>
    public static string Incomes(int units, int every) => Cached(1, $"incomes-{units}-{every}.csv", "area,income,x1,x2,x3,x4", () =>
    {
        if (every > 1)
        {
            return File.ReadLines(Incomes(units, 1)).Skip(1).Where((_, k) => k % every == 0);
        }

        var (random, areas) = (new Random(8), Country(1)[..(units < 1_000_000 ? 50 : 3143)]);
        var share = units / areas.Sum(area => area.Size);
        return areas.SelectMany((area, i) => Enumerable.Range(0, (int)Math.Round(area.Size * share)).Select(_ =>
        {
            var xs = area.Means.Select(mean => mean + random.Normal()).ToArray();
            var income = Math.Exp(7.5 + ((Line(xs) + area.Effect + (10 * random.Normal())) / 20));
            return $"{i:D5},{income:F0},{string.Join(',', xs.Select(x => $"{x:F3}"))}";
        }));
    });

    /// <summary>223,677 skewed sizes, as in Kozak's largest province, with a few thousand distinct values.</summary>
    public static string Farms() => Cached(1, "farms.csv", "size", () => FarmSizes(223_677).Select(size => $"{size:F2}"));

    public static string DistinctSizes() => Cached(1, "distinct.csv", "size", () => FarmSizes(2_000_000).Select(size => $"{size:R}"));

    /// <summary>100,000 strata with sizes, costs, and three variables' means and standard deviations.</summary>
    public static string Strata() => Cached(1, "strata.csv", "stratum,size,cost,m1,m2,m3,s1,s2,s3", () =>
    {
        var random = new Random(5);
        return random.LogNormals(100_000, 400).Select((size, h) => $"{h},{4 + (int)size},{random.Next(10, 60)}," + string.Join(
            ',', random.LogNormals(3, 7, 0.3).Concat(random.LogNormals(3, 7)).Select(value => $"{value:F3}")));
    });

    /// <summary>Makes the data of the first areas from arrays, as a library user would.</summary>
    public static Func<AreaData> AreaData(int count, string? file = null)
    {
        var sheet = Sheet.Read(file ?? Areas(count > 3143 ? 10 : 1));
        double[] Column(string name) => sheet.Numbers(name)[..count];
        double[][] columns = [Column("x1"), Column("x2"), Column("x3"), Column("x4")];
        var (direct, variances) = (Column("direct"), Column("se").Select(se => se * se).ToArray());
        return () => new AreaData(new Areas(Covariates.WithIntercept(columns)), new DirectEstimates(direct, variances));
    }

    /// <summary>The file's path. SAEFAST_WORKLOADS names a folder whose files take the place of those of scale 1.</summary>
    public static string Cached(int scale, string name, string header, Func<IEnumerable<string>> rows)
    {
        if (scale == 1 && Environment.GetEnvironmentVariable("SAEFAST_WORKLOADS") is { } own && File.Exists(Path.Combine(own, name)))
        {
            return Path.GetFullPath(Path.Combine(own, name));
        }

        var path = Path.Combine(Directory.CreateDirectory(Repository.PathOf("artifacts", "workloads", $"{scale}")).FullName, name);
        if (!File.Exists(path))
        {
            File.WriteAllLines($"{path}.part", rows().Prepend(header));
            File.Move($"{path}.part", path);
        }

        return path;
    }

    private static double[] FarmSizes(int count) => new Random(4).LogNormals(count, Math.Exp(1.2), 0.85);

    private static double Line(double[] xs) => 50 + Slopes.Zip(xs, (slope, x) => slope * x).Sum();

    private static (double Size, double[] Means, double Effect)[] Country(int scale)
    {
        var random = new Random(1);
        return [.. random.LogNormals(3143 * scale, Math.Exp(10.2), 1.3)
            .Select(size => (Math.Round(2000 + size), random.Normals(Slopes.Length), 2 * random.Normal()))];
    }
}
