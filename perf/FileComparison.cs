using SaeFast.Files;
using SaeFast.Jobs;

namespace SaeFast.Perf;

/// <summary>The same survey in each format, and the report.</summary>
internal static class FileComparison
{
    public static IEnumerable<Comparison> Formats()
    {
        var csv = Time(Workloads.Survey());
        var detection = Timing.InProcess(() =>
        {
            using var tables = new InputTables(new(), Console.OpenStandardInput, default);
            _ = tables.Open(Workloads.Survey(), "area", _ => { });
        });
        yield return new("Detecting the encoding and layout of 1,000,000 records", detection, "the whole command", csv);
        foreach (var (format, extension, rows) in ((string, string, int)[])
            [("Parquet", ".parquet", 1_000_000), ("gzipped CSV", ".csv.gz", 1_000_000), ("a workbook", ".xlsx", 100_000)])
        {
            var time = Time(Saved(rows, extension));
            yield return new($"{rows:N0} records as {format}", time, "CSV", Time(Saved(rows, ".csv")));
            yield return new("Ten times as many", Time(Saved(10 * rows, extension)), "those", time);
        }
    }

    public static IEnumerable<Comparison> Report()
    {
        var page = Repository.PathOf("artifacts", "perf-report.html");
        string[] command =
        [
            "estimate", "--areas", Workloads.Areas(), "--area", "area", "--se", "se", "--size", "size", "--out", Timing.Scratch,
            "--formula", "direct ~ x1 + x2 + x3 + x4", "--method", "direct,fh,composite-two-step",
        ];
        yield return new("Three methods in 3,143 areas, with a report", Timing.OfCommand([.. command, "--report", page]), "none",
            Timing.OfCommand(command));
        yield return new("The report's size", new FileInfo(page).Length / 1e6, "", double.NaN, "MB");
    }

    private static double Time(string survey) => Timing.OfCommand(
    [
        "estimate", "--survey", survey, "--weight", "weight", "--strata", "stratum", "--cluster", "cluster", "--area", "area",
        "--formula", "cbind(y, x1, x2, x3, x4) ~ 1", "--method", "direct", "--mse", "none", "--out", Timing.Scratch,
    ], 3);

    private static string Saved(int rows, string extension)
    {
        var path = Repository.PathOf("artifacts", "workloads", $"survey-{rows}{extension}");
        if (!File.Exists(path))
        {
            using var tables = new InputTables(new(), Console.OpenStandardInput, default);
            var source = tables.Open(Workloads.Survey(rows > 1_000_000 ? 10 : 1), "area", _ => { });
            var columns = source.Read([.. source.ColumnNames.Select((_, k) => new ColumnRequest(k, k == 0))], rows, new(2)).First();
            using var files = new OutputFiles([]);
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            files.Reserve(path, "perf");
            files.Write(path, stream => TableWriters.For(path, "perf")(new(columns), stream));
            files.Commit();
        }

        return path;
    }
}
