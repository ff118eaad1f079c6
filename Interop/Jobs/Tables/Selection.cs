namespace SaeFast.Jobs;

/// <summary>The columns that a job wants from one table. It asks for them all first, and they are then read in one pass.</summary>
internal sealed class Selection(TableSource source)
{
    private readonly List<ColumnRequest> requests = [];
    private Column[] batch = [];

    public TableSource Source => source;

    /// <summary>The table's row at which the current batch starts.</summary>
    public int FirstRow { get; private set; }

    public int RowCount => batch[0].Count;

    public Field Add(int column, bool asText, bool asTyped = false) => Add(new(column, asText, asTyped));

    public Field Add(ColumnRequest request)
    {
        if (!requests.Contains(request))
        {
            requests.Add(request);
        }

        return new Field(this, request.Index, requests.IndexOf(request));
    }

    /// <summary>The numbers in the column that an option names. Null if it was not given.</summary>
    public Field? Numbers(Arguments arguments, Option<string> option) => Add(arguments, option, asText: false);

    /// <summary>The text in the column that an option names. Null if it was not given.</summary>
    public Field? Text(Arguments arguments, Option<string> option) => Add(arguments, option, asText: true);

    /// <summary>Reads the table, and calls back with the fields holding each batch in turn.</summary>
    public void Read(int batchRows, Action onBatch, JobRun run)
    {
        foreach (Column[] next in source.Read(requests, batchRows, run.Work))
        {
            FirstRow += batch.Length == 0 ? 0 : RowCount;
            batch = next;
            onBatch();
        }

        if (batch.Length == 0)
        {
            throw new InputException($"{source.Name} has a header but no rows.");
        }

        IEnumerable<(int, Column)> whole =
            requests.Zip(batch).Where(own => !own.First.AsLabels).Select(own => (own.First.Index, own.Second));
        Footers.Check(source, FirstRow + RowCount, FirstRow > 0 ? [] : whole, run.Warn);
    }

    public void ReadAll(JobRun run) => Read(int.MaxValue, () => { }, run);

    private Field? Add(Arguments arguments, Option<string> option, bool asText) =>
        arguments.Has(option) ? Add(source.Find(arguments.Get(option), option), asText) : null;

    /// <summary>One of the columns, as of the current batch.</summary>
    internal sealed class Field(Selection selection, int index, int slot)
    {
        /// <summary>Its index in the table.</summary>
        public int Index => index;

        public Column Column => selection.batch[slot];

        public double[] Numbers => ((NumberColumn)Column).Values;

        public TextColumn Text => (TextColumn)Column;

        public string Place => selection.Source.Place(index);

        /// <summary>A fault in this column, at a row of the current batch.</summary>
        public InputException Fault(int row, string problem) => selection.Source.Fault(selection.FirstRow + row, index, problem);

        /// <summary>Refuses the first number that breaks a rule.</summary>
        public Field Check(Predicate<double> valid, string problem) =>
            Array.FindIndex(Numbers, value => !valid(value)) is int row and >= 0 ? throw Fault(row, problem) : this;

        /// <summary>Refuses a missing value.</summary>
        /// <param name="what">What the column holds, as "the weight".</param>
        public Field Complete(string what) =>
            Column.FirstMissing() is int row and >= 0 ? throw Fault(row, $"Every row needs {what}. Fill it in, or remove the row.") : this;
    }
}
