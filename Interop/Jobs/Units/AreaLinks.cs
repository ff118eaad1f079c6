namespace SaeFast.Jobs;

/// <summary>A table of pairs of areas. Its columns go by their places: one area's code, the other's, and an optional weight.</summary>
internal static class AreaLinks
{
    public static List<(int Area, int Other, double Weight)> Read(JobRun run, TableSource source, int width, AreaList areas)
    {
        if (source.ColumnNames.Count - (2 * width) is not (0 or 1))
        {
            throw new InputException($"{source.Name} must have the columns of an area's code, of another area's, and of a weight if any.");
        }

        Selection selection = new(source);
        Selection.Field[] codes = [.. Enumerable.Range(0, 2 * width).Select(column => selection.Add(column, asText: true))];
        Selection.Field? weight = source.ColumnNames.Count > codes.Length ? selection.Add(codes.Length, asText: false) : null;
        selection.ReadAll(run);
        weight?.Complete("a weight").Check(value => value is >= 0 and <= 1e60, "A weight must be from 0 to 1e60.");
        int[] Areas(Selection.Field[] fields) => new Crossing().Cross([.. fields.Select(field => field.Complete("an area code").Text)], 0)
            is TextColumn crossed ? crossed.Recode(areas.Join(crossed.Levels, source)) : [];
        HashSet<(int, int)> seen = [];
        return [.. Areas(codes[..width]).Zip(Areas(codes[width..])).Select((pair, row) =>
            pair.First == pair.Second ? throw source.Fault(row, null, "An area is paired with itself. Remove the row.")
            : !seen.Add(pair) ? throw source.Fault(row, null, "This pair is listed twice. Keep one row for it.")
            : (pair.First, pair.Second, weight?.Numbers[row] ?? 1))];
    }
}
