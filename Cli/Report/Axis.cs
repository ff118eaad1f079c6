using System.Globalization;

namespace SaeFast.Cli;

/// <summary>A plot's axis: its title, its range and its ticks.</summary>
internal sealed record Axis(string Title, double Low, double High, bool IsLog, (double Value, string Label)[] Ticks)
{
    public bool IsOfNames { get; private init; }

    /// <summary>An axis with round ticks that holds these values.</summary>
    public static Axis Linear(string title, IEnumerable<double> values, bool isShare = false, bool isWhole = false)
    {
        double[] finite = [.. values.Where(double.IsFinite).DefaultIfEmpty()];
        (double low, double high) = (finite.Min(), finite.Max());
        double pad = high - low > 1e-9 * Math.Abs(high) ? 0.04 * (high - low) : high == 0 ? 1 : 0.1 * Math.Abs(high);
        (low, high) = (low - pad, high + pad);
        double power = Math.Pow(10, Math.Floor(Math.Log10((high - low) / 6)));
        double step = Math.Max(isWhole ? 1 : 0, power * ((double[])[1, 2, 5, 10]).First(factor => (high - low) / (power * factor) <= 6.5));
        double largest = Math.Max(-low, high), first = Math.Ceiling(low / step);
        IEnumerable<double> ticks = Enumerable.Range(0, 8).Select(k => (first + k) * step).Where(tick => tick <= high);
        return new(title, low, high, false, [.. ticks.Select(tick => (tick, Label(tick, largest, isShare)))]);
    }

    /// <summary>A logarithmic axis that holds those of these values that are positive.</summary>
    public static Axis Log(string title, IEnumerable<double> values, bool isShare = false)
    {
        double[] positive = [.. values.Where(value => value is > 0 and < double.PositiveInfinity).DefaultIfEmpty(1)];
        double span = Math.Log10(positive.Max() / positive.Min()), pad = Math.Pow(10, Math.Max(0.04 * span, 0.35 - (span / 2)));
        (double low, double high) = (positive.Min() / pad, positive.Max() * pad);
        double[] leads = span < 2 ? [1, 2, 5] : span < 3.2 ? [1, 3] : [1];
        IEnumerable<double> ticks = Enumerable.Range((int)Math.Floor(Math.Log10(low)), (int)(1.1 * span) + 3)
            .Where(power => power % (1 + (int)(span / 6)) == 0).SelectMany(power => leads.Select(lead => lead * Math.Pow(10, power)));
        return new(title, low, high, true, [.. ticks.Where(tick => tick >= low && tick <= high).Select(t => (t, Label(t, t, isShare)))]);
    }

    /// <summary>A logarithmic axis if the values are positive and spread over orders of magnitude, and else a linear one.</summary>
    public static Axis Fitting(string title, IEnumerable<double> values)
    {
        double[] finite = [.. values.Where(double.IsFinite).DefaultIfEmpty()];
        return finite.Min() > 0 && finite.Max() > 50 * finite.Min() ? Log(title, finite) : Linear(title, finite);
    }

    /// <summary>A row for each name, from the top down, at 0, 1 and so on.</summary>
    public static Axis Names(IReadOnlyList<string> names) =>
        new("", names.Count - 0.4, -0.6, false, [.. names.Select((name, k) => ((double)k, name))]) { IsOfNames = true };

    /// <summary>Where a value lies, from 0 to 1. One that is out of range lies at the end.</summary>
    public double Place(double value) =>
        Math.Clamp(IsLog ? Math.Log(Math.Max(value, Low) / Low) / Math.Log(High / Low) : (value - Low) / (High - Low), 0, 1);

    public bool Holds(double value) => value >= Math.Min(Low, High) && value <= Math.Max(Low, High);

    private static string Label(double value, double size, bool isShare)
    {
        (double unit, string suffix) = isShare ? (0.01, "%") : size >= 1e9 ? (1e9, "G") : size >= 1e6 ? (1e6, "M") : size >= 1e4
            ? (1e3, "k")
            : (1, "");
        return value == 0 ? "0"
            : size is < 1e-4 or >= 1e13 ? value.ToString("0.###e0", CultureInfo.InvariantCulture)
            : (value / unit).ToString("0.########", CultureInfo.InvariantCulture) + suffix;
    }
}
