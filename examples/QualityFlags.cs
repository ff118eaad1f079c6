using static SaeFast.Examples.HardSetting;

namespace SaeFast.Examples;

/// <summary>How often the checks for bias speak up, and how well the rows cover that are still marked publish.</summary>
internal static class QualityFlags
{
    private const string Poverty = "--indicator headcount --poverty-line 5000";
    private const string Design = "--weight weight --strata stratum --cluster cluster --fpc fpc";

    private static readonly string[] Doubts = ["weights-matter", "clusters-matter", "does-not-add-up", "small-sample-bias", "not-normal"];

    public static void Run(Runner runner)
    {
        (HardSetting Setting, string Method, string Target)[] cases =
        [
            (Incomes, "fh", ""), (Incomes, "eblup", ""), (Incomes, "ebp", Poverty), (IncomesUnequal, "fh --transform log", ""),
            (IncomesUnequal, "eblup", ""), (IncomesUnequal, "ebp", Poverty), (RareUnequal, "fh --transform logit", ""),
            (IncomesClustered, "fh", ""), (Informative, "fh", ""),
            (Informative, "eblup", ""), (Informative, "ebp", Poverty), (IncomesClustered, "ebp", ""),
            (Incomes, "ebp --transform none", Poverty), (IncomesClustered, "direct", ""), (Incomes, "direct", ""),
            (Incomes, "fh", "--indicator median"), (Incomes, "fh", "--indicator gini"), (Incomes, "direct", "--indicator gini"),
        ];
        Runner.Show(
            ["Setting", "Method", "Runs with a note of bias", "Coverage", "Rows marked `publish`", "Their coverage"],
            cases.Select(own => Study(runner, own.Setting, own.Method, own.Target)));
    }

    private static string[] Study(Runner runner, HardSetting setting, string method, string target)
    {
        string population = setting.Population();
        string estimate = $"estimate --area area --formula y~x --population {population} {target}";
        double[] truth = Runner.Quietly($"{estimate} --survey {population} --method direct")!.Numbers("estimate");
        string replicates = method.StartsWith("ebp", StringComparison.Ordinal) ? "--replicates 40" : "";
        (int runs, int doubted, List<(bool IsPublished, bool IsHeld)> rows) = (runner.Runs(200), 0, []);
        for (int run = 1; run <= runs; run++)
        {
            string sample = Runner.Write("drawn", Runner.Quietly($"sample {population} {setting.Design} --run {run}")!.ToString(), []);
            Sheet result = Runner.Quietly($"{estimate} --survey {sample} {Design} --method {method} {replicates}")!;
            doubted += result.Texts("note").Any(note => Doubts.Any(note.Contains)) ? 1 : 0;
            (double[] lower, double[] upper) = (result.Numbers("lower"), result.Numbers("upper"));
            string[] quality = result.Texts("quality");
            rows.AddRange(Enumerable.Range(0, truth.Length).Where(i => !double.IsNaN(lower[i]))
                .Select(i => (quality[i] == "publish", lower[i] <= truth[i] && truth[i] <= upper[i])));
        }

        static string Share(int count, int all) => all == 0 ? "–" : $"{100.0 * count / all:F1}%";
        int published = rows.Count(row => row.IsPublished);
        return
        [
            setting.Name, $"`{$"{method} {target.Replace(" --poverty-line 5000", "")}".Trim()}`", Share(doubted, runs),
            Share(rows.Count(row => row.IsHeld), rows.Count), Share(published, rows.Count),
            Share(rows.Count(row => row is (true, true)), published),
        ];
    }
}
