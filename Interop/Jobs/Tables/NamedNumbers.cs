namespace SaeFast.Jobs;

/// <summary>A table that gives each of some names a number.</summary>
internal sealed class NamedNumbers
{
    private readonly Dictionary<string, int> rows = [];
    private readonly Func<string, string> key;
    private readonly string file, what;

    /// <param name="run">The run.</param>
    /// <param name="option">The option that names the table.</param>
    /// <param name="nameColumn">Its column of names.</param>
    /// <param name="numberColumn">Its column of numbers.</param>
    /// <param name="key">Gives the same text for names that mean the same.</param>
    public NamedNumbers(JobRun run, Option<string> option, string nameColumn, string numberColumn, Func<string, string> key)
    {
        TableSource source = run.Open(option, nameColumn)!;
        Selection selection = new(source);
        (Names, Numbers) = (selection.Add(source.Find(nameColumn, option), true), selection.Add(source.Find(numberColumn, option), false));
        (this.key, file, what) = (key, source.Name, numberColumn);
        selection.ReadAll(run);
        Names.Complete($"a {nameColumn}");
        Numbers.Complete($"a {numberColumn}").Check(value => Math.Abs(value) <= 1e60, $"A {numberColumn} may be at most 1e60.");
        for (int row = 0; row < selection.RowCount; row++)
        {
            if (!rows.TryAdd(key(Names.Text[row]!), row))
            {
                throw Names.Fault(row, $"This {nameColumn} is listed twice. Keep one row for it.");
            }
        }
    }

    public Selection.Field Names { get; }

    public Selection.Field Numbers { get; }

    public double? Find(string name) => rows.TryGetValue(key(name), out int row) ? Numbers.Numbers[row] : null;

    /// <summary>The numbers of these names. Those that it lacks are refused.</summary>
    public double[] Of(string[] names) => Array.FindAll(names, name => Find(name) is null) is [_, ..] lacking
        ? throw new InputException($"{file} has no {what} for {Phrases.List(Array.ConvertAll(lacking, Phrases.Quote))}. "
            + $"Add a row for each. It has {Phrases.List([.. Names.Text.Levels.Select(Phrases.Quote)])}.")
        : Array.ConvertAll(names, name => Find(name)!.Value);

    /// <summary>The rows of all names but these.</summary>
    public int[] Others(IEnumerable<string> names) => [.. rows.Keys.Except(names.Select(key)).Select(name => rows[name])];
}
