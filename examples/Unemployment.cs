namespace SaeFast.Examples;

/// <summary>The studies of Čiginas (2020, 2021), on a population that is made as his was.</summary>
internal static class Unemployment
{
    private const string Composites = "composite-area,composite-common,composite-ssd,composite-two-step,composite-rank";
    private const string Covariates = "registered + urban + young + older";

    /// <summary>The rows of his Tables 1 and 2, with their average RMSE in points over all municipalities.</summary>
    private static readonly (string Name, string Variant, string Method, double Small, double Large)[] Published =
    [
        ("opt", "adaptive", "composite-area-oracle", 1.63, 1.20),
        ("PKopt", "adaptive", "composite-common-oracle", 1.80, 1.50),
        ("DSCopt", "adaptive", "composite-ssd-oracle", 1.80, 1.50),
        ("HRopt", "adaptive", "composite-rank-oracle", 1.82, 1.57),
        ("HR", "adaptive", "composite-rank", 1.82, 1.59),
        ("S", "adaptive", "synthetic", 1.85, 1.62),
        ("FH", "adaptive", "fh", 1.89, 1.59),
        ("PK", "adaptive", "composite-common", 2.03, 1.67),
        ("DSC", "resampled", "composite-ssd", 2.18, 1.76),
        ("uns", "adaptive", "composite-area", 2.76, 1.94),
        ("DSCfix", "fixed", "composite-ssd", 2.83, 1.81),
        ("H", "adaptive", "direct", 4.03, 2.50),
        ("", "adaptive", "composite-two-step", double.NaN, double.NaN),
    ];

    public static void Run(Runner runner)
    {
        string study = $"{Population()} --area area --smooth gvf";
        const string Households = "--design pps-cluster --cluster household --clusters 690";
        Ordering(runner, $"{study} --formula \"unemployed ~ {Covariates}\" --mse none --by-class", Households);
        TwoSteps(runner, $"{study} {Households} --formula \"unemployed ~ {Covariates}\"");
    }

    /// <summary>The 2020 paper's comparison, under its simple random samples and under the real survey's design.</summary>
    private static void Ordering(Runner runner, string study, string households)
    {
        Sheet Result(string name, string design, string bootstrap)
        {
            string variants = Runner.Write("ciginas-variants", "variant,method,fit,oracle,oracle-runs,delta,tune,bootstrap,replicates",
            [
                $"adaptive,\"direct,synthetic,{Composites},fh\",moment,true,{runner.Runs(2000)},,,,",
                "fixed,composite-ssd,,,,1.5,,,",
                $"resampled,composite-ssd,,,,,bootstrap,{bootstrap},50",
            ]);
            return runner.Simulate($"ciginas-{name}", 2000, $"{study} {design} --variants {variants}").Where("class", "all");
        }

        Sheet simple = Result("srs", "--design srs --n 2000,5000", "booth-butler-hall");
        Sheet clustered = Result("households", households, "rao-wu-yue");
        static string Cell(double points) => double.IsNaN(points) ? "" : $"{points:F2}";
        Runner.Show(
            ["Method", "His name", "His, n = 2,000", "Ours", "His, n = 5,000", "Ours", "Households, n near 2,000"],
            Published.Select(row =>
            {
                double[] Own(Sheet result) => result.Where("variant", row.Variant).Where("method", row.Method).Numbers("rmse");
                double[] points = [row.Small, 100 * Own(simple)[0], row.Large, 100 * Own(simple)[1], 100 * Own(clustered)[0]];
                string options = row.Variant == "fixed" ? " --delta 1.5" : row.Variant == "resampled" ? " --tune bootstrap" : "";
                return (string[])[$"`{row.Method}{options}`", row.Name, .. points.Select(Cell)];
            }));
    }

    /// <summary>The 2021 paper's composite and its errors, on both of its variables and on two synthetic parts.</summary>
    private static void TwoSteps(Runner runner, string study)
    {
        (string Variable, string Source)[] settings =
            [("unemployed", ""), ("unemployed", "unit-synthetic"), ("employed", ""), ("employed", "unit-synthetic")];
        string[] biases = ["balanced", "model"];
        Runner.Show(
            ["Share", "Synthetic part", "`direct`", "That part", "Two steps", "Their oracle", .. biases.Select(bias => $"`--bias {bias}`")],
            settings.Select(own =>
            {
                string rest = $"{own.Variable} ~ {Covariates},{own.Source}";
                string variants = Runner.Write("ciginas-variants", "variant,method,formula,synthetic-method,bias,mse,oracle,oracle-runs",
                [
                    $"points,\"direct,synthetic,composite-two-step\",{rest},,bootstrap,true,{runner.Runs(300)}",
                    .. biases.Select(bias => $"{bias},composite-two-step,{rest},{bias},bootstrap,,"),
                ]);
                Sheet result = runner.Simulate("ciginas-two-step", 300, $"{study} --variants {variants} --replicates 50 --tune bootstrap");
                string Rmse(string method) =>
                    $"{100 * result.Where("variant", "points").Where("method", method).Numbers("rmse").Average():F2}";
                return (string[])
                [
                    own.Variable, own.Source == "" ? "The regression" : $"`{own.Source}`",
                    .. ((string[])["direct", "synthetic", "composite-two-step", "composite-two-step-oracle"]).Select(Rmse),
                    .. biases.Select(bias => Errors(result.Where("variant", bias))),
                ];
            }));
    }

    /// <summary>The mean stated MSE over the true one, and the coverage.</summary>
    private static string Errors(Sheet areas)
    {
        double[] squares = Array.ConvertAll(areas.Numbers("rmse"), rmse => rmse * rmse);
        double ratio = squares.Zip(areas.Numbers("mse_ratio"), (square, share) => square * share).Sum() / squares.Sum();
        return $"{ratio:F2} / {100 * areas.Numbers("coverage").Average():F0}%";
    }

    /// <summary>
    /// Six copies of a survey of some 8,500 people in 36 municipalities, whose sizes fall in his three classes. The smaller ones have
    /// more unemployed, a household's members share some of their luck, and a register knows most of the unemployed and some others.
    /// </summary>
    private static string Population()
    {
        Random random = new(1);
        int[] sizes =
        [
            .. Enumerable.Range(0, 12).Select(k => 70 + (6 * k)), .. Enumerable.Range(0, 12).Select(k => 145 + (6 * k)),
            .. Enumerable.Range(0, 9).Select(k => 225 + (10 * k)), 430, 830, 1500,
        ];
        List<(int Area, int Household, string Values)> people = [];
        foreach ((int area, int size) in sizes.Index())
        {
            (double level, double urban) = (-2.95 - (0.3 * Math.Log(size / 180.0)) + (0.2 * random.Normal()), Math.Min(1, size / 450.0));
            for (int end = people.Count + size; people.Count < end;)
            {
                (int household, double shared, bool isUrban) = (people.Count, 0.6 * random.Normal(), random.NextDouble() < urban);
                for (int members = ((int[])[1, 1, 2, 2, 2, 3, 3, 4, 5])[random.Next(9)]; members > 0; members--)
                {
                    int age = random.Next(15, 71);
                    bool Chance(double logit) => random.NextDouble() < 1 / (1 + Math.Exp(-logit));
                    bool isUnemployed = Chance(level + shared + (age <= 25 ? 0.3 : 0));
                    bool isEmployed = !isUnemployed && Chance((age is > 25 and < 62 ? 1.5 : -0.8) + (isUrban ? 0.4 : 0) - shared);
                    bool isRegistered = Chance(isUnemployed ? 0.4 : level - 0.3);
                    bool[] flags = [isUnemployed, isEmployed, isRegistered, isUrban, age <= 25, age is >= 41 and <= 55];
                    people.Add((area, household, string.Join(',', flags.Select(flag => flag ? 1 : 0))));
                }
            }
        }

        return Runner.Write("labour", "area,household,unemployed,employed,registered,urban,young,older", Enumerable.Range(0, 6)
            .SelectMany(copy => people.Select(person => $"M{person.Area:D2},{person.Household}-{copy},{person.Values}")));
    }
}
