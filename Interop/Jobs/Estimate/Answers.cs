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
        return AreBinary(response, text)
            ? [(name, () => Indicator(text, code => truths[code] == true))]
            : text.Levels.Sorted().Select(level => ($"{name}={text.Levels[level]}", (Func<double[]>)(() => Indicator(text, level.Equals))));
    }

    /// <summary>Whether the answers are all yes or no. A letter that stands alone, as F may for female, is a category.</summary>
    public static bool AreBinary(BoundVariable response, Column answers) => answers is TextColumn { Levels: Levels levels }
        && (levels.Count == 0
            || (!response.Variable.IsFactor && levels is not [{ Length: 1 }] && levels.All(text => Truth(text) is not null)));

    public static bool? Truth(string text) => text.Trim().ToUpperInvariant() switch
    {
        "YES" or "Y" or "TRUE" or "T" or "OUI" or "VRAI" or "TAK" or "PRAWDA" or "TAIP" or "TIESA" => true,
        "NO" or "N" or "FALSE" or "F" or "NON" or "FAUX" or "NIE" or "FAŁSZ" or "NE" or "KLAIDINGA" => false,
        _ => null,
    };

    private static double[] Indicator(TextColumn text, Func<int, bool> counts) =>
        Array.ConvertAll(text.Codes, code => code == TextColumn.Missing ? double.NaN : counts(code) ? 1 : 0);
}
