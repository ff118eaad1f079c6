using System.Globalization;

namespace SaeFast.Jobs;

/// <summary>Numbers and missing values as people type them.</summary>
internal static class NumberText
{
    private const int Longest = 400;

    public static bool IsMissing(ReadOnlySpan<char> text) => text is "" or "NA" or "NaN" or "." or "#N/A";

    public static bool IsNumber(ReadOnlySpan<char> text) => TryParse(text, '.', out _) || TryParse(text, ',', out _);

    /// <summary>A stored number as the text of a code. A whole one has all its digits, and a missing one is empty.</summary>
    public static string AsCode(double number) => double.IsNaN(number)
        ? ""
        : (number + 0.0).ToString(double.IsInteger(number) && Math.Abs(number) < 1e21 ? "F0" : null, CultureInfo.InvariantCulture);

    /// <summary>Reads a finite number with this decimal mark. The other mark, a space or an apostrophe may set off the thousands.</summary>
    public static bool TryParse(ReadOnlySpan<char> text, char mark, out double value)
    {
        value = 0;
        if (text.Length is 0 or > Longest)
        {
            return false;
        }

        Span<char> plain = stackalloc char[text.Length];
        int length = 0, at = 0;
        if (text[0] is '-' or '+' or '\u2212')
        {
            plain[length++] = text[at++] == '+' ? '+' : '-';
        }

        int digits = Digits(text[at..]);
        bool groups = digits is >= 1 and <= 3 && text[at] != '0';
        text.Slice(at, digits).CopyTo(plain[length..]);
        (length, at) = (length + digits, at + digits);
        char separator = at < text.Length && text[at] != mark ? text[at] : '\0';
        groups &= separator is '.' or ',' or ' ' or '\u00A0' or '\u202F' or '\'' or '\u2019';
        for (; groups && at < text.Length && text[at] == separator && Digits(text[(at + 1)..]) == 3; at += 4, length += 3)
        {
            text.Slice(at + 1, 3).CopyTo(plain[length..]);
        }

        foreach (char c in text[at..])
        {
            if (c != mark && !char.IsAsciiDigit(c) && c is not ('e' or 'E' or '+' or '-'))
            {
                return false;
            }

            plain[length++] = c == mark ? '.' : c;
        }

        return double.TryParse(plain[..length], NumberStyles.Float, CultureInfo.InvariantCulture, out value) && double.IsFinite(value);
    }

    private static int Digits(ReadOnlySpan<char> text) => text.IndexOfAnyExceptInRange('0', '9') is int end and >= 0 ? end : text.Length;
}
