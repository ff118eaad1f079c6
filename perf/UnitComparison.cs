namespace SaeFast.Perf;

/// <summary>The unit-level models, beside lme4.</summary>
internal static class UnitComparison
{
    public const string Covariates = "x1 + x2 + x3 + x4";

    private static readonly string[] Names = ["x1", "x2", "x3", "x4"];

    public static IEnumerable<Comparison> Models()
    {
        var (nested, logistic) = (Fit(1_000_000, Family.Gaussian), Fit(100_000, Family.Binomial));
        var peer = Timing.OfPeer("lme4", "mixed.R", Workloads.Survey());
        yield return new("Nested-error REML fit, 1,000,000 units", nested, "lme4 `lmer`", peer[0]);
        yield return new("The same", nested, "plain R", Timing.OfPeer("stats", "plain-mixed.R", Workloads.Survey())[0]);
        yield return new("Logistic mixed fit, 100,000 units", logistic, "lme4 `glmer`", peer[1]);

        string[] survey = ["estimate", "--survey", Workloads.Survey(), "--weight", "weight", "--strata", "stratum", "--cluster", "cluster"];
        string[] model = [.. survey, "--area", "area", "--out", Timing.Scratch, "--formula"];
        string[] linear = [.. model, $"y ~ {Covariates}", "--areas", Workloads.Areas(), "--size", "size", "--method"];
        double Time(string options) => Timing.OfCommand([.. linear, .. options.Split(' ')], 3);
        yield return new("`eblup` with 500 bootstrap replicates, whole command", Time("eblup --mse bootstrap"), "one `lmer` fit", peer[0]);
        foreach (var method in (string[])["unit-synthetic", "nearest"])
        {
            var times = Timing.OfCommandsInTurn(5, [.. linear, method, "--mse", "bootstrap"], [.. linear, method, "--mse", "none"]);
            yield return new($"`{method}` with 500 design replicates, whole command", times[0], "the same without errors", times[1]);
        }

        string[] register = [.. model, $"I(y > 50) ~ {Covariates}", "--population", Workloads.Register(), "--rescale-weights", "--method"];
        string[] greg = [.. register, "greg", "--family", "binomial"];
        var reading = Timing.OfCommand([.. register, "fh"], 3);
        yield return new("Logistic `greg`, register of 10,000,000", Timing.OfCommand(greg, 3), "`fh`, which only reads it", reading);
        yield return new("Its memory", Timing.MemoryOf(greg), "", double.NaN, "MB");
    }

    /// <summary>The poverty map of a large register, beside that of a tenth. The survey is every 50th unit of each.</summary>
    public static IEnumerable<Comparison> Register()
    {
        static string[] Map(int units) =>
        [
            "estimate", "--survey", Workloads.Incomes(units, 50), "--population", Workloads.Incomes(units, 1), "--area", "area",
            "--formula", $"income ~ {Covariates}", "--method", "ebp", "--indicator", "mean,headcount,gap", "--poverty-line", "13000",
            "--replicates", "100", "--out", Timing.Scratch,
        ];
        var (whole, tenth) = (Map(25_000_000), Map(2_500_000));
        var times = Timing.OfCommandsInTurn(3, whole, tenth);
        yield return new("`ebp` mean, headcount and gap, register of 25,000,000, 100 replicates", times[0], "a tenth of it", times[1]);
        yield return new("Its memory", Timing.MemoryOf(whole), "a tenth of it", Timing.MemoryOf(tenth), "MB");
    }

    /// <summary>The time of `eblup` without errors, given a survey and its covariates in arrays.</summary>
    public static double Fit(int count, Family family, bool clusterEffects = false)
    {
        var (sheet, areas) = (Sheet.Read(Workloads.Survey()), Sheet.Read(Workloads.Areas()));
        var (codes, means) = (areas.Texts("area").Index().ToDictionary(pair => pair.Item, pair => pair.Index), Names.Select(areas.Numbers));
        double[][] columns = [.. Names.Select(name => sheet.Numbers(name)[..count])];
        var answers = sheet.Numbers("y")[..count].Select(y => family == Family.Gaussian ? y : y > 50 ? 1 : 0);
        var survey = new Survey(new SurveyDesign(count), [.. sheet.Texts("area")[..count].Select(code => codes[code])], [.. answers]);
        var register = new RegisterPart([.. Enumerable.Range(0, codes.Count)], [.. means]);
        int[]? clusters = clusterEffects ? [.. sheet.Numbers("cluster")[..count].Select(code => (int)code)] : null;
        var units = new UnitCovariates(Names, columns, null, [register]) { Clusters = clusters };
        var data = new AreaData(new Areas(codes.Count), survey) { Units = units };

        // The covariates keep their last fit, so runs take turns between two ways to write the same model.
        var calls = 0;
        UnitModel NextModel() => new() { Family = family, ClusterEffects = clusterEffects, Outcomes = calls++ % 2 == 0 ? [survey] : [] };
        return Timing.InProcess(() => new Eblup { Model = NextModel() }.Estimate(data, new EstimateOptions { Mse = MseMethod.None }));
    }
}
