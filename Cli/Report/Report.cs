namespace SaeFast.Cli;

/// <summary>Every report: the command's own part, the result table, and the command that repeats the run.</summary>
internal static class Report
{
    public static void Write(Job job, JobResult result, string command, Stream stream)
    {
        Page page = job switch
        {
            EstimateJob => EstimateReport.Of(result),
            StratifyJob => DesignReport.OfStrata(result),
            AllocateJob => DesignReport.OfAllocation(result),
            TwoStageJob => DesignReport.OfTwoStage(result),
            SimulateJob => StudyReport.Of(result),
            _ => DesignReport.OfSample(result),
        };
        page.Section("Table");
        page.Results(result.Table, job switch
        {
            EstimateJob => name => name != "mse",
            SimulateJob => name => !name.EndsWith("_se", StringComparison.Ordinal)
                && name is not ("mean" or "arb" or "mdare" or "length" or "relimp" or "expected_n" or "failed"),
            _ => _ => true,
        });
        page.Section("Repeat this run");
        page.Add($"<pre>{string.Join('\n', command.Split('\n').Select(Html.Escape))}</pre>");
        page.Write(stream);
    }

    /// <summary>A number of a summary, or NaN if it has none.</summary>
    public static double Number(this Summary summary, string name) =>
        summary.GetValueOrDefault(name) is IConvertible value ? value.ToDouble(null) : double.NaN;

    /// <summary>An option as it was given, or null.</summary>
    public static string? Option(this JobResult result, string name) =>
        (string?)((Summary)result.Summary["options"]!).GetValueOrDefault(name);

    /// <summary>A column of numbers. Empty if the table has none of that name.</summary>
    public static double[] Numbers(this Table table, string name) =>
        table.Columns.OfType<NumberColumn>().FirstOrDefault(column => column.Name == name)?.Values ?? [];
}
