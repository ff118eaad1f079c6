namespace SaeFast.Jobs;

/// <summary>A command with its options and with tables in memory, as a host program puts it together.</summary>
internal sealed class MemoryRun(string command)
{
    private const string Catalogue = "methods";

    private readonly Job? job = command == Catalogue
        ? null
        : Job.All.FirstOrDefault(job => job.Name == command) ?? throw new InputException(
        $"There is no command {Phrases.Quote(command)}. "
        + Phrases.Suggest(command, Job.All.Select(job => job.Name).Append(Catalogue), "commands"));

    private readonly Dictionary<string, (int Rows, List<StoredColumn> Columns)> tables = [];

    public Dictionary<string, string> Options { get; } = [];

    /// <summary>A table that has the name of an option is that option's value, unless another is set.</summary>
    public void Add(string table, StoredColumn column, int rows)
    {
        (int known, List<StoredColumn> columns) = tables[table] = tables.GetValueOrDefault(table, (rows, []));
        Limits.RequireColumns(columns.Count + 1, table);
        columns.Add(rows == known ? column : throw new InputException(Invariant(
            $"{table}, column {Phrases.Quote(column.Name)} has {rows} rows, but the columns before it have {known}.")));
    }

    /// <inheritdoc cref="TableOpener"/>
    public TableSource Open(string name, string keyColumn, Action<string> warn) =>
        tables.TryGetValue(name, out (int Rows, List<StoredColumn> Columns) table)
            ? new MemoryTable(name, table.Columns, table.Rows, null, warn)
            : throw new InputException($"No table {Phrases.Quote(name)} was given. Pass its columns, not a file's name.");

    /// <summary>The run as the job sees it, for a host that prepares a column.</summary>
    public JobRun Preview(CancellationToken cancellation) => new(new Arguments(job!, Values()), Open, null, cancellation);

    public JobResult Run(IProgress<double>? progress, CancellationToken cancellation) =>
        job?.Run(Values(), Open, Detail.Table, progress, cancellation)
        ?? new(Method.Describe(), new() { ["version"] = Job.Version }, [], new Dictionary<string, Table>(), []);

    private Dictionary<string, string> Values()
    {
        Dictionary<string, string> values = new(Options);
        string[] named =
            [.. job!.Options.Where(option => Options.ContainsKey(option.Name)).SelectMany(own => own.TablesIn(Options[own.Name]))];
        foreach (string table in tables.Keys.Except(named))
        {
            values[table] = table;
        }

        return values;
    }
}
