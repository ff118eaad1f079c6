using System.Globalization;
using System.Text.RegularExpressions;

namespace SaeFast.Jobs;

/// <summary>Turns the labels of periods into whole numbers, in steps of the longest span that measures all their gaps.</summary>
internal static partial class PeriodTimes
{
    /// <summary>Each of these reads the labels in one way. The days' two orders are rivals.</summary>
    private static readonly string[][] DateForms =
    [
        ["yyyy-M-d", "yyyy-M-d H:m:s", "yyyy/M/d", "yyyy.M.d", "yyyyMMdd", "d.M.yyyy", "d MMM yyyy", "d-MMM-yyyy",
            "d MMMM yyyy", "ddMMMyyyy",
            "MMM d, yyyy", "MMMM d, yyyy"],
        ["d/M/yyyy", "d-M-yyyy", "d/M/yy"],
        ["M/d/yyyy", "M-d-yyyy", "M/d/yy"],
        ["yyyy-M", "yyyy/M", "yyyy.MM", "yyyyMM", "yyyy'M'M", "yyyy'm'M", "M/yyyy", "M.yyyy", "M-yyyy", "MMM yyyy", "MMMM yyyy", "MMM-yyyy",
            "MMM-yy", "yyyy MMM", "yyyy-MMM"],
    ];

    /// <param name="labels">The distinct labels.</param>
    /// <param name="fault">Makes the refusal of a label.</param>
    public static int[] Of(IReadOnlyList<string> labels, Func<int, string, InputException> fault)
    {
        long?[] All(Func<string, long?> read) => [.. labels.Select(label => read(label.Trim()))];
        long?[][] dates = Array.ConvertAll(DateForms, forms => Dates(labels, forms));
        long?[][] readings = [All(SchoolYear), .. dates, All(PartOfYear), All(label => Numbered(label, labels[0]))];
        long?[] best = readings.MaxBy(reading => reading.Count(time => time is not null))!;
        if (Array.IndexOf(best, null) is int odd and >= 0)
        {
            throw fault(odd, "This period cannot be put in order with the others. Write all alike: 2021, 2021-Q3, 2021-07 or 2021-07-31.");
        }

        int[] times = Steps(best);
        return best == dates[1] && !dates[2].Contains(null) && !Steps(dates[2]).SequenceEqual(times)
            ? throw fault(0, "The day may come before or after the month. Write the dates as 2021-07-31.")
            : Enumerable.Range(0, times.Length).FirstOrDefault(k => Array.IndexOf(times, times[k]) < k) is int twin and > 0
            ? throw fault(twin, $"This is the same period as {Phrases.Quote(labels[Array.IndexOf(times, times[twin])])}. Write them alike.")
            : times;
    }

    private static int[] Steps(long?[] times)
    {
        long first = times.Min()!.Value;
        long step = times.Aggregate(0L, (divisor, time) => MathNet.Numerics.Euclid.GreatestCommonDivisor(divisor, time!.Value - first));
        return Array.ConvertAll(times, time => (int)((time!.Value - first) / Math.Max(1, step)));
    }

    /// <summary>Dates count in months if no two share a month, and they are not a whole number of weeks apart.</summary>
    private static long?[] Dates(IReadOnlyList<string> labels, string[] forms)
    {
        DateTime?[] dates = [.. labels.Select(label => DateTime.TryParseExact(
            label, forms, CultureInfo.InvariantCulture, DateTimeStyles.AllowWhiteSpaces, out DateTime date)
                && date.Year is > 1800 and < 2200 ? date : (DateTime?)null)];
        (long?[] months, long?[] days) = (Array.ConvertAll(dates, date => (12L * date?.Year) + date?.Month),
            Array.ConvertAll(dates, date => date?.Ticks / TimeSpan.TicksPerDay));
        bool weekly = dates.DistinctBy(date => date?.DayOfWeek).Count() == 1 && dates.DistinctBy(date => date?.Day).Count() > 2;
        return months.Distinct().Count() == days.Distinct().Count() && !weekly ? months : days;
    }

    private static long? SchoolYear(string label) => TwoYears().Match(label) is { Success: true } match
        && (Whole(match, 1) + 1) % 100 == Whole(match, 2) % 100 ? Whole(match, 1) : null;

    /// <summary>Quarters, halves and ISO weeks.</summary>
    private static long? PartOfYear(string label) => YearAndPart().Match(label) is { Success: true } match
        ? (char.ToUpperInvariant(match.Groups[2].Value[0]), (int)Whole(match, 1), (int)Whole(match, 3)) switch
        {
            ('Q' or 'T' or 'K', int year, int part and >= 1 and <= 4) => (12 * year) + (3 * part),
            ('H' or 'S', int year, int part and (1 or 2)) => (12 * year) + (6 * part),
            ('W', int year and > 1800 and < 2200, int part and >= 1 and <= 53) =>
                ISOWeek.ToDateTime(year, part, DayOfWeek.Monday).Ticks / TimeSpan.TicksPerDay,
            _ => null,
        }
        : null;

    /// <summary>A whole number, with the same words around it as the first label has.</summary>
    private static long? Numbered(string label, string first) => WordsAndNumber().Match(label) is { Success: true } match
        && WordsAndNumber().Replace(label, "$1$3") == WordsAndNumber().Replace(first.Trim(), "$1$3") ? Whole(match, 2) : null;

    private static long Whole(Match match, int group) => long.Parse(match.Groups[group].ValueSpan, CultureInfo.InvariantCulture);

    [GeneratedRegex("^([0-9]{4})[-/–]([0-9]{2}|[0-9]{4})$")]
    private static partial Regex TwoYears();

    [GeneratedRegex("^(?:(?<1>[0-9]{4})[-/ ]?(?<2>[A-Za-z])(?<3>[0-9]{1,2})|(?<2>[A-Za-z])(?<3>[0-9]{1,2})[-/ ](?<1>[0-9]{4}))$")]
    private static partial Regex YearAndPart();

    [GeneratedRegex("^([^0-9]*?)((?:^-)?[0-9]{1,8})(?:[.,]0+)?([^0-9]*)$")]
    private static partial Regex WordsAndNumber();
}
