namespace SaeFast.Jobs;

/// <summary>Turns a response into the numbers whose means are estimated.</summary>
internal static class Answers
{
    /// <summary>Numbers stay as they are, yes and no become 1 and 0, and each other category becomes a variable of 1 and 0.</summary>
    public static IEnumerable<(string Name, Func<double[]> Values)> Split(BoundVariable response, Column answers)
    {
        if (answers is not TextColumn text)
        {
            return [(response.Variable.Label, () => ((NumberColumn)answers).Values)];
        }

        string name = response.Variable.Value.Columns.First();
        bool?[] truths = [.. text.Levels.Select(Truth)];
        return text.Levels.Count == 0 || (!response.Variable.IsFactor && !truths.Contains(null))
            ? [(name, () => Indicator(text, code => truths[code] == true))]
            : text.Levels.Sorted().Select(level => ($"{name}={text.Levels[level]}", (Func<double[]>)(() => Indicator(text, level.Equals))));
    }

    public static bool? Truth(string text) => text.ToUpperInvariant() switch
    {
        "YES" or "TRUE" => true,
        "NO" or "FALSE" => false,
        _ => null,
    };

    private static double[] Indicator(TextColumn text, Func<int, bool> counts) =>
        Array.ConvertAll(text.Codes, code => code == TextColumn.Missing ? double.NaN : counts(code) ? 1 : 0);
}
