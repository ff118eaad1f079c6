namespace SaeFast.Perf;

/// <summary>One job, timed in SaeFast and in what it is measured against.</summary>
internal sealed record Comparison(string Job, double Ours, string Against, double Theirs, string Unit = "s");

/// <summary>Times SaeFast and each installed peer in one run, and prints the ratios as a table.</summary>
internal static class Peers
{
    public static readonly Dictionary<string, Func<IEnumerable<Comparison>>> Topics = new()
    {
        ["ranks"] = EstimateComparison.Ranks,
        ["kernel"] = KernelComparison.Widths,
        ["limits"] = KernelLimits.Loops,
        ["fh"] = AreaComparison.FayHerriot,
        ["command"] = EstimateComparison.Command,
        ["growth"] = EstimateComparison.Growth,
        ["calibration"] = EstimateComparison.Calibration,
        ["files"] = FileComparison.Formats,
        ["report"] = FileComparison.Report,
        ["hosts"] = HostComparison.Calls,
        ["bayes"] = AreaComparison.Bayes,
        ["bym2"] = BayesMapComparison.Bym2,
        ["units"] = UnitComparison.Models,
        ["clusters"] = ClusterComparison.Models,
        ["space"] = MapComparison.SpaceAndTime,
        ["poverty"] = MapComparison.Poverty,
        ["register"] = UnitComparison.Register,
        ["publishing"] = EstimateComparison.Publishing,
        ["simulate"] = StudyComparison.Schools,
        ["design"] = DesignComparison.LargeInputs,
        ["draws"] = DrawComparison.Draws,
    };

    public static void Run(string[] topics)
    {
        Console.WriteLine($"{Environment.ProcessorCount} cores, {Simd.Width}-bit SIMD, .NET {Environment.Version}\n");
        Console.WriteLine($"R's BLAS: {Timing.TryRun("Rscript", ["-e", "cat(sessionInfo()$BLAS)"]) ?? "absent"}\n");
        Console.WriteLine("| Job | SaeFast | Against | That | Ratio |\n|---|---:|---|---:|---:|");
        foreach (var (job, ours, against, theirs, unit) in (topics.Length > 0 ? topics : [.. Topics.Keys])
            .SelectMany(topic => Topics[topic]()))
        {
            var ratio = double.IsNaN(ours + theirs) ? "" : theirs >= ours ? $"1/{Round(theirs / ours)}" : Round(ours / theirs);
            Console.WriteLine($"| {job} | {Show(ours, unit)} | {against} | {(against.Length > 0 ? Show(theirs, unit) : "")} | {ratio} |");
        }
    }

    public static string Show(double value, string unit) => double.IsNaN(value) ? "absent"
        : unit != "s" || value >= 1 ? $"{Round(value)} {unit}"
        : value >= 1e-4 ? $"{Round(value * 1e3)} ms"
        : $"{Round(value * 1e6)} µs";

    private static string Round(double value) => value >= 100 ? $"{value:N0}" : $"{value:G3}";
}
