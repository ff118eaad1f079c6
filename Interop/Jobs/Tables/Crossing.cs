namespace SaeFast.Jobs;

/// <summary>Turns text columns into one column of the combinations that occur. A row that lacks any part has none.</summary>
internal sealed class Crossing
{
    /// <summary>What stands between the parts of a combination. No table's text holds it.</summary>
    public const char Separator = '\0';

    private readonly Dictionary<long, int> known = [];
    private readonly Levels levels = [];
    private Crossing? earlier;

    /// <summary>Crosses one batch of rows. A combination keeps its code from batch to batch.</summary>
    public TextColumn Cross(ReadOnlySpan<TextColumn> parts, int firstRow)
    {
        if (parts.Length == 1)
        {
            return parts[0];
        }

        (TextColumn left, TextColumn right) = ((earlier ??= new Crossing()).Cross(parts[..^1], firstRow), parts[^1]);
        int[] codes = new int[left.Count];
        for (int row = 0; row < codes.Length; row++)
        {
            long pair = ((long)left.Codes[row] * int.MaxValue) + right.Codes[row];
            if (left.IsMissing(row) || right.IsMissing(row))
            {
                codes[row] = TextColumn.Missing;
            }
            else if (!known.TryGetValue(pair, out codes[row]))
            {
                codes[row] = known[pair] = levels.CodeOf($"{left[row]}{Separator}{right[row]}", firstRow + row);
            }
        }

        return new TextColumn($"{left.Name},{right.Name}", codes, levels);
    }
}
