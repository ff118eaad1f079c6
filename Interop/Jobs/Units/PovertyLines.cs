using System.Globalization;

namespace SaeFast.Jobs;

/// <summary>One line of --poverty-line, as it was typed: an income, a share of the median, or with no value the name of a column.</summary>
internal sealed record PovertyLine(string Text, double? Value, bool IsShare);

/// <summary>The lines of --poverty-line.</summary>
internal readonly record struct PovertyLines(PovertyLine[] All)
{
    public PovertyLine[] All { get => field ?? []; } = All;

    /// <summary>Whether any is a share of the survey's median.</summary>
    public bool IsShare => Array.Exists(All, line => line.IsShare);

    public IEnumerable<string> Columns => All.Where(line => line.Value is null).Select(line => line.Text);

    public static PovertyLines Parse(string text) => new([.. text.Split(',', StringSplitOptions.TrimEntries).Distinct().Select(part =>
    {
        bool isShare = part.EndsWith('%');
        bool isNumber = double.TryParse(part.TrimEnd('%'), NumberStyles.Float, CultureInfo.InvariantCulture, out double value);

        // Digits that start with 0 are what is left of a number with a thousands separator, as in 5,000.
        return isNumber && value is > 0 and <= 1e60 && part is not ['0', >= '0' and <= '9', ..]
            ? new PovertyLine(part, isShare ? value / 100 : value, isShare)
            : !isNumber && !isShare && part != "" ? new(part, null, false)
            : throw Option.Refusal("poverty-line", "positive incomes, shares of the median such as 60%, or columns", text);
    })]);
}
