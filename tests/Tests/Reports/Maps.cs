using System.Text.Json;

namespace SaeFast.Tests.Reports;

internal static class Maps
{
    /// <summary>GeoJSON of squares in rows of this length, with these values of the property "code".</summary>
    public static string Grid(IEnumerable<object> codes, int across = 8) => JsonSerializer.Serialize(new
    {
        type = "FeatureCollection",
        features = codes.Select((code, k) => (code, X: 20 + (k % across), Y: 50 + (k / across))).Select(own => new
        {
            type = "Feature",
            properties = new { code = own.code, level = 3 },
            geometry = new
            {
                type = "Polygon",
                coordinates = (int[][][])[[[own.X, own.Y], [own.X + 1, own.Y], [own.X + 1, own.Y + 1], [own.X, own.Y + 1], [own.X, own.Y]]],
            },
        }),
    });
}
