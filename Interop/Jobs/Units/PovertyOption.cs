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

    public static readonly Option<PovertyLines> Line = new(
        "poverty-line", "A,B",
        "One or more lines. Each is an income, a share of the survey's weighted median, as 60%, or a column with each area's own line.",
        text => PovertyLines.Parse(text));

    public static readonly Option<string> HouseholdSize = Option.Column(
        "household-size", "The people in each unit, in the survey and the register, by whom the indicators are weighted.");

    public static readonly Option[] All = [Indicators, Line, HouseholdSize];

    public static bool NeedsLine(Arguments given) => Chosen(given).Any(indicator => indicator.Kind == Indicator.Form.Poverty);

    /// <summary>Whether every target is a mean of the units' own values.</summary>
    public static bool AreMeans(Arguments given) => !given.Has(HouseholdSize) && AreLinear(given);

    /// <summary>Whether every target is a mean over the units, or over their people.</summary>
    public static bool AreLinear(Arguments given) => Chosen(given).All(indicator => indicator.IsLinear);

    /// <summary>Each indicator's variable, at each line. Their incomes are read once.</summary>
    /// <param name="given">The options.</param>
    /// <param name="name">The incomes' name.</param>
    /// <param name="incomes">Makes the incomes' survey.</param>
    /// <param name="sizes">The households' sizes.</param>
    /// <param name="panel">The areas' periods.</param>
    /// <param name="columns">The areas' lines in each column that --poverty-line names.</param>
    public static IEnumerable<(string Name, Func<Survey> Survey)> Variables(
        Arguments given, string name, Func<Survey> incomes, double[]? sizes, Panel? panel, Dictionary<string, double[]> columns)
    {
        PovertyLine[] lines = given.Get(Line).All;
        Indicator At(Func<double, Indicator> make, PovertyLine line) => line.Value is not double value
            ? make(1).WithLines(columns[line.Text])
            : line.IsShare ? make(value).RelativeToMedian()
            : make(value);
        (string Name, Indicator Indicator)[] all = [.. given.Get(Indicators).SelectMany(own => own.At(1).Kind != Indicator.Form.Poverty
            ? [($"{name}:{own.Name}", own.At(1))]
            : lines.Select(line => ($"{name}:{own.Name}{(lines.Length > 1 ? $"@{line.Text}" : "")}", At(own.At, line))))];
        Lazy<IndicatorSet> set = new(() => new(incomes(), Array.ConvertAll(all, own => own.Indicator), sizes, panel));
        return all.Select((own, k) => (own.Name, (Func<Survey>)(() => set.Value.SurveyOf(k, own.Name))));
    }

    private static IEnumerable<Indicator> Chosen(Arguments given) => given.Get(Indicators)?.Select(own => own.At(1)) ?? [];

    private static Func<double, Indicator> Find(string name) => Named.GetValueOrDefault(name)
        ?? (name is ['q', .. string digits] && int.TryParse(digits, NumberStyles.None, null, out int percent) && percent is >= 1 and <= 99
            ? _ => Indicator.Quantile(percent / 100.0)
            : throw new InputException(
                $"There is no indicator {Phrases.Quote(name)}. {Phrases.Suggest(name, Named.Keys.Append("q25"), "indicators")}"));
}
