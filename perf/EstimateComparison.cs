namespace SaeFast.Perf;

/// <summary>The estimators and the estimate command, beside R.</summary>
internal static class EstimateComparison
{
    private static readonly EstimateOptions NoErrors = new() { Mse = MseMethod.None };

    public static IEnumerable<Comparison> Ranks()
    {
        foreach (var count in (int[])[36, 3143])
        {
            const string Peer = "plain R, one matrix";
            var peer = Timing.OfPeer("stats", "ranks.R", Workloads.Areas(), $"{count}")[0];
            yield return new(
                $"Simulated rank composite, {count:N0} areas", Time(new RankComposite { Theta = 1, Draws = 10_000 }, count), Peer, peer);
            yield return new($"Adaptive rank composite, {count:N0} areas", Time(new RankComposite(), count), Peer, peer);
            yield return new($"The same with its MSE", Time(new RankComposite(), count, new()), Peer, peer);
        }

        var (series, exact) = (Time(new RankComposite(), 3143, new()), Time(new RankComposite { Series = false }, 3143, new()));
        yield return new("The same", series, "`--ranks exact`", exact);
        var larger = Time(new RankComposite(), 31_430, new());
        yield return new("The same, 31,430 areas", larger, "a tenth of the areas", series);
        string[] command = [.. Estimate(1).Select(word => word.StartsWith("direct,", StringComparison.Ordinal) ? "composite-rank" : word)];
        var times = Timing.OfCommandsInTurn(3, [.. command, "--mse", "bootstrap"], command);
        yield return new("With 500 bootstrap replicates of 1,000,000 records, whole command", times[0], "analytic errors", times[1]);
    }

    public static IEnumerable<Comparison> Command()
    {
        var plain = Timing.OfCommand(Estimate(1));
        var reading = Timing.OfPeer("data.table", "read.R", Workloads.Survey(), $"{Environment.ProcessorCount}")[0];
        yield return new("`estimate` on 1,000,000 records", plain, "data.table `fread` alone", reading);
        var script = Timing.OfScript(
            "data.table", "plain-command.R", Workloads.Survey(), Workloads.Areas(), Timing.Scratch, $"{Environment.ProcessorCount}");
        yield return new("The same", plain, "a plain data.table script, from start to exit", script);
        yield return new("Its memory", Timing.MemoryOf(Estimate(1)), "", double.NaN, "MB");
        yield return new("With 500 bootstrap replicates", Timing.OfCommand([.. Estimate(1), "--mse", "bootstrap"]), "none", plain);
    }

    public static IEnumerable<Comparison> Growth()
    {
        const string Tenth = "a tenth of the data";
        yield return new("`estimate` on 10,000,000 records", Timing.OfCommand(Estimate(10), 3), Tenth, Timing.OfCommand(Estimate(1)));
        yield return new("Its memory", Timing.MemoryOf(Estimate(10)), Tenth, Timing.MemoryOf(Estimate(1)), "MB");
    }

    public static IEnumerable<Comparison> Calibration()
    {
        const string Plain = "the plain command", Tenth = "a tenth of the data";
        var times = Timing.OfCommandsInTurn(15, Estimate(1), Calibrated(1), [.. Calibrated(1), "--calibration", "raking"]);
        var (plain, staged, memory) = (times[0], times[1], Timing.MemoryOf(Calibrated(1)));
        yield return new("Two stages, calibrated on 50 totals", staged, Plain, plain);
        yield return new("Its memory", memory, Plain, Timing.MemoryOf(Estimate(1)), "MB");
        yield return new("By raking", times[2], Plain, plain);
        yield return new("Ten times the records and areas", Timing.OfCommand(Calibrated(10), 3), Tenth, staged);
        yield return new("Its memory", Timing.MemoryOf(Calibrated(10)), Tenth, memory, "MB");

        // On all the records R survey takes over five minutes.
        var part = Timing.OfCommand(Calibrated(1, Workloads.StagedPart()));
        var peer = Timing.OfPeer("survey", "calibration.R", Workloads.StagedPart(), Workloads.Totals());
        yield return new("The first 40,000 records, all areas", part, "R survey, the design and its calibration", peer[0]);
        yield return new("The same", part, "R survey, then one area's mean", peer[1]);
    }

    public static IEnumerable<Comparison> Publishing()
    {
        string[] all = ["--aggregate", "state,all", "--ranks-of-areas", "--exceeds", "50"];
        foreach (var methods in (string[])["direct,fh,composite-two-step", "fh", "eblup"])
        {
            string[] plain = [.. Estimate(1).Select(word => word == Workloads.Areas() ? Workloads.AreasInStates() : word)];
            plain[Array.IndexOf(plain, "--method") + 1] = methods;
            var times = Timing.OfCommandsInTurn(15, [.. plain, .. all], plain);
            yield return new($"`{methods}` with groups, ranks and chances", times[0], "the plain command", times[1]);
        }
    }

    public static double Time(Estimator estimator, int count, EstimateOptions? options = null)
    {
        var data = Workloads.AreaData(count);
        return Timing.InProcess(() => estimator.Estimate(data(), options ?? NoErrors));
    }

    private static string[] Calibrated(int scale, string? survey = null) =>
    [
        .. Estimate(scale, survey ?? Workloads.StagedSurvey(scale), "cluster,person"), "--fpc", "clusters,people",
        "--calibrate", "~ group + x1 + x2 + x3 + x4", "--totals", Workloads.Totals(scale),
    ];

    private static string[] Estimate(int scale, string? survey = null, string clusters = "cluster") =>
    [
        "estimate", "--survey", survey ?? Workloads.Survey(scale), "--weight", "weight", "--strata", "stratum", "--cluster", clusters,
        "--areas", Workloads.Areas(scale), "--area", "area", "--size", "size", "--formula", "y ~ x1 + x2 + x3 + x4",
        "--method", "direct,fh,composite-two-step", "--out", Timing.Scratch,
    ];
}
