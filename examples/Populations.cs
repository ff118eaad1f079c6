namespace SaeFast.Examples;

/// <summary>Generated populations, each from a fixed seed. They have the columns area, x and y.</summary>
internal static class Populations
{
    public const string Schools = "examples/schools/population.csv";

    /// <summary>Lehtonen, Särndal and Veijanen's million units in 100 domains, with random intercepts and slopes (eq. 6.4).</summary>
    public static string Lehtonen(double correlation)
    {
        Random random = new(1);
        double[] shares = [.. Enumerable.Range(0, 100).Select(_ => Math.Exp((6 * random.NextDouble()) - 3))];
        return Runner.Write($"lehtonen{correlation}", "area,x,y", shares.SelectMany((share, area) =>
        {
            (double mean, double deviation, double level) =
                (5 + (10 * random.NextDouble()), Math.Sqrt(15 + (20 * random.NextDouble())), random.Normal());
            double slope = 0.6 + (0.1 * ((correlation * level) + (Math.Sqrt(1 - (correlation * correlation)) * random.Normal())));
            return random.Normals((int)Math.Round(1e6 * share / shares.Sum()), mean, deviation)
                .Select(x => $"{area},{x:F3},{10 + (2 * level) + (slope * x) + random.Normal():F3}");
        }));
    }

    /// <summary>Incomes from the nested-error model, whose covariate explains this much of a unit's standard deviation.</summary>
    public static string Nested(string name, int areas, double mean, double between, double within, double explained)
    {
        Random random = new(2);
        return Runner.Write(name, "area,x,y", random.LogNormals(areas, 1000, 0.8).SelectMany((size, area) =>
        {
            double level = mean + (between * random.Normal());
            return random.Normals(600 + (int)size, 0.3 * random.Normal())
                .Select(x => $"{area},{x:F3},{level + (explained * x) + (within * random.Normal()):F1}");
        }));
    }

    /// <summary>80 areas of some 400 units, with a positive covariate and clusters of 25 within the areas.</summary>
    public static string ForCoverage(string kind)
    {
        Random random = new(3);
        return Runner.Write(kind, "area,cluster,x,y", random.LogNormals(80, 300, 0.8).SelectMany((size, area) =>
        {
            (double effect, double slope, double scale) = (random.Normal(), 1 + (0.3 * random.Normal()), Math.Exp(0.4 * random.Normal()));
            (double heavy, double[]? clusters) =
                (effect / Math.Sqrt(random.Normals(4).Average(z => z * z)), random.Normals(2 + ((int)size / 25)));
            return random.Normals(20 + (int)size, 0.7 * random.Normal())
                .Select((x, k) => $"{area},{area}-{k / 25},{10 + x:F3}," + kind switch
                {
                    "skewed" => $"{Math.Exp(1 + (0.3 * x) + (0.2 * effect) + (0.7 * random.Normal())):F3}",
                    "binary" => random.NextDouble() < 1 / (1 + Math.Exp(1.5 - (0.6 * x) - (0.4 * effect))) ? "1" : "0",
                    "clustered" => $"{10 + x + (0.3 * effect) + (0.45 * clusters[k / 25]) + random.Normal():F3}",
                    _ => $"{10 + (slope * x) + (0.25 * x * x) + (0.25 * heavy) + (scale * random.Normal()):F3}",
                });
        }));
    }

    /// <summary>
    /// 80 areas with clusters of 30. The answer is 0 or 1 at about this share, or else a log-normal income. The column band is poor for
    /// the lowest fifth of the incomes, and size varies tenfold whatever the answer.
    /// </summary>
    public static string Hard(string name, double? share = null, double clusterDeviation = 0, int clusters = 45)
    {
        Random random = new(4);
        List<(string Place, double X, double Y, double Size)> units = [];
        for (int area = 0; area < 80; area++)
        {
            (double centre, double effect) = (0.7 * random.Normal(), (share is null ? 0.2 : 0.4) * random.Normal());
            for (int cluster = (int)(clusters * (0.3 + (1.4 * random.NextDouble()))); cluster >= 0; cluster--)
            {
                double level = effect + (clusterDeviation * random.Normal());
                foreach (double x in random.Normals(30, centre, 0.7))
                {
                    double y = share is double p
                        ? random.NextDouble() < 1 / (1 + ((1 - p) / p * Math.Exp(-level - (0.4 * x)))) ? 1 : 0
                        : Math.Round(Math.Exp(9 + level + (0.4 * x) + (0.7 * random.Normal())));
                    units.Add(($"{area},{area}-{cluster}", x, y, Math.Pow(10, random.NextDouble())));
                }
            }
        }

        double limit = units.Select(unit => unit.Y).Order().ElementAt(units.Count / 5);
        return Runner.Write(name, "area,cluster,x,y,size,band",
            units.Select(unit => $"{unit.Place},{unit.X:F3},{unit.Y},{unit.Size:F2},{(unit.Y < limit ? "poor" : "other")}"));
    }
}
