namespace SaeFast.Jobs;

/// <summary>The decimal marks that some cells show beyond doubt.</summary>
[Flags]
internal enum Marks
{
    None = 0,
    Point = 1,
    Comma = 2,
}

/// <summary>
/// Settles whether the mark in a number such as 1,234 is a decimal one, from the numbers that can be read in only one way.
/// </summary>
/// <param name="source">The table.</param>
/// <param name="given">The mark that the user named.</param>
/// <param name="evidence">What the table shows, given the column and the row of a doubtful cell.</param>
/// <param name="warn">Takes a reading that a user should check.</param>
internal sealed class DecimalMarks(TableSource source, char? given, Func<int, int, Marks> evidence, Action<string> warn)
{
    public char? Given => given;

    public static Marks Of(ReadOnlySpan<char> cell)
    {
        (bool byPoint, bool byComma) = (NumberText.TryParse(cell, '.', out _), NumberText.TryParse(cell, ',', out _));
        return byPoint == byComma ? Marks.None : byPoint ? Marks.Point : Marks.Comma;
    }

    public static bool HasComma(string cell) => cell.Contains(',') && NumberText.IsNumber(cell);

    public char Settle(int column, int row) => evidence(column, row) switch
    {
        Marks.Point => '.',
        Marks.Comma => ',',
        _ => throw source.Fault(row, column, "The mark may set off decimals or thousands. Give --decimal point or --decimal comma."),
    };

    public void WarnOfThousands(int column, int row, double value) => warn(Invariant(
        $"{source.Place(row, column)}: this was read as {value}, going by the file's other numbers. --decimal settles how to read it."));
}
