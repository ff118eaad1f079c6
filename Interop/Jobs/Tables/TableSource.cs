using System.Text;

namespace SaeFast.Jobs;

/// <summary>A column to read, by its index, as text or as numbers.</summary>
/// <param name="Index">Its place in the table.</param>
/// <param name="AsText">Whether it is read as text.</param>
/// <param name="AsTyped">Whether that text keeps words such as NA, for a column that is only copied.</param>
internal readonly record struct ColumnRequest(int Index, bool AsText, bool AsTyped = false)
{
    /// <summary>Whether its codes are read as numbers that only tell them apart.</summary>
    public bool AsLabels { get; init; }
}

/// <summary>A table that has not been read yet. A job takes only the columns that it needs, and a long table in batches.</summary>
internal abstract class TableSource
{
    /// <summary>What messages call the table.</summary>
    public abstract string Name { get; }

    public abstract IReadOnlyList<string> ColumnNames { get; }

    /// <summary>The columns that name a row in a message, and what they name.</summary>
    public (string Noun, int[] Columns) RowLabel { get; set; } = ("", []);

    /// <summary>A row that seems to be no data, once the table is read.</summary>
    public int? FooterRow { get; set; }

    /// <summary>How its names or codes may have been misread, as a sentence for a message about one that is not found.</summary>
    public virtual string Advice => "";

    /// <summary>False for a column of something other than numbers, text or dates.</summary>
    public virtual bool IsReadable(int column) => true;

    /// <summary>Whether a column's first values are mostly not numbers.</summary>
    public abstract bool HoldsText(int column);

    /// <summary>
    /// Reads the rows in batches of up to this size, none empty, each valid until the next. A text column has the same
    /// <see cref="Levels"/> in each.
    /// </summary>
    /// <exception cref="InputException">A row is malformed, or a number is not one.</exception>
    public abstract IEnumerable<Column[]> Read(IReadOnlyList<ColumnRequest> columns, int batchRows, Work work);

    public bool Has(string name) => Matches(name).Length > 0;

    /// <summary>The column of this name: exactly, else ignoring case and outer spaces.</summary>
    /// <param name="name">The name.</param>
    /// <param name="origin">The option that gave the name.</param>
    public int Find(string name, Option origin) => Find(name, origin.ToString());

    /// <inheritdoc cref="Find(string, Option)"/>
    public int Find(string name, string origin) => Matches(name) switch
    {
        [int column] => column,
        [] => throw new InputException(
            $"{Name} has no column {Phrases.Quote(name)}, which {origin} names. {Phrases.Suggest(name, ColumnNames, "columns")}"
            + (ColumnNames.All(known => Ascii.IsValid(known)) ? "" : Advice)),
        int[] several => throw new InputException(
            $"{Name} has {several.Length} columns called {Phrases.Quote(name)}, which {origin} names. Rename all but one."),
    };

    /// <summary>"file, column 'x'".</summary>
    public string Place(int column) => $"{Name}, column {Phrases.Quote(ColumnNames[column])}";

    /// <summary>"file, row 7 (area 'A'), column 'x', value '1,5'". Rows count from 0 here, and as the user sees them in the text.</summary>
    public string Place(int row, int? column)
    {
        (int number, string[] cells) = Look(row, column is int own ? [.. RowLabel.Columns, own] : RowLabel.Columns);
        string[] parts = cells[..RowLabel.Columns.Length];
        string code = string.Join(Crossing.Separator, parts);
        string label = parts.All(part => part.Length == 0) ? "" : $" ({RowLabel.Noun} {Phrases.Quote(code)})";
        string cell = column is int k ? $", column {Phrases.Quote(ColumnNames[k])}, value {Phrases.Quote(cells[^1])}" : "";
        return Invariant($"{Name}, row {number}{label}{cell}");
    }

    public InputException Fault(int row, int? column, string problem) =>
        new($"{Place(row, column)}: {problem}{(row == FooterRow ? " The row looks like a total or a note, which does not belong." : "")}");

    /// <summary>A row's number as the user sees it, and these cells as they were typed. Only messages need it, so it may be slow.</summary>
    public abstract (int Number, string[] Cells) Look(int row, params int[] columns);

    /// <summary>The texts in the first and the last of its so many rows, if it is of a kind in which people put totals.</summary>
    public virtual IEnumerable<(int Row, string[] Texts)> Ends(int count) => [];

    private int[] Matches(string name)
    {
        int[] Where(Func<string, bool> test) => [.. Enumerable.Range(0, ColumnNames.Count).Where(k => test(ColumnNames[k]))];
        return Where(known => known == name) is [_, ..] exact
            ? exact
            : Where(known => Labels.NameAlike(known, name));
    }
}
