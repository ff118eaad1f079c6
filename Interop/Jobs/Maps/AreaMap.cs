using static SaeFast.Jobs.CheckOption;

namespace SaeFast.Jobs;

/// <summary>A map that is joined to the areas.</summary>
/// <param name="Shapes">Each feature's rings, in each of which x and y alternate.</param>
/// <param name="Areas">Each feature's area, or −1 if it has none. Several features may make up one area.</param>
/// <param name="Codes">Each feature's code.</param>
internal sealed record AreaMap(double[][][] Shapes, int[] Areas, string[] Codes)
{
    public static AreaMap Join(TableSource source, JobRun run, AreaList areas)
    {
        MapTable table = source as MapTable ?? throw new InputException($"{Map} {source.Name} is not GeoJSON. Export the map as that.");
        (string key, string[] codes) = Keys(run, table).MaxBy(own => own.Codes.Distinct().Count(code => areas.Find(code) >= 0));
        AreaMap map = new(table.Shapes, Array.ConvertAll(codes ?? [], areas.Find), codes ?? []);
        HashSet<int> drawn = [.. map.Areas];
        int[] lacking = [.. Enumerable.Range(0, areas.Count).Where(area => !drawn.Contains(area))];
        HashSet<string> loose = [.. lacking.Select(area => Labels.Loosen(areas.CodeOf(area)))];
        string hint = Keys(run, table).SelectMany(own => own.Codes)
            .FirstOrDefault(code => loose.Contains(Labels.Loosen(code))) is string near
            ? $"Its {Phrases.Quote(near)} differs from an area's code only in leading zeros, case or spaces. Write the codes alike."
            : $"Check the codes, or name their property with {MapKey}.";
        if (lacking.Length == areas.Count)
        {
            throw new InputException($"No property of {table.Name} holds the area codes, such as {Phrases.Quote(areas.Names[0])}. {hint}");
        }

        if (lacking.Length > 0)
        {
            string names = Phrases.List([.. lacking.Select(area => Phrases.Quote(areas.Names[area]))], 5);
            run.Warn($"{table.Name}, property {Phrases.Quote(key)}, lacks {Phrases.Count(lacking.Length, "area")}: {names}. {hint}");
        }

        return map;
    }

    /// <summary>Areas are neighbours if their outlines share a corner, to a ten-millionth of the map's size.</summary>
    public Neighbours Neighbours()
    {
        double[][] rings = [.. Shapes.SelectMany(own => own)];
        double unit = 1e-7 * Math.Max(1e-100, Enumerable.Range(0, 2).Max(
            axis => rings.Max(ring => ring.Where((_, k) => k % 2 == axis).Max()) - rings.Min(ring =>
                ring.Where((_, k) => k % 2 == axis).Min())));
        return new(Shapes.Zip(Areas).Where(feature => feature.Second >= 0)
            .SelectMany(feature => feature.First.SelectMany(ring => ring.Chunk(2)), (feature, xy) =>
                (Math.Round(xy[0] / unit), Math.Round(xy[1] / unit), feature.Second))
            .Distinct().GroupBy(corner => (corner.Item1, corner.Item2), corner => corner.Item3)
            .SelectMany(corner => corner.SelectMany(a => corner.Where(b => b < a).Select(b => (a, b)))));
    }

    /// <summary>The properties that could hold the codes. Those that are named as the area columns are come first.</summary>
    private static IEnumerable<(string Name, string[] Codes)> Keys(JobRun run, MapTable table)
    {
        string[] area = run.Arguments.Get(EstimateOption.Area), named = run.Arguments.Get(MapKey) ?? area;
        int[][] keys = run.Arguments.Has(MapKey) || area.Length > 1 || table.Has(area[0])
            ? [Array.ConvertAll(named, name => table.Find(name, run.Arguments.Has(MapKey) ? MapKey : EstimateOption.Area))]
            : [.. table.ColumnNames.Select((_, k) => new[] { k })];
        foreach (int[] key in keys)
        {
            Column[] parts =
                table.Read([.. key.Select(k => new ColumnRequest(k, AsText: true, AsTyped: true))], int.MaxValue, run.Work).Single();
            yield return (string.Join(',', parts.Select(part => part.Name)), [.. table.Shapes.Select(
                (_, row) => Accents.Compose(string.Join(Crossing.Separator, parts.Select(part => ((TextColumn)part)[row]))))]);
        }
    }
}
