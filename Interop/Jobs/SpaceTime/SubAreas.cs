namespace SaeFast.Jobs;

/// <summary>The formula's random effects as fh reads them: the areas' own, and that of the groups in which they lie.</summary>
internal static class SubAreas
{
    /// <summary>Whether fh takes them. Beside a unit-level model they are that one's, where a second effect is of clusters.</summary>
    public static bool AreInFormula(Arguments given)
    {
        IReadOnlyList<RandomTerm> terms = given.Get(EstimateOption.Formula).Random;
        IEnumerable<Method> methods = given.Get(EstimateOption.Method).Select(Method.Find)
            .Concat(CompositeMethods.SourceOf(given) is Method source ? [source] : []);
        return terms.All(term => term.IsIntercept)
            && methods.Any(method => method == FayHerriotMethod.Entry)
            && !methods.Any(method => method.NeedsOf(given).HasFlag(Needs.UnitModel));
    }

    /// <summary>The columns that name the groups. Null if the formula has none.</summary>
    public static string[]? GroupOf(Arguments given)
    {
        IReadOnlyList<RandomTerm> terms = given.Get(EstimateOption.Formula).Random;
        if (terms.Count == 0 || !AreInFormula(given))
        {
            return null;
        }

        // A term that has all the area's columns, as the second of (1 | region/district) has, is the areas' own.
        string[] area = given.Get(EstimateOption.Area);
        RandomTerm[] others = [.. terms.Where(term => !area.All(column => term.Group.Any(name => RandomTerm.Same(name, column))))];
        return others switch
        {
            [] => null,
            [RandomTerm only] => only.Group,
            _ => others.SingleOrDefault(term => !term.IsBy(["area"]) && others.Any(other => other.IsBy(["area"])))?.Group
                ?? throw new InputException(
                    $"--formula has two effects of groups, but fh takes one beside the areas' own, (1 | {string.Join(':', area)})."),
        };
    }
}
