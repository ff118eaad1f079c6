using SaeFast.Estimators;
using SaeFast.Simulation;

namespace SaeFast.Examples;

/// <summary>How good the picks of --compare are, and how honest its standard errors and verdicts.</summary>
internal static class MethodChoice
{
    /// <summary>
    /// A method whose RMSE is this many times the pick's is one that a user would want to be warned
    /// of.
    /// </summary>
    private const double Poor = 1.25;

    public static void Run(Runner runner) => Show(Settings(), runner.Runs(200));

    public static IEnumerable<ChoiceSetting> Settings()
    {
        Sheet schools = Sheet.Read(Populations.Schools);
        KnownPopulation scores = new(schools, "county", "score", "meals", "ell");
        KnownPopulation awards = new(schools, "county", "award", "meals", "ell");
        ChoiceSetting small = new("Scores, 200", scores, scores.Stratified("type", ("E", 100), ("H", 50), ("M", 50)));
        yield return small;
        yield return small with { Name = "Scores, 200, area-level", HasUnitCovariates = false };
        yield return new("Scores, 700", scores, scores.Simple(700));
        SamplingPlan byBand = scores.Stratified("band", ("low", 900), ("middle", 600), ("high", 500));
        yield return new("Scores, 2,000 by band, area-level", scores, byBand) { HasUnitCovariates = false };
        yield return new("Scores, 150 districts, calibrated", scores, scores.TwoStage("district", 150, 5)) { IsCalibrated = true };
        yield return new("Awards, 700", awards, awards.Simple(700));

        static KnownPopulation Of(HardSetting setting) => new(Sheet.Read(setting.Population()), "area", "y", "x");
        KnownPopulation rare = Of(HardSetting.Rare);
        yield return new("Rare", rare, rare.Simple(2400));
        yield return new("Rare, unequal, calibrated", rare, rare.Unequal("size", 2400)) { IsCalibrated = true };
        KnownPopulation clustered = Of(HardSetting.Clustered);
        yield return new("Rare, clustered", clustered, clustered.TwoStage("cluster", 400, 10));
        KnownPopulation incomes = Of(HardSetting.Incomes);
        yield return new("Incomes", incomes, incomes.Simple(1200));
        yield return new("Incomes, informative weights", incomes, incomes.Stratified("band", ("poor", 1800), ("other", 1200)));
        KnownPopulation dense = Of(HardSetting.Dense);
        yield return new("Incomes, 70% sampled", dense, dense.Simple(5900));
    }

    public static void Show(IEnumerable<ChoiceSetting> settings, int runs)
    {
        (string Name, ChoiceTrial[] Trials)[] all = [.. settings.Select(setting => (setting.Name, setting.Trials(runs)))];
        Runner.Show(
            ["Setting", "Samples", "Best method", "`--compare`", "Least own `mse`", "`direct`", "`fh`", "`eblup`", "In hindsight"],
            all.Select(setting => Picks(setting.Trials).Prepend(setting.Name)));
        Runner.Show(
            ["Setting", "Estimated / true RMSE", "`mse` within 2 SE", "`gap` within 2 SE", "Wrongly `worse`", "Poor, and `worse`"],
            all.Select(setting => Honesty(setting.Trials).Prepend(setting.Name)));
    }

    /// <summary>Each method's true RMSE over all samples.</summary>
    private static double[] Rmses(ChoiceTrial[] trials) =>
        [.. trials[0].Scores.Select((_, m) => Math.Sqrt(trials.Average(trial => trial.Mse(m))))];

    /// <summary>The true RMSE of what each rule chooses, over that of the best method.</summary>
    private static string[] Picks(ChoiceTrial[] trials)
    {
        string[] methods = Array.ConvertAll(trials[0].Scores, score => score.Name);
        double[] rmses = Rmses(trials);
        int best = Array.IndexOf(rmses, rmses.Min());

        // A method that leaves out some areas is set against the best one's errors in the others.
        string Of(Func<ChoiceTrial, int> rule)
        {
            double own = trials.Sum(trial => trial.Mse(rule(trial), best));
            double least = trials.Sum(trial => trial.Mse(best, rule(trial)));
            return $"{Math.Sqrt(own / least):F2}";
        }

        string Always(string method) => Array.IndexOf(methods, method) is int m and >= 0 ? Of(_ => m) : "–";

        // No rule can reach 1 here: the rival is whichever method turned out best in that very sample.
        double regret = trials.Average(trial => 1 / methods.Select((_, m) => trial.Ratio(m)).Min());
        return
        [
            $"{trials.Length}", $"`{methods[best]}`", Of(trial => trial.Pick), Of(trial => trial.LeastClaim),
            Always("direct"), Always("fh"), Always("eblup"), $"{regret:F2}",
        ];
    }

    private static string[] Honesty(ChoiceTrial[] trials)
    {
        double[] rmses = Rmses(trials);
        (ChoiceTrial Trial, int M, MethodScore Score)[] all =
        [
            .. trials.SelectMany(trial => trial.Scores.Select((score, m) => (trial, m, score)))
                .Where(own => own.score.Verdict != Verdict.Untested),
        ];
        double[] ratios =
        [
            .. all.GroupBy(own => own.M, own => own.Score.Mse)
                .Select(method => Math.Sqrt(Math.Max(0, method.Average())) / rmses[method.Key]),
        ];
        return
        [
            $"{ratios.Min():F2} to {ratios.Max():F2}",
            Share(all.Select(own => Math.Abs(own.Score.Mse - own.Trial.Mse(own.M)) <= 2 * own.Score.MseStandardError)),
            Share(all.Where(own => own.Score.GapStandardError > 0)
                .Select(own => Math.Abs(own.Score.Gap - own.Trial.Gap(own.M)) <= 2 * own.Score.GapStandardError)),
            Share(trials.Select(trial => trial.WrongsAMethod)),
            Share(all.Where(own => own.Trial.Ratio(own.M) > Poor).Select(own => own.Score.Verdict == Verdict.Worse)),
        ];
    }

    private static string Share(IEnumerable<bool> cases) => cases.Any() ? $"{cases.Average(holds => holds ? 100.0 : 0):F0}%" : "–";
}
