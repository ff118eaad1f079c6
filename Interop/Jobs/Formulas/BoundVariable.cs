namespace SaeFast.Jobs;

/// <summary>A formula's variable, tied to the columns of one table.</summary>
internal sealed class BoundVariable
{
    /// <summary>The most levels of a factor, and the most columns of a model.</summary>
    public const int MostLevels = 500;

    private readonly Selection selection;
    private readonly Dictionary<Expression.Leaf, Selection.Field> fields = [];
    private readonly List<long> rowsOfLevel = [];

    public BoundVariable(Variable variable, Selection selection)
    {
        (Variable, this.selection) = (variable, selection);
        foreach (Expression.Leaf leaf in variable.Value.Leaves)
        {
            int column = selection.Source.Find(leaf.Name, variable.Origin);
            IsFactor = variable.IsFactor || (variable.Value is Expression.Reference && selection.Source.HoldsText(column));
            bool isText = IsFactor || leaf is Expression.Match || (variable.TakesTruths && selection.Source.HoldsText(column));
            fields[leaf] = selection.Add(column, isText);
        }
    }

    public Variable Variable { get; }

    public bool IsFactor { get; }

    /// <summary>Its first column, which is the only one of a factor.</summary>
    public Selection.Field Field => fields.Values.First();

    /// <summary>Refuses a missing value in the current batch.</summary>
    public void RequireComplete(string what = "a value of each covariate")
    {
        foreach (Selection.Field field in fields.Values)
        {
            field.Complete(what);
        }
    }

    /// <summary>The values in the current batch. Call it once for each batch.</summary>
    public Column Evaluate() => IsFactor ? Categories() : Variable.Value is Expression.Reference ? Field.Column : Computed();

    /// <summary>After the last batch: refuses numbers that were taken for categories only because of a few texts among them.</summary>
    public void CheckCategories(Action<string> warn)
    {
        foreach (Expression.Match match in fields.Keys.OfType<Expression.Match>())
        {
            Levels known = fields[match].Text.Levels;
            if (known.Find(match.Text) == TextColumn.Missing)
            {
                warn($"{fields[match].Place} is never {Phrases.Quote(match.Text)}, which {Variable.Origin} names. "
                    + Phrases.Suggest(match.Text, known, "values"));
            }
        }

        if (!IsFactor)
        {
            return;
        }

        Levels levels = Field.Text.Levels;
        int[] texts = [.. Enumerable.Range(0, levels.Count).Where(code => !NumberText.IsNumber(levels[code]))];
        if (!Variable.IsFactor && texts.Length > 0 && 2 * texts.Sum(code => rowsOfLevel[code]) <= rowsOfLevel.Sum())
        {
            string problem = $"This is text in a column of numbers. Correct it, or write factor({Variable.Label}) if they are categories.";
            throw selection.Source.Fault(levels.FirstRowOf(texts[0]), Field.Index, problem);
        }

        Labels.WarnOfLookalikes(levels, Field.Place, warn);
    }

    private TextColumn Categories()
    {
        TextColumn column = Field.Text;
        if (column.Levels.Count > MostLevels)
        {
            string example = Phrases.Quote(column.Levels.FirstOrDefault(level => !NumberText.IsNumber(level)) ?? column.Levels[0]);
            throw new InputException(Invariant($"{Field.Place} has more than the limit of {MostLevels} categories, such as {example}."));
        }

        rowsOfLevel.AddRange(new long[column.Levels.Count - rowsOfLevel.Count]);
        foreach (int code in column.Codes)
        {
            if (code != TextColumn.Missing)
            {
                rowsOfLevel[code]++;
            }
        }

        return column;
    }

    private NumberColumn Computed()
    {
        double[] values = Variable.Value.Evaluate(Read, selection.RowCount);
        for (int row = 0; row < values.Length; row++)
        {
            if (!double.IsFinite(values[row]) && !AnyMissing(row))
            {
                throw Field.Fault(row, $"{Variable.Label} has no finite value here. Correct the value, or change the formula.");
            }
        }

        return new NumberColumn(Variable.Label, values);
    }

    private double[] Read(Expression.Leaf leaf)
    {
        if (fields[leaf].Column is not TextColumn text)
        {
            return fields[leaf].Numbers;
        }

        bool? Truth(string level) => leaf is Expression.Match match ? level == match.Text : Answers.Truth(level);
        double[] values = [.. text.Levels.Select((level, code) => Truth(level)
            ?? throw selection.Source.Fault(text.Levels.FirstRowOf(code), fields[leaf].Index,
                $"{Variable.Origin} needs a number here, or yes or no. Compare a text with one in quotes, as {leaf.Name} == '{level}'."))
            .Select(isTrue => isTrue ? 1.0 : 0)];
        return Array.ConvertAll(text.Codes, code => code == TextColumn.Missing ? double.NaN : values[code]);
    }

    private bool AnyMissing(int row) => fields.Values.Any(field => field.Column.IsMissing(row));
}
