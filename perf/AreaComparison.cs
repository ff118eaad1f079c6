using System.Text.Json;

namespace SaeFast.Perf;

/// <summary>The area-level models, beside R sae and JAGS.</summary>
internal static class AreaComparison
{
    private const int Count = 3143;

    public static IEnumerable<Comparison> FayHerriot()
    {
        const string Peer = "one sae `mseFH` fit";
        var peer = Timing.OfPeer("sae", "fh.R", Workloads.Areas())[0];
        var plain = Timing.OfPeer("stats", "plain-fh.R", Workloads.Areas())[0];
        var ours = EstimateComparison.Time(new FayHerriot(), Count, new());
        yield return new("`fh`, REML with MSE, 3,143 areas, whole command", Time("fh"), Peer, peer);
        yield return new("The same in a running process", ours, Peer, peer);
        yield return new("The same", ours, "plain R", plain);
        yield return new("`fh` with 1,000 bootstrap replicates, whole command", Time("fh --mse bootstrap --replicates 1000"), Peer, peer);
        yield return new("`fh` with its jackknife, whole command", Time("fh --mse jackknife"), Peer, peer);
        yield return new("`fh --transform log` with its jackknife, whole command", Time("fh --transform log"), Peer, peer);
        yield return new("`fh`, three outcomes with MSE, 31,430 areas", Joint(10 * Count), "a tenth of the areas", Joint(Count));
    }

    public static IEnumerable<Comparison> Bayes()
    {
        yield return new("`hb`, normal model, 3,143 areas, whole command", Time("hb"), "", double.NaN);
        var summary = Repository.PathOf("artifacts", "perf-summary.json");
        var seconds = Timing.OfCommand([.. Estimate("hb --link log"), "--summary", summary], 3);
        var parameters = JsonElement.Parse(File.ReadAllText(summary)).GetProperty("results")[0].GetProperty("parameters");
        var (ours, peer) =
            (seconds / parameters.GetProperty("ess_parameters").GetDouble(), Timing.OfPeer("rjags", "bayes.R", Workloads.Areas()));
        yield return new("`hb --link log`, whole command", seconds, "", double.NaN);
        yield return new(
            "That for each 1,000 effective draws of the slowest parameter", 1000 * ours, "JAGS, sampling alone", 1000 * peer[0]);
    }

    private static double Time(string method) => Timing.OfCommand(Estimate(method));

    private static string[] Estimate(string method) =>
    [
        "estimate", "--areas", Workloads.Areas(), "--area", "area", "--se", "se", "--formula", "direct ~ x1 + x2 + x3 + x4",
        "--out", Timing.Scratch, "--method", .. method.Split(' '),
    ];

    private static double Joint(int count)
    {
        var random = new Random(1);
        var (x, shared, variances) = (random.Normals(count), random.Normals(count), random.LogNormals(count));
        var areas = new Areas(Covariates.WithIntercept(x, random.Normals(count), random.Normals(count), random.Normals(count)));
        AreaData[] outcomes = [.. Enumerable.Range(0, 3).Select(_ => new AreaData(areas, new DirectEstimates(
            [.. variances.Select((psi, i) => x[i] + shared[i] + (Math.Sqrt(1 + psi) * random.Normal()))], variances)))];
        return Timing.InProcess(() =>
        {
            var model = new MultivariateFayHerriot(outcomes, [new double[count], new double[count], new double[count]]);
            Array.ForEach(outcomes, outcome => model.Estimate(outcome));
        });
    }
}
