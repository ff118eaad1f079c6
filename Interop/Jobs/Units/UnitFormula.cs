namespace SaeFast.Jobs;

/// <summary>
/// A formula's right side, cut into the terms with common coefficients, with fixed ones for each area, and with random ones.
/// </summary>
internal sealed class UnitFormula
{
    private readonly Formula common, own, random, variance;
    private readonly string[] areaNames, keys;
    private readonly string[]? group;
    private readonly bool areLinked;

    public UnitFormula(Arguments given)
    {
        Formula formula = given.Get(EstimateOption.Formula);
        (areaNames, keys) = (given.Get(EstimateOption.Area), SpaceTimeOption.Keys(given));
        areLinked = SpaceTimeOption.AreAskedFor(given);
        ILookup<bool, RandomTerm> byAreas = formula.Random.ToLookup(term => IsOfAreas(term, given));
        group = byAreas[true].FirstOrDefault()?.Group;
        bool IsArea(Variable variable) =>
            areaNames is [string area] && variable.Value is Expression.Reference column && Same(column.Name, area);
        Term[] withArea = [.. formula.Terms.Where(term => term.Variables.Any(IsArea))];
        bool areaIntercept = withArea.Any(term => term.Variables.Count == 1);
        own = new([], areaIntercept,
            [.. withArea.Select(term => new Term(term.Variables.Where(v => !IsArea(v)))).Where(t => t.Variables.Count > 0)]);
        common = new([], formula.HasIntercept || areaIntercept, [.. formula.Terms.Except(withArea)]);
        random = byAreas[true].FirstOrDefault()?.Effects ?? new([], false, []);
        variance = new([], true, given.Get(UnitOption.VarianceFormula)?.Terms ?? []) { Origin = $"{UnitOption.VarianceFormula}" };
        string ofAreas = $"(1 | {string.Join(':', keys)})";
        if (byAreas.Any(terms => terms.Count() > 1))
        {
            throw new InputException($"--formula has random effects by {formula.Random[0]} and by {formula.Random[1]}, "
                + $"but one must be by area, as {ofAreas}, and the other by clusters within the areas.");
        }

        if (byAreas[false].FirstOrDefault() is RandomTerm second)
        {
            // The areas' own columns add nothing, since a cluster counts within its area.
            Clusters = [.. second.Group.Where(name => name != "area" && !keys.Any(key => Same(key, name)))];
            if (!second.IsIntercept || Clusters.Length == 0)
            {
                throw new InputException($"--formula has random effects by {second}, but they can only be by area, as {ofAreas}, "
                    + "and an intercept for each cluster within the areas, as (1 | cluster).");
            }
        }
    }

    /// <summary>The columns that name the clusters of a second effect. Null if there is none.</summary>
    public string[]? Clusters { get; }

    public IEnumerable<Term> Terms => common.Terms.Union(own.Terms).Union(random.Terms);

    public IEnumerable<Term> VarianceTerms => variance.Terms;

    public static bool IsOfAreas(RandomTerm term, Arguments given) => term.Group is ["area"] || term.NamesAreas(given);

    /// <summary>Where the formula may be read otherwise than it is taken.</summary>
    public IEnumerable<string> Doubts(TableSource survey)
    {
        string meant = string.Join(':', keys);
        if (group is ["area"] && !Same(group, areaNames) && survey.Has("area"))
        {
            yield return $"In --formula, | area stands for the areas of --area, and not for the column 'area' of {survey.Name}. "
                + $"Write | {meant} to say so.";
        }

        if (keys.Length > areaNames.Length && group is not null && !Same(group, keys) && !areLinked)
        {
            yield return $"Under --period, | {string.Join(':', group)} in --formula gives an area a separate effect in each period. "
                + $"Write | {meant} to say so. --period-effects links the periods.";
        }

        if (keys.Length > areaNames.Length && (own.HasIntercept || own.Terms.Count > 0))
        {
            yield return $"Under --period, {areaNames[0]} in --formula gives an area separate coefficients in each period.";
        }
    }

    /// <summary>The distinct columns by name, with R's contrasts and names, and the model in terms of those names.</summary>
    /// <remarks>The columns that only the variance's terms have come last.</remarks>
    /// <param name="levels">A factor's levels in order, or null for a number.</param>
    /// <param name="place">Where a variable is from, for a message.</param>
    /// <param name="model">Makes the model from its common, fixed area and random columns.</param>
    public (OrderedDictionary<string, ColumnPart[]> Columns, UnitModel Model, string[] OfVariance, int VarianceOnly) Expand(
        Func<Variable, string[]?> levels, Func<Variable, string> place, Func<string[], string[], string[], UnitModel> model)
    {
        OrderedDictionary<string, ColumnPart[]> columns = [];
        Dictionary<string, string> names = [];
        string Add(ColumnPart[] parts)
        {
            // The same product may be written in another order in another part of the formula.
            string key = string.Join('\0', parts.Select(part => $"{part.Variable.Value}\0{part.Level}").Order(StringComparer.Ordinal));
            if (names.TryAdd(key, string.Join(':', parts.Select(part => part.Name))) && !columns.TryAdd(names[key], parts))
            {
                throw new InputException($"--formula gives two columns the name {Phrases.Quote(names[key])}. Rename a column or a level.");
            }

            return columns.Count < BoundVariable.MostLevels ? names[key] : throw ModelColumns.TooMany();
        }

        string[] Names(Formula part) =>
        [
            .. part.HasIntercept ? [UnitModel.Intercept] : (string[])[],
            .. part.Terms.SelectMany((_, term) => part.Columns(term, levels, place)).Select(Add),
        ];
        UnitModel made = model(Names(common), Names(own), Names(random));
        int ofMean = columns.Count;
        string[] ofVariance = Names(variance)[1..];
        return (columns, made, ofVariance, columns.Count - ofMean);
    }

    private static bool Same(string a, string b) => RandomTerm.Same(a, b);

    private static bool Same(string[] names, string[] others) =>
        names.Length == others.Length && others.All(other => names.Any(name => Same(name, other)));
}
