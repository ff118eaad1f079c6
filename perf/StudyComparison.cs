namespace SaeFast.Perf;

/// <summary>The simulate command, beside the same loop in R.</summary>
internal static class StudyComparison
{
    private const string Five = "direct,fh,composite-two-step,greg,eblup";

    private static readonly string Population = Repository.PathOf("examples", "schools", "population.csv");

    public static IEnumerable<Comparison> Schools()
    {
        var (ours, peer) = (Timing.OfCommand(Study(Five, 10_000), 5), Timing.OfPeer("sae", "study.R", Population)[0]);
        yield return new(
            "10,000 samples of 1,000 schools, five methods", ours, "R survey and sae, scaled up from 30 samples", 10_000 * peer);
        yield return new("The same", ours, "plain R, with fewer errors", Timing.OfPeer("stats", "plain-study.R", Population)[0]);
        yield return new("1,000 samples, adaptive rank composite", Timing.OfCommand(Study("composite-rank", 1000), 3), "", double.NaN);
        double Long(string threads) => Timing.OfCommand([.. Study(Five, 50_000), "--threads", threads], 3);
        var both = Long("2");
        yield return new("50,000 samples, five methods, 2 threads", both, "1 thread", Long("1"));
        string[] half = [.. Study(Five, 25_000), "--threads", "1"];
        yield return new("The same", both, "two processes at once, each with half", Timing.OfTwoCommands(half, 3));
        yield return new("Its memory", Timing.MemoryOf(Study(Five, 50_000)), "5,000 samples", Timing.MemoryOf(Study(Five, 5000)), "MB");
    }

    private static string[] Study(string methods, int runs) =>
    [
        "simulate", Population, "--area", "county", "--formula", "score ~ meals + ell", "--design", "srs", "--n", "1000",
        "--runs", $"{runs}", "--method", methods, "--out", Timing.Scratch,
    ];
}
