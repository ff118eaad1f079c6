namespace SaeFast.Jobs;

/// <summary>Opens the table that an option names.</summary>
/// <param name="name">The option's value, such as a path.</param>
/// <param name="keyColumn">A column that the table must have, by which its header can be told from a title.</param>
/// <param name="warn">Takes what a user should know of how the table was read.</param>
internal delegate TableSource TableOpener(string name, string keyColumn, Action<string> warn);

/// <summary>One of SaeFast's commands. A front end lists its options, and passes their values in as text.</summary>
internal abstract class Job(string name, string description, IReadOnlyList<Option> options)
{
    public static Option<long> Seed { get; } = Option.Whole("seed", "The seed of all random draws.").Or("1");

    public static Option<int> Threads { get; } = Option.Count("threads", "The most threads to use. No result depends on it.", 1);

    public static IReadOnlyList<Job> All { get; } =
        [new EstimateJob(), new StratifyJob(), new AllocateJob(), new TwoStageJob(), new SampleJob(), new SimulateJob()];

    public static string Version { get; } = typeof(Job).Assembly.GetName().Version!.ToString(3);

    public string Name => name;

    public string Description => description;

    public IReadOnlyList<Option> Options { get; } = [.. options, Seed, Threads];

    /// <summary>Checks the options, reads the tables and does the work.</summary>
    /// <exception cref="InputException">An option or a table is wrong.</exception>
    public JobResult Run(
        IReadOnlyDictionary<string, string> values,
        TableOpener opener,
        Detail detail,
        IProgress<double>? progress = null,
        CancellationToken cancellationToken = default)
    {
        JobRun run = new(new Arguments(this, values), opener, progress, cancellationToken) { Detail = detail };
        Summary details = [];
        Table table = Compute(run, details);
        Summary summary = new()
        {
            ["version"] = Version,
            ["command"] = Name,
            ["options"] = new Summary(run.Arguments.Given.Where(pair => pair.Key != Threads.Name)),
            ["seed"] = run.Arguments.Get(Seed),
            ["warnings"] = run.Warnings,
        };
        return new JobResult(table, new Summary(summary.Concat(details)), run.Warnings, run.Outputs, run.Figures);
    }

    /// <summary>Returns the result table, and adds the job's own entries to the summary.</summary>
    protected abstract Table Compute(JobRun run, Summary summary);
}

/// <summary>A job's table, its account of the run, what a user should know before relying on it, and its further tables.</summary>
internal sealed record JobResult(
    Table Table, Summary Summary, IReadOnlyList<string> Warnings, IReadOnlyDictionary<string, Table> Outputs,
    IReadOnlyList<Figure> Figures);

/// <summary>How much of its account a run has to work out. No result depends on it.</summary>
internal enum Detail
{
    /// <summary>What the summary has at no cost.</summary>
    Table,

    /// <summary>The diagnostics too.</summary>
    Summary,

    /// <summary>The figures too.</summary>
    Report,
}
