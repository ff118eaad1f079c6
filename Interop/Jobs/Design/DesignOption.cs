using System.Globalization;

namespace SaeFast.Jobs;

/// <summary>What the design commands' options share.</summary>
internal static class DesignOption
{
    public const string CvRule = "a share between 0 and 1, such as 0.05 for 5%";

    public static Option<int> SampleSize(string help) => Option.Count("n", help, 0);

    public static bool IsCv(double value) => value is > 0 and < 1;

    /// <summary>One CV, or several with commas between them.</summary>
    public static Option<double[]> Cvs(string name, string help) => new(name, "X[,X]", help, text => Array.ConvertAll(
        text.Split(','),
        part => double.TryParse(part, NumberStyles.Float, CultureInfo.InvariantCulture, out double cv) && IsCv(cv)
            ? cv
            : throw Option.Refusal(name, text.Contains(',') ? $"{CvRule}, written with a decimal point" : CvRule, text)));

    /// <summary>Refuses a user's column that would stand in a result beside one of the same name.</summary>
    public static Table WithDistinctNames(IReadOnlyList<Column> columns) =>
        columns.GroupBy(column => column.Name).FirstOrDefault(same => same.Count() > 1) is { } clash
            ? throw new InputException($"The column {Phrases.Quote(clash.Key)} has the name of a column of the result. Rename it.")
            : new Table(columns);

    public static string Word(bool truth) => truth ? "true" : "false";
}
