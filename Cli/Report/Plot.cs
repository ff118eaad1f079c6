using System.Text;

namespace SaeFast.Cli;

/// <summary>A point of a plot. Its size runs from 0 to 1, or is NaN for the usual one.</summary>
internal readonly record struct Dot(double X, double Y, string? Name, double Size);

/// <summary>A plot as inline SVG. A style is a class of report.css.</summary>
internal sealed class Plot
{
    private const int Width = 400, Top = 8, Right = Width - 12, MostNamedPoints = 150, LongestName = 22;

    private readonly (Axis X, Axis Y) axes;
    private readonly int left, bottom;
    private readonly StringBuilder marks = new();
    private readonly List<string> legend = [];
    private readonly List<(double X, double Y)> labelled = [];

    public Plot(Axis x, Axis y)
    {
        axes = (x, y);
        int letters = y.Ticks.Select(tick => Math.Min(LongestName, tick.Label.Length)).DefaultIfEmpty().Max();
        left = (y.IsOfNames ? 12 : 28) + (int)(6.6 * letters);
        bottom = Top + (y.IsOfNames ? y.Ticks.Length * Math.Clamp(300 / Math.Max(1, y.Ticks.Length), 13, 44) : 230);
    }

    /// <summary>Dots of one size.</summary>
    public Plot Points(IEnumerable<(double X, double Y, string? Name)> points, string style, string? key = null) =>
        Dots(points.Select(point => new Dot(point.X, point.Y, point.Name, double.NaN)), style, key);

    /// <summary>Dots. A few get their names as tooltips. Many share a path for each size, without those that coincide.</summary>
    public Plot Dots(IEnumerable<Dot> dots, string style, string? key = null)
    {
        // The large ones come first, so that they hide none.
        Dot[] shown = [.. dots.Where(dot => axes.X.Holds(dot.X) && axes.Y.Holds(dot.Y)).OrderByDescending(dot => dot.Size)];
        static string Sized(double width) => double.IsNaN(width) ? "" : Invariant($" style=\"stroke-width:{width:0.#}\"");
        if (shown.Length > MostNamedPoints)
        {
            foreach (IGrouping<double, Dot> alike in shown.GroupBy(dot => 1.8 + Math.Round(5 * Math.Sqrt(dot.Size))))
            {
                IEnumerable<string> places = alike.Select(dot => Invariant($"M{X(dot.X):0} {Y(dot.Y):0}h0")).Distinct();
                marks.Append($"<path class=\"dots many {style}\"{Sized(alike.Key)} d=\"{string.Concat(places)}\"/>");
            }
        }
        else
        {
            string Path(Dot dot) => $"<path d=\"M{At(dot.X, dot.Y)}h0\"{Sized(4 + (8 * Math.Sqrt(dot.Size)))}>{Tip(dot.Name)}</path>";
            marks.Append($"<g class=\"dots {style}\">{string.Concat(shown.Select(Path))}</g>");
        }

        return Key(shown.Length > 0 ? key : null, style);
    }

    public Plot Line(IEnumerable<(double X, double Y)> points, string style, string? key = null)
    {
        marks.Append($"<polyline class=\"line {style}\" points=\"{Run(points)}\"/>");
        return Key(key, style);
    }

    /// <summary>Straight strokes, each from one point to another.</summary>
    public Plot Strokes(IEnumerable<(double X, double Y, double ToX, double ToY)> strokes, string style)
    {
        IEnumerable<string> path = strokes.Where(s => double.IsFinite(s.X + s.Y + s.ToX + s.ToY))
            .Select(s => $"M{At(s.X, s.Y)} {At(s.ToX, s.ToY)}");
        marks.Append($"<path class=\"line {style}\" d=\"{string.Concat(path)}\"/>");
        return this;
    }

    /// <summary>A filled outline.</summary>
    public Plot Shape(IEnumerable<(double X, double Y)> points, string style, string? key = null)
    {
        marks.Append($"<polygon class=\"shape {style}\" points=\"{Run(points)}\"/>");
        return Key(key, style);
    }

    /// <summary>A dashed line across the plot.</summary>
    public Plot Level(double y) => Strokes(axes.Y.Holds(y) ? [(axes.X.Low, y, axes.X.High, y)] : [], "guide");

    /// <summary>A dashed line up the plot.</summary>
    public Plot Upright(double x) => Strokes(axes.X.Holds(x) ? [(x, axes.Y.Low, x, axes.Y.High)] : [], "guide");

    /// <summary>The line on which x equals y.</summary>
    public Plot Diagonal() =>
        (Math.Max(axes.X.Low, axes.Y.Low), Math.Min(axes.X.High, axes.Y.High)) is (double from, double to) && from < to
        ? Strokes([(from, from, to, to)], "guide")
        : this;

    /// <summary>A text beside a point, on the side that has room. It is left out if it would cover an earlier one.</summary>
    public Plot Label(double x, double y, string text)
    {
        (double across, double down) = (X(x), Math.Clamp(Y(y) - 5, Top + 10, bottom - 4));
        if (double.IsFinite(across + down) && !labelled.Exists(other => Math.Abs(other.Y - down) < 13 && Math.Abs(other.X - across) < 200))
        {
            (int shift, string anchor) = across > (left + Right) / 2.0 ? (-7, "end") : (7, "start");
            labelled.Add((across, down));
            marks.Append(Text(across + shift, down, $"label {anchor}", text));
        }

        return this;
    }

    public string Draw(string title, string caption = "")
    {
        (Axis x, Axis y) = axes;
        string grid = string.Concat(x.Ticks.Select(tick => Invariant($"M{X(tick.Value):0.#} {Top}V{bottom}"))
            .Concat(y.Ticks.Select(tick => Invariant($"M{left} {Y(tick.Value):0.#}H{Right}"))));
        int letters = x.Ticks.Select(tick => tick.Label.Length + 1).DefaultIfEmpty().Max();
        int every = (int)Math.Ceiling(x.Ticks.Length * 7.5 * letters / (Right - left));
        string ticks =
            string.Concat(x.Ticks.Where((_, k) => k % every == 0).Select(tick => Text(X(tick.Value), bottom + 16, "middle", tick.Label))
            .Concat(y.Ticks.Select(tick => Text(left - 6, Y(tick.Value) + 4, y.IsOfNames ? "name end" : "end", tick.Label))));
        string titles =
            Invariant($"<text class=\"axis middle\" x=\"{(left + Right) / 2}\" y=\"{bottom + 35}\">{Html.Escape(x.Title)}</text>")
            + Invariant(
                $"<text class=\"axis middle\" transform=\"translate(12 {(Top + bottom) / 2})rotate(-90)\">{Html.Escape(y.Title)}</text>");
        return Figure(
            title, Invariant($"0 0 {Width} {bottom + 42}"), $"<path class=\"grid\" d=\"{grid}\"/>{ticks}{titles}{marks}", legend, caption);
    }

    /// <summary>A picture with its title above it, and its legend and caption below.</summary>
    public static string Figure(string title, string box, string picture, IEnumerable<string> keys, string caption) =>
        $"<figure><h4>{Html.Escape(title)}</h4><svg viewBox=\"{box}\" role=\"img\" aria-label=\"{Html.Escape(title)}\">{picture}</svg>"
        + $"<figcaption><p class=\"legend\">{string.Concat(keys)}</p>{Html.Escape(caption)}</figcaption></figure>\n";

    public static string KeyOf(string text, string style) => $"<span><i class=\"{style}\"></i>{Html.Escape(text)}</span>";

    public static string Tip(string? name) => name is null ? "" : $"<title>{Html.Escape(name)}</title>";

    private static string Text(double x, double y, string style, string text) => Invariant(
        $"<text class=\"{style}\" x=\"{x:0.#}\" y=\"{y:0.#}\">{Html.Escape(Html.Clip(text, LongestName))}")
        + $"{Tip(text.Length > LongestName ? text : null)}</text>";

    private Plot Key(string? text, string style)
    {
        legend.AddRange(text is null ? [] : [KeyOf(text, style)]);
        return this;
    }

    private string Run(IEnumerable<(double X, double Y)> points) =>
        string.Join(' ', points.Where(point => !double.IsNaN(point.X + point.Y)).Select(point => At(point.X, point.Y)));

    private string At(double x, double y) => Invariant($"{X(x):0.#} {Y(y):0.#}");

    private double X(double value) => left + ((Right - left) * axes.X.Place(value));

    private double Y(double value) => bottom - ((bottom - Top) * axes.Y.Place(value));
}
