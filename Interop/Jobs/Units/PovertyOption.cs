using System.Globalization;

namespace SaeFast.Jobs;

/// <summary>The options that estimate indicators of an income in place of its mean.</summary>
internal static class PovertyOption
{
    private static readonly Dictionary<string, Func<double, Indicator>> Named = new()
    {
        ["mean"] = _ => Indicator.Mean,
        ["headcount"] = Indicator.Headcount,
        ["gap"] = Indicator.Gap,
        ["severity"] = Indicator.Severity,
        ["median"] = _ => Indicator.Quantile(0.5),
        ["gini"] = _ => Indicator.Gini,
        ["qsr"] = _ => Indicator.QuintileShareRatio,
    };

    public static readonly Option<(string Name, Func<double, Indicator> At)[]> Indicators = new(
        "indicator", "A,B",
        "Any of mean, headcount, gap, severity, median, q1 to q99 (quantiles), gini and qsr (the quintile share ratio).",
        text => text.ToLowerInvariant().Split(',', StringSplitOptions.TrimEntries).Distinct().Select(name => (name, Find(name))).ToArray());

    public static readonly Option<(double Value, bool IsShare)> Line = new(
        "poverty-line", "X|X%", "An income, or a share of the survey's weighted median, as 60%.", text =>
        double.TryParse(text.TrimEnd('%'), NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && value is > 0 and <= 1e60
            ? (text.EndsWith('%') ? (value / 100, true) : (value, false))
            : throw Option.Refusal("poverty-line", "a positive income, or a share of the median such as 60%", text));

    public static readonly Option<string> HouseholdSize = Option.Column(
        "household-size", "The people in each unit, in the survey and the register, by whom the indicators are weighted.");

    public static readonly Option[] All = [Indicators, Line, HouseholdSize];

    public static bool NeedsLine(Arguments given) => Chosen(given).Any(indicator => indicator.Kind == Indicator.Form.Poverty);

    /// <summary>Whether every target is a mean of the units' own values.</summary>
    public static bool AreMeans(Arguments given) => !given.Has(HouseholdSize) && AreLinear(given);

    /// <summary>Whether every target is a mean over the units, or over their people.</summary>
    public static bool AreLinear(Arguments given) => Chosen(given).All(indicator => indicator.IsLinear);

    /// <summary>Each indicator's variable. Their incomes are read once.</summary>
    public static IEnumerable<(string Name, Func<Survey> Survey)> Variables(
        Arguments given, string name, Func<Survey> incomes, double[]? sizes, Panel? panel)
    {
        (double line, bool isShare) = given.Get(Line);
        Indicator[] indicators = [.. given.Get(Indicators).Select(own => isShare ? own.At(line).RelativeToMedian() : own.At(line))];
        Lazy<IndicatorSet> set = new(() => new(incomes(), indicators, sizes, panel));
        return given.Get(Indicators)
            .Select((own, k) => ($"{name}:{own.Name}", (Func<Survey>)(() => set.Value.SurveyOf(k, $"{name}:{own.Name}"))));
    }

    private static IEnumerable<Indicator> Chosen(Arguments given) => given.Get(Indicators)?.Select(own => own.At(1)) ?? [];

    private static Func<double, Indicator> Find(string name) => Named.GetValueOrDefault(name)
        ?? (name is ['q', .. string digits] && int.TryParse(digits, NumberStyles.None, null, out int percent) && percent is >= 1 and <= 99
            ? _ => Indicator.Quantile(percent / 100.0)
            : throw new InputException(
                $"There is no indicator {Phrases.Quote(name)}. {Phrases.Suggest(name, Named.Keys.Append("q25"), "indicators")}"));
}
