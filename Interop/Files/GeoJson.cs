using System.Text.Json;

namespace SaeFast.Files;

/// <summary>Reads the polygons of a GeoJSON feature collection (RFC 7946), with their properties and identifiers.</summary>
internal static class GeoJson
{
    private const int MostBytes = 1_000_000_000;

    public static bool Begins(ReadOnlySpan<byte> start) =>
        start.TrimStart("\uFEFF \t\r\n"u8) is [(byte)'{', .. ReadOnlySpan<byte> rest] && rest.TrimStart(" \t\r\n"u8) is [(byte)'"', ..];

    public static MapTable Read(InputFile file, Action<string> warn)
    {
        using Stream stream = file.Open();
        Limits.Require(stream.Length, MostBytes, $"{file.Name} has", "bytes", "Simplify the map.");
        try
        {
            using JsonDocument document = JsonDocument.Parse(stream);
            JsonElement[] features = [.. document.RootElement.GetProperty("features").EnumerateArray()];
            OrderedDictionary<string, string?[]> columns = [];
            foreach ((int row, JsonElement feature) in features.Index())
            {
                IEnumerable<JsonProperty> properties = Part(feature, "properties")?.EnumerateObject() ?? Enumerable.Empty<JsonProperty>();
                foreach (JsonProperty own in feature.EnumerateObject().Where(own => own.Name == "id").Concat(properties))
                {
                    Limits.Require(
                        (double)columns.Count * features.Length, Limits.MatrixNumbers, $"{file.Name} has", "cells", "Drop properties.");
                    (columns[own.Name] = columns.GetValueOrDefault(own.Name) ?? new string?[features.Length])[row] = TextOf(own.Value);
                }
            }

            double[][][] shapes = Array.ConvertAll(features, feature => Rings(Part(feature, "geometry")).ToArray());
            return shapes.Any(rings => rings.Length > 0)
                ? new(file.Name, [.. columns.Select(pair => new StoredColumn(pair.Key, null, pair.Value))], shapes, warn)
                : throw new InputException($"{file.Name} has no polygons. Give a map of the areas' outlines.");
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or KeyNotFoundException or FormatException)
        {
            string place = error is JsonException { LineNumber: long line } ? Invariant($", line {line + 1},") : "";
            throw new InputException($"{file.Name}{place} is not a GeoJSON feature collection in UTF-8. Export it again as one.");
        }
    }

    private static JsonElement? Part(JsonElement element, string name) =>
        element.TryGetProperty(name, out JsonElement part) && part.ValueKind != JsonValueKind.Null ? part : null;

    private static string? TextOf(JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.String => value.GetString(),
        JsonValueKind.Number => value.TryGetInt64(out _) ? value.GetRawText() : NumberText.AsCode(value.GetDouble()),
        _ => null,
    };

    private static IEnumerable<double[]> Rings(JsonElement? geometry) => geometry?.GetProperty("type").GetString() switch
    {
        "Polygon" => Polygon(geometry.Value.GetProperty("coordinates")),
        "MultiPolygon" => geometry.Value.GetProperty("coordinates").EnumerateArray().SelectMany(Polygon),
        "GeometryCollection" => geometry.Value.GetProperty("geometries").EnumerateArray().SelectMany(part => Rings(part)),
        _ => [],
    };

    private static IEnumerable<double[]> Polygon(JsonElement rings) => rings.EnumerateArray().Select(ring =>
    {
        (double[] xy, int at) = (new double[2 * ring.GetArrayLength()], 0);
        foreach (JsonElement point in ring.EnumerateArray())
        {
            (xy[at++], xy[at++]) = point.GetArrayLength() >= 2 ? (point[0].GetDouble(), point[1].GetDouble()) : throw new FormatException();
        }

        return Array.TrueForAll(xy, value => Math.Abs(value) < 1e12) ? xy : throw new FormatException();
    }).Where(xy => xy.Length >= 6);
}
