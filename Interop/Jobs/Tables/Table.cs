namespace SaeFast.Jobs;

/// <summary>Named columns of equal length.</summary>
internal sealed class Table
{
    public Table(IReadOnlyList<Column> columns)
    {
        Columns = columns;
        if (columns.Any(column => column.Count != RowCount))
        {
            throw new ArgumentException("The columns differ in length.", nameof(columns));
        }
    }

    public IReadOnlyList<Column> Columns { get; }

    public int RowCount => Columns[0].Count;
}

/// <summary>A column of numbers or of text.</summary>
internal abstract record Column(string Name)
{
    public abstract int Count { get; }

    public abstract bool IsMissing(int row);

    /// <summary>The first row with no value, or −1.</summary>
    public abstract int FirstMissing();
}

/// <summary>Numbers, with NaN where one is missing.</summary>
internal sealed record NumberColumn(string Name, double[] Values) : Column(Name)
{
    public override int Count => Values.Length;

    public override bool IsMissing(int row) => double.IsNaN(Values[row]);

    public override int FirstMissing() => double.IsNaN(Kernel.Spans.Sum(Values)) ? Array.FindIndex(Values, double.IsNaN) : -1;
}

/// <summary>Text, as each row's index into the distinct values, with <see cref="Missing"/> where it has none.</summary>
internal sealed record TextColumn(string Name, int[] Codes, Levels Levels) : Column(Name)
{
    public const int Missing = -1;

    public override int Count => Codes.Length;

    /// <summary>Whether it is the copy of a column that was not stored as text, and so may hold plain numbers.</summary>
    public bool MayBeNumbers { get; init; }

    public string? this[int row] => IsMissing(row) ? null : Levels[Codes[row]];

    /// <summary>A column in which null or empty text is missing.</summary>
    public static TextColumn Of(string name, IEnumerable<string?> values)
    {
        string?[] texts = values as string?[] ?? [.. values];
        (Levels levels, int[] codes) = ([], new int[texts.Length]);
        for (int row = 0; row < texts.Length; row++)
        {
            codes[row] = string.IsNullOrEmpty(texts[row]) ? Missing
                : row > 0 && ReferenceEquals(texts[row], texts[row - 1]) ? codes[row - 1]
                : levels.CodeOf(texts[row], row);
        }

        return new(name, codes, levels);
    }

    public override bool IsMissing(int row) => Codes[row] == Missing;

    public override int FirstMissing() => Array.IndexOf(Codes, Missing);

    /// <summary>A copied column as numbers, if those give back every cell as it was typed. Else the column itself.</summary>
    public Column Typed()
    {
        double[] values = new double[MayBeNumbers ? Levels.Count : 0];
        for (int code = 0; code < values.Length; code++)
        {
            if (!NumberText.TryParse(Levels[code], '.', out values[code]) || Math.Abs(values[code]) >= 1e15
                || !NumberText.AsCode(values[code]).Equals(Levels[code], StringComparison.OrdinalIgnoreCase))
            {
                return this;
            }
        }

        return MayBeNumbers ? new NumberColumn(Name, Array.ConvertAll(Codes, code => code == Missing ? double.NaN : values[code])) : this;
    }

    /// <summary>Each row's new code, given the new code of each level.</summary>
    public int[] Recode(int[] byLevel)
    {
        int[] recoded = new int[Count];
        Recode(Codes, byLevel, recoded);
        return recoded;
    }

    public static void Recode(ReadOnlySpan<int> codes, int[] byLevel, Span<int> recoded)
    {
        for (int row = 0; row < codes.Length; row++)
        {
            recoded[row] = codes[row] == Missing ? Missing : byLevel[codes[row]];
        }
    }
}
