using System.Text;

namespace SaeFast.Cli;

/// <summary>Maps of the estimates and their CVs. The outlines stand in the page once, and every map refers to them.</summary>
internal sealed class MapPicture
{
    private const int Grid = 1500, Classes = 7;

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

    public void Add(Page page, VariableFigure variable)
    {
        // Classes of equal numbers of estimates, over all methods.
        double[] values = [.. variable.Methods.SelectMany(method => method.Results.Estimates).Where(double.IsFinite).Order()];
        double step = Math.Pow(10, Math.Floor(Math.Log10(Math.Max(1e-300, values[values.Length * 3 / 4] - values[values.Length / 4]) / 4)));
        double[] cuts = [.. Enumerable.Range(1, Classes - 1).Select(k => values[values.Length * k / Classes])
            .Select(cut => step < 1e-200 ? cut : Math.Round(cut / step) * step).Distinct()];
        QualityRule rule = variable.Rule;
        double[] limits = [.. ((double[])[rule.Caution / 4, rule.Caution / 2, rule.Caution, rule.Suppress]).Distinct()];
        page.Figures("Maps of the estimates", "All methods share one scale.",
            variable.Methods.Select(method => Draw(variable, method.Name, [.. method.Results.Estimates], cuts, "v", Html.Number)));
        page.Figures("Maps of the CVs", null,
            variable.Methods.Where(method => method.Cvs.Any(double.IsFinite))
                .Select(method => Draw(variable, method.Name, method.Cvs, limits, "e", Html.Percent)));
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

    private string Draw(VariableFigure variable, string title, double[] values, double[] cuts, string palette, Func<double, string> format)
    {
        string StyleOf(int rank) => palette == "v" ? $"v{rank * (Classes - 1) / Math.Max(1, cuts.Length)}" : $"e{rank}";
        string Style(int area) => area < 0 ? "unmatched" : double.IsNaN(values[area])
            ? "blank"
            : StyleOf(cuts.Count(cut => values[area] > cut));
        string Use(int k) => Invariant($"<use href=\"#m{k}\">") + Plot.Tip(map.Areas[k] is int area and >= 0
            ? $"{variable.Areas[area]}: {format(values[area])}"
            : map.Codes[k].Replace($"{Crossing.Separator}", " / ")) + "</use>";
        ILookup<string, int> features = Enumerable.Range(0, map.Areas.Length).ToLookup(k => Style(map.Areas[k]));
        int[] unsampled = [.. Enumerable.Range(0, map.Areas.Length)
            .Where(k => map.Areas[k] >= 0 && double.IsNaN(variable.Direct.Results.Estimates[map.Areas[k]]))];
        string picture = $"<g class=\"map{(map.Areas.Length > 500 ? " dense" : "")}\">"
            + string.Concat(features.OrderBy(group => group.Key == "unmatched")
                .Select(group => $"<g class=\"{group.Key}\">{string.Concat(group.Select(Use))}</g>"))
            + $"<g class=\"hatch\">{string.Concat(unsampled.Select(k => Invariant($"<use href=\"#m{k}\"/>")))}</g></g>";
        (string Text, string Style, bool IsUsed)[] keys =
        [
            .. cuts.Select((cut, k) => (k == 0 ? $"up to {format(cut)}" : $"to {format(cut)}", StyleOf(k), true)),
                ("above", StyleOf(cuts.Length), true),
            ("no value", "blank", features.Contains("blank")), ("no sample", "hatch", unsampled.Length > 0),
            ("not among the areas", "unmatched", features.Contains("unmatched")),
        ];
        return Plot.Figure(title, box, picture, keys.Where(key => key.IsUsed).Select(key => Plot.KeyOf(key.Text, key.Style)), "");
    }
}
