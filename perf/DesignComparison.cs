using SaeFast.Optimization;

namespace SaeFast.Perf;

/// <summary>Stratification and allocation, beside R stratification.</summary>
internal static class DesignComparison
{
    private static readonly (string Name, int Strata, double Cv)[] Designs =
        [("MRTS", 4, 0.01), ("MRTS", 14, 0.005), ("Debtors", 10, 0.01), ("Debtors", 14, 0.005), ("farms", 12, 0.005)];

    /// <summary>Prints each method's n and time on the named frames, or on all. Sorting the frame is part of the time.</summary>
    public static void Methods(string[] frames)
    {
        Console.WriteLine("| Frame | Strata | CV | `exact` | `random-search` | `simplex` | `cum-sqrt-f` | `geometric` | R `strata.LH` |");
        Console.WriteLine("|---|---:|---:|---:|---:|---:|---:|---:|---:|");
        foreach (var (name, strata, cv) in Designs.Where(design => frames.Length == 0 || frames.Contains(design.Name)))
        {
            var path = name == "farms" ? Workloads.Farms() : Repository.PathOf("artifacts", $"perf-{name}.csv");
            if (name != "farms" && double.IsNaN(Timing.OfPeer("stratification", "frame.R", name, path)[0]))
            {
                continue;
            }

            var sizes = Sheet.Read(path).Numbers("size");
            string[] cells = [.. Enum.GetValues<StratifyMethod>().Select(method =>
            {
                // R stratification divides by N, so the sample sizes compare only on that divisor.
                StratifyOptions options = new() { Method = method, TakeAll = true, Divisor = VarianceDivisor.Population };
                Stratification Run() => new Frame(sizes).Stratify(strata, Goal.Cv(cv), options);
                return $"{Run().SampleSize}{(Run().IsProven ? " proven" : "")}, {Peers.Show(Timing.InProcess(() => Run()), "s")}";
            })];
            var peer = Timing.OfPeer("stratification", "strata.R", path, $"{strata}", $"{cv}");
            var theirs = double.IsNaN(peer[0]) ? "absent" : $"{peer[1]}, {Peers.Show(peer[0], "s")}";
            Console.WriteLine($"| {name}, {sizes.Length:N0} units | {strata} | {cv} | {string.Join(" | ", cells)} | {theirs} |");
        }
    }

    /// <summary>Whole commands, from start to exit.</summary>
    public static IEnumerable<Comparison> LargeInputs()
    {
        string[] take = ["--x", "size", "--strata-count", "12..12", "--take-all"], share = ["--stratum", "stratum", "--size", "size"];
        yield return Stratify("223,677 farms, CV 0.005", ["stratify", Workloads.Farms(), .. take, "--cv", "0.005"]);
        yield return Stratify("2,000,000 distinct values, CV 0.005", ["stratify", Workloads.DistinctSizes(), .. take, "--cv", "0.005"]);
        yield return Stratify("the same, n = 1,000", ["stratify", Workloads.DistinctSizes(), .. take, "--n", "1000"]);
        foreach (var (job, options) in ((string, string)[])
        [
            ("`neyman`, n = 5,000,000", "--rule neyman --sd s1 --n 5000000"),
            ("`neyman`, unequal costs and a budget", "--rule neyman --sd s1 --cost cost --budget 150000000"),
            ("`multivariate`, 3 variables", "--rule multivariate --sd s1,s2,s3 --mean m1,m2,m3 --cv 0.001"),
        ])
        {
            var seconds = Timing.OfCommand(["allocate", Workloads.Strata(), .. share, .. options.Split(' '), "--out", Timing.Scratch], 3);
            yield return new($"`allocate`, 100,000 strata, {job}", seconds, "", double.NaN);
        }
    }

    private static Comparison Stratify(string job, string[] arguments)
    {
        var result = Sheet.Parse(Timing.Saefast(arguments));
        var gap = (result.Numbers(arguments.Contains("--n") ? "cv" : "n")[0] / result.Numbers("bound")[0]) - 1;
        var proof = result.Texts("proven")[0] == "true" ? "proven" : $"within {100 * gap:G2}% of the bound";
        return new($"`stratify`, 12 strata, {job}: {proof}", Timing.OfCommand(arguments, 3), "", double.NaN);
    }
}
