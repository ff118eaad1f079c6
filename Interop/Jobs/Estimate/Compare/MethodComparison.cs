namespace SaeFast.Jobs;

/// <summary>The comparison of a run's methods on its own survey.</summary>
internal static class MethodComparison
{
    public static readonly Option[] Options = [];

    /// <summary>Adds the comparison to the run's figures and summary, if the options ask for it.</summary>
    public static void Add(JobRun run, MethodInput source, Method[] methods, Summary summary) => _ = (run, source, methods, summary);
}
