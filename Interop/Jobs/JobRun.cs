namespace SaeFast.Jobs;

/// <summary>One run of a job: what it was given, and the warnings that it gathers.</summary>
internal sealed class JobRun(Arguments arguments, TableOpener opener, IProgress<double>? progress, CancellationToken cancellation)
{
    private List<string> warnings = [];

    public Arguments Arguments => arguments;

    /// <summary>The run's threads and cancellation, with no progress reports.</summary>
    public Work Work => new(arguments.Find(Job.Threads) ?? Environment.ProcessorCount, null, cancellation);

    public Detail Detail { get; init; }

    /// <summary>What a report needs beyond the table and the summary.</summary>
    public List<Figure> Figures { get; } = [];

    public IReadOnlyList<string> Warnings => warnings;

    /// <summary>The further tables that options of the kind <see cref="OptionKind.Output"/> asked for, by those options' names.</summary>
    public Dictionary<string, Table> Outputs { get; } = [];

    public void Warn(string message)
    {
        lock (warnings)
        {
            warnings.AddRange(warnings.Contains(message) ? [] : [message]);
        }
    }

    /// <summary>A job inside this one, with options of its own. Its warnings are this run's.</summary>
    public JobRun Inner(Arguments own) => new(own, opener, null, cancellation) { warnings = warnings };

    public TableSource Open(string name, string keyColumn) => opener(name, keyColumn, Warn);

    /// <summary>The table that an option names, or null if it was not given.</summary>
    public TableSource? Open(Option<string> option, string keyColumn) =>
        arguments.Has(option) ? Open(arguments.Get(option), keyColumn) : null;

    /// <summary>Takes the progress of one of several equal parts of the job.</summary>
    public IProgress<double>? Part(int part, int parts) =>
        (Work with { Progress = progress }).Stage((double)part / parts, (part + 1.0) / parts).Progress;
}
