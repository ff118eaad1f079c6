namespace SaeFast.Tests.RealSurveys;

/// <summary>A seeded sample of up to three stages, in which some strata and clusters are taken whole.</summary>
internal sealed class StagedSample
{
    public const int AreaCount = 3;

    public StagedSample(int seed, int psus = 30)
    {
        var random = new Random(seed);
        List<(int Stratum, int Psu, int Ssu, double[] Populations, double Effect)> units = [];
        for (int stratum = 0; stratum < 3; stratum++)
        {
            var first = stratum == 0 ? psus : psus + random.Next(2 * psus);
            for (int psu = 0; psu < psus; psu++)
            {
                var (ssus, effect) = (random.Next(2, 5), random.Normal());
                var second = ssus + random.Next(4);
                for (int ssu = 0; ssu < ssus; ssu++)
                {
                    var (count, more) = (random.Next(2, 4), random.Next(3));
                    units.AddRange(Enumerable.Repeat((stratum, psu, ssu, (double[])[first, second, count + more], effect), count));
                }
            }
        }

        Units = [.. units.OrderBy(_ => random.Next())];
        (Areas, Groups) = (Column(_ => random.Next(AreaCount)), Column(_ => random.Next(3) - 1));
        X = Column(_ => 5 + random.NextDouble());
        Y = Column(k => Units[k].Effect + (4 * X[k]) + Groups[k] + random.Normal());
    }

    public int[] Areas { get; }

    public int[] Groups { get; }

    public double[] X { get; }

    public double[] Y { get; }

    public int[] Strata => Column(k => Units[k].Stratum);

    public int[] Psus => Column(k => Units[k].Psu);

    public SamplingStage[] Stages =>
        [new(Psus, Population(0)), new(Column(k => Units[k].Ssu), Population(1)), new(null, Population(2))];

    public CalibrationTerm[] Terms => [new(["one"]), new(["b", "c"], Groups), new(["x"], values: X)];

    private (int Stratum, int Psu, int Ssu, double[] Populations, double Effect)[] Units { get; }

    public T[] Column<T>(Func<int, T> value) => [.. Enumerable.Range(0, Units.Length).Select(value)];

    public SurveyDesign Design(int stages = 3) => SurveyDesign.FromStages(Units.Length, Stages[..stages], strata: Strata);

    /// <summary>The totals under some weights.</summary>
    public Dictionary<string, double> Totals(IReadOnlyList<double> weights) => new()
    {
        ["one"] = weights.Sum(),
        ["b"] = weights.Where((_, k) => Groups[k] == 0).Sum(),
        ["c"] = weights.Where((_, k) => Groups[k] == 1).Sum(),
        ["x"] = weights.Zip(X, (w, x) => w * x).Sum(),
    };

    /// <summary>Totals a few per cent from the design's.</summary>
    public Calibration Calibration(SurveyDesign design, CalibrationDistance distance = default, (double, double)? bounds = null) =>
        new(Terms, Totals([.. design.GetWeights().Select((w, k) => w * (1 + (0.05 * Groups[k]) + (0.1 * (X[k] - 5.5))))]))
        {
            Distance = distance,
            Bounds = bounds,
        };

    /// <summary>The variance of a total of weighted values, stage by stage as the textbook has it.</summary>
    public double SlowVariance(double[] z, int stages = 3)
    {
        double Of(IEnumerable<int> members, int stage)
        {
            var clusters = members.GroupBy(k => stage == 0 ? Units[k].Psu : stage == 1 ? Units[k].Ssu : k).ToArray();
            double[] totals = [.. clusters.Select(cluster => cluster.Sum(k => z[k]))];
            var (n, fraction) = (totals.Length, totals.Length / Units[members.First()].Populations[stage]);
            return ((1 - fraction) * n / (n - 1) * totals.Sum(total => Math.Pow(total - totals.Average(), 2)))
                + (stage + 1 < stages ? fraction * clusters.Sum(cluster => Of(cluster, stage + 1)) : 0);
        }

        return Column(k => k).GroupBy(k => Units[k].Stratum).Sum(stratum => Of(stratum, 0));
    }

    private double[] Population(int stage) => Column(k => Units[k].Populations[stage]);
}
