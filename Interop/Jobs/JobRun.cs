namespace SaeFast.Jobs;

/// <summary>One run of a job: what it was given, and the warnings that it gathers.</summary>
internal sealed class JobRun(Arguments arguments, TableOpener opener, IProgress<double>? progress, CancellationToken cancellation)
{
    private readonly List<string> warnings = [];

    public Arguments Arguments => arguments;

    public CancellationToken Cancellation => cancellation;

    public int Threads => arguments.Find(Job.Threads) ?? Environment.ProcessorCount;

    public IReadOnlyList<string> Warnings => warnings;

    public void Warn(string message)
    {
        if (!warnings.Contains(message))
        {
            warnings.Add(message);
        }
    }

    /// <summary>The table that an option names, or null if it was not given.</summary>
    public TableSource? Open(Option<string> option, string keyColumn) =>
        arguments.Has(option) ? opener(arguments.Get(option), keyColumn, Warn) : null;

    /// <summary>Takes the progress of one of several equal parts of the job.</summary>
    public IProgress<double>? Part(int part, int parts) => progress is null ? null : new PartProgress(progress, part, parts);

    private sealed class PartProgress(IProgress<double> whole, int part, int parts) : IProgress<double>
    {
        public void Report(double value) => whole.Report((part + value) / parts);
    }
}
