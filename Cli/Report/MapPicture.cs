using System.Text;

namespace SaeFast.Cli;

/// <summary>Draws maps. The outlines stand in the page once, and every map refers to them.</summary>
internal sealed class MapPicture
{
    private const int Grid = 1500;

    private const string Hatch = """
        <pattern id="hatch" width="14" height="14" patternUnits="userSpaceOnUse" patternTransform="rotate(45)">
        <path d="M2 0v14" stroke="#fff" stroke-width="3"/><path d="M5 0v14" stroke="#222" stroke-width="2"/></pattern>
        """;

    private readonly AreaMap map;
    private readonly string box;

    public MapPicture(AreaMap map)
    {
        this.map = map;
        Func<double, double, (double X, double Y)> project = Projection(map.Shapes);
        (double X, double Y)[][][] shapes =
            Array.ConvertAll(map.Shapes, rings => Array.ConvertAll(rings, ring => Points(ring).Select(p => project(p.X, p.Y)).ToArray()));
        IEnumerable<(double X, double Y)> all = shapes.SelectMany(rings => rings).SelectMany(ring => ring);
        (double left, double top) = (all.Min(p => p.X), all.Max(p => p.Y));
        (double width, double height) = (all.Max(p => p.X) - left, top - all.Min(p => p.Y));
        double scale = Grid / Math.Max(1e-300, Math.Max(width, height));
        box = Invariant($"-5 -5 {(width * scale) + 10:0} {(height * scale) + 10:0}");
        string Path((double X, double Y)[] ring) => Outline(ring.Select(p => ((int)((p.X - left) * scale), (int)((top - p.Y) * scale))));
        Outlines = $"<svg class=\"store\" aria-hidden=\"true\"><defs>{Hatch}"
            + string.Concat(shapes.Select((rings, k) => Invariant($"<path id=\"m{k}\" d=\"{string.Concat(rings.Select(Path))}\"/>")))
                + "</defs></svg>";
    }

    public string Outlines { get; }

    /// <param name="variable">The variable.</param>
    /// <param name="title">The map's title.</param>
    /// <param name="values">Each area's value.</param>
    /// <param name="scale">Their colours.</param>
    /// <param name="marked">The areas to outline, and what the legend calls them.</param>
    public string Draw(
        VariableFigure variable, string title, IReadOnlyList<double> values, MapScale scale,
        (string Key, Func<int, bool> Test)? marked = null)
    {
        string Style(int area) => area < 0 ? "unmatched" : double.IsNaN(values[area]) ? "blank" : scale.StyleOf(values[area]);
        string Tip(int k) => map.Areas[k] is int area and >= 0
            ? $"{variable.Areas[area]}: {scale.Format(values[area])}"
            : map.Codes[k].Replace($"{Crossing.Separator}", " / ");
        string Use(int k) => Invariant($"<use href=\"#m{k}\">{Plot.Tip(Tip(k))}</use>");
        string Overlay(Func<int, bool> test) => string.Concat(
            map.Areas.Select((area, k) => area >= 0 && test(area) ? Invariant($"<use href=\"#m{k}\"/>") : ""));

        ILookup<string, int> features = Enumerable.Range(0, map.Areas.Length).ToLookup(k => Style(map.Areas[k]));
        string unsampled = Overlay(area => double.IsNaN(variable.Direct.Results.Estimates[area]));
        string outlined = marked is null ? "" : Overlay(marked.Value.Test);
        string picture = $"<g class=\"map{(map.Areas.Length > 500 ? " dense" : "")}\">"
            + string.Concat(features.OrderBy(group => group.Key == "unmatched")
                .Select(group => $"<g class=\"{group.Key}\">{string.Concat(group.Select(Use))}</g>"))
            + $"<g class=\"hatch\">{unsampled}</g><g class=\"outlined\">{outlined}</g></g>";
        (string Text, string Style, bool IsUsed)[] further =
        [
            ("no value", "blank", features.Contains("blank")),
            ("no sample", "hatch", unsampled.Length > 0),
            ("not among the areas", "unmatched", features.Contains("unmatched")),
            (marked?.Key ?? "", "outlined", outlined.Length > 0),
        ];
        IEnumerable<string> keys = scale.Keys().Concat(further.Where(key => key.IsUsed).Select(key => Plot.KeyOf(key.Text, key.Style)));
        return Plot.Figure(title, box, picture, keys, "");
    }

    private static IEnumerable<(double X, double Y)> Points(double[] ring) =>
        Enumerable.Range(0, ring.Length / 2).Select(k => (ring[2 * k], ring[(2 * k) + 1]));

    /// <summary>Degrees get Lambert's equal-area projection about the map's centre. Other coordinates are projected already.</summary>
    private static Func<double, double, (double, double)> Projection(double[][][] shapes)
    {
        double[][] rings = [.. shapes.SelectMany(own => own)];
        if (rings.SelectMany(Points).Any(p => Math.Abs(p.X) > 360 || Math.Abs(p.Y) > 90))
        {
            return (x, y) => (x, y);
        }

        double centre = Math.Atan2(rings.Sum(ring => double.SinPi(ring[0] / 180)), rings.Sum(ring => double.CosPi(ring[0] / 180)));
        (double sine, double cosine) = double.SinCosPi(rings.Average(ring => ring[1]) / 180);
        return (longitude, latitude) =>
        {
            ((double up, double flat), (double east, double front)) =
                (double.SinCosPi(latitude / 180), Math.SinCos(double.DegreesToRadians(longitude) - centre));
            double stretch = Math.Sqrt(2 / Math.Max(1e-3, 1 + (sine * up) + (cosine * flat * front)));
            return (stretch * flat * east, stretch * ((cosine * up) - (sine * flat * front)));
        };
    }

    /// <summary>A ring in steps from point to point, without those that are too close to see.</summary>
    private static string Outline(IEnumerable<(int X, int Y)> points)
    {
        (StringBuilder path, (int X, int Y) last) = (new(), default);
        foreach ((int x, int y) in points)
        {
            if (path.Length == 0 || Math.Abs(x - last.X) + Math.Abs(y - last.Y) > 1)
            {
                path.Append(Invariant($"{(path.Length == 0 ? 'm' : ' ')}{x - last.X} {y - last.Y}"));
                last = (x, y);
            }
        }

        return $"M0 0{path}z";
    }
}
