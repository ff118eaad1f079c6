using System.Globalization;
using System.Text.RegularExpressions;

namespace SaeFast.Cli;

/// <summary>Text and numbers for a page.</summary>
internal static partial class Html
{
    /// <summary>Text that stays text, in an element or in an attribute.</summary>
    public static string Escape(string text) =>
        Terminal.Harmless(text).Replace("&", "&amp;").Replace("<", "&lt;").Replace(">", "&gt;").Replace("\"", "&quot;");

    /// <summary>The same for a sentence, whose options are set as code.</summary>
    public static string Prose(string text) => OptionName().Replace(Escape(text), "<code>$0</code>");

    /// <summary>A number to four digits. One that does not exist is a dash.</summary>
    public static string Number(double value) => !double.IsFinite(value) ? "–" : (value + 0.0).ToString(
        value == 0 || Math.Abs(value) is >= 1000 and < 1e12 ? "#,0"
        : Math.Abs(value) is >= 1e-4 and < 1000 ? "G4"
        : "0.0##e0",
        CultureInfo.InvariantCulture);

    public static string Percent(double share) => double.IsFinite(share) ? Invariant($"{100 * share:#,0.0}%") : "–";

    public static string Rounded(double value) => double.IsFinite(value) ? Invariant($"{value:F2}") : "–";

    public static string Whole(double count) => double.IsFinite(count) ? Invariant($"{count:N0}") : "–";

    public static string Chance(double p) => double.IsNaN(p) ? "–" : p < 0.001 ? "< 0.001" : Invariant($"{p:F3}");

    /// <summary>A long name, cut short to fit beside an axis.</summary>
    public static string Clip(string name, int most) =>
        name.Length <= most ? name : name[..(most - (char.IsHighSurrogate(name[most - 2]) ? 2 : 1))] + "…";

    [GeneratedRegex("(?<=^| )--[a-z][a-z-]*")]
    private static partial Regex OptionName();
}
