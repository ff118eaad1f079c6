namespace SaeFast.Jobs;

/// <summary>Where each variable of a unit-level formula comes from, in the sample and in the population.</summary>
/// <remarks>
/// A variable that the survey lacks, or that equals the area file's value in every unit, belongs to the area. Any other varies among
/// units. Its terms' means then come from the register, or from the area file's columns of their own names: the logarithm of a mean
/// is not the mean of the logarithms.
/// </remarks>
internal sealed class UnitVariables
{
    private readonly AreaTable? areaFile, register;
    private readonly Dictionary<Variable, BoundVariable> inSurvey = [], inFile = [], inRegister = [];
    private readonly Dictionary<Variable, Column> sample = [], ofAreas = [];
    private readonly Dictionary<string, Selection.Field> named = new(StringComparer.OrdinalIgnoreCase);
    private readonly bool needsMeans;

    public UnitVariables(Term[] terms, bool needsMeans, SurveyTable survey, AreaTable? areaFile, AreaTable? register)
    {
        (this.areaFile, this.register, this.needsMeans) = (areaFile, register, needsMeans);
        foreach (Variable variable in terms.SelectMany(term => term.Variables).Distinct())
        {
            bool Has(TableSource? source) => source is not null && variable.Value.Columns.All(source.Has);
            bool surveyed = Has(survey.Source) || !Has(areaFile?.Source);
            if (surveyed)
            {
                inSurvey[variable] = new BoundVariable(variable, survey.Selection);
            }

            if (surveyed && needsMeans && Has(register?.Source))
            {
                BoundVariable bound = inRegister[variable] = register!.Bind(variable);
                if (bound.IsFactor != inSurvey[variable].IsFactor)
                {
                    throw new InputException(
                        $"{bound.Field.Place} and {inSurvey[variable].Field.Place} must both be numbers, or both text.");
                }
            }
            else if (!surveyed || (needsMeans && Has(areaFile?.Source)
                && (variable.Value is Expression.Reference || !areaFile!.Source.Has(variable.Label))))
            {
                inFile[variable] = areaFile!.Bind(variable);
            }
        }

        foreach (Term part in terms.Select(term => new Term(term.Variables.Where(inRegister.ContainsKey)))
            .Where(t => t.Variables.Count > 0))
        {
            register!.Supply(part);
        }
    }

    public IReadOnlyCollection<BoundVariable> OfRegister => inRegister.Values;

    /// <summary>Evaluates the survey's variables, and asks the area file for the columns that are named as their terms are.</summary>
    public void AfterSurvey(Action<string> warn)
    {
        foreach ((Variable variable, BoundVariable bound) in inSurvey)
        {
            sample[variable] = bound.Evaluate();
            bound.CheckCategories(warn);
        }

        HashSet<string> parts = new(
            sample.Where(pair => !inRegister.ContainsKey(pair.Key)).SelectMany(
                pair => pair.Value is TextColumn text ? text.Levels.Select(level => pair.Key.Label + level) : [pair.Key.Label]),
            named.Comparer);
        foreach ((int k, string name) in needsMeans ? areaFile?.Source.ColumnNames.Index() ?? [] : [])
        {
            if (name.Split(':', StringSplitOptions.TrimEntries).All(parts.Contains) && !areaFile!.Source.HoldsText(k))
            {
                named[KeyOf(name.Split(':', StringSplitOptions.TrimEntries))] = areaFile.Selection.Add(k, asText: false);
            }
        }
    }

    /// <summary>Finds the variables that belong to the areas, and refuses a level that only the population has.</summary>
    public void Join(AreaList areas, int[] unitAreas)
    {
        foreach ((Variable variable, BoundVariable bound) in inFile)
        {
            Column column = Pick(areaFile!.Values[bound], [.. Enumerable.Range(0, areas.Count).Select(areas.RowOf)]);
            if (!sample.TryGetValue(variable, out Column? own) || Agree(own, column, unitAreas))
            {
                ofAreas[variable] = column;
                sample[variable] = own ?? Pick(column, unitAreas);
            }
        }

        foreach (BoundVariable bound in inRegister.Values.Concat(ofAreas.Keys.Select(variable => inFile[variable])).Where(b => b.IsFactor))
        {
            (Levels levels, HashSet<string> sampled) = (bound.Field.Text.Levels, [.. Levels(bound.Variable)!]);
            if (levels.FirstOrDefault(level => !sampled.Contains(level)) is string lacking && needsMeans)
            {
                throw (inRegister.ContainsKey(bound.Variable) ? register : areaFile)!.Source.Fault(
                    levels.FirstRowOf(levels.Find(lacking)), bound.Field.Index,
                    "No sampled unit has this level, so it has no coefficient. Merge it with another, or write it as the survey does.");
            }
        }
    }

    /// <summary>The levels that a factor has in the sample, in order. Null for a number.</summary>
    public string[]? Levels(Variable variable) => sample[variable] is TextColumn text && text.Codes.ToHashSet() is HashSet<int> present
        ? [.. text.Levels.Sorted().Where(present.Contains).Select(code => text.Levels[code])]
        : null;

    public string Place(Variable variable) => (inSurvey.GetValueOrDefault(variable) ?? inFile[variable]).Field.Place;

    /// <summary>The survey's column that is to blame for a model's column in a unit.</summary>
    public int? ColumnAtFault(ColumnPart[] parts, int unit) => parts.Select(part => part.Variable).Where(inSurvey.ContainsKey)
        .OrderBy(variable => !sample[variable].IsMissing(unit)).Select(variable => (int?)inSurvey[variable].Field.Index).FirstOrDefault();

    public double[] InSample(ColumnPart[] parts) => Product(parts, variable => sample[variable]);

    /// <summary>A column in some of the register's units, given their areas and the values of the register's variables.</summary>
    public double[] InRegister(ColumnPart[] parts, int[] areas, Func<BoundVariable, Column> values) => Product(
        parts, variable => ofAreas.TryGetValue(variable, out Column? column) ? Pick(column, areas) : values(inRegister[variable]));

    /// <summary>Refuses a variable that varies among units and that the register lacks.</summary>
    public void RequireInRegister()
    {
        if (sample.Keys.FirstOrDefault(variable => !ofAreas.ContainsKey(variable) && !inRegister.ContainsKey(variable)) is Variable lacking)
        {
            throw new InputException(
                $"{register!.Source.Name} lacks {lacking.Label}, which the model needs for every unit. Add its column.");
        }
    }

    public double[] AreaMeans(ColumnPart[] parts, AreaList areas)
    {
        ColumnPart[] varying = [.. parts.Where(part => !ofAreas.ContainsKey(part.Variable))];
        double[] constant = varying.Length < parts.Length
            ? Product([.. parts.Except(varying)], v => ofAreas[v])
            : Covariates.Ones(areas.Count);
        double[] means = varying.Length == 0 ? Covariates.Ones(areas.Count)
            : varying.All(part => inRegister.ContainsKey(part.Variable))
                ? register!.Means(
                    new Term(varying.Select(part => part.Variable)), v => varying.First(part => part.Variable == v).Level!, areas,
                    mayLack: true)
            : named.GetValueOrDefault(KeyOf(varying.Select(part => part.Name)))?.Complete("a value of each covariate") is { } field
                ? [.. Enumerable.Range(0, areas.Count).Select(area => field.Numbers[areas.RowOf(area)])]
            : throw new InputException(
                $"A unit-level method needs each area's mean of {string.Join(':', varying.Select(part => part.Name))} over its units. "
                + "Give --population with those columns, or --areas with a column of just that name.");
        return [.. means.Zip(constant, (a, b) => a * b)];
    }

    private static string KeyOf(IEnumerable<string> parts) => string.Join(':', parts.Order(StringComparer.OrdinalIgnoreCase));

    private static bool Agree(Column units, Column areas, int[] unitAreas) => Enumerable.Range(0, unitAreas.Length).All(
        unit => unitAreas[unit] is int area && (area == TextColumn.Missing || units.IsMissing(unit) || (units, areas) switch
        {
            (TextColumn a, TextColumn b) => a[unit] == b[area],
            (NumberColumn a, NumberColumn b) => Math.Abs(a.Values[unit] - b.Values[area]) <= 1e-6 * Math.Abs(b.Values[area]),
            _ => false,
        }));

    /// <summary>These rows of a column. A negative row is missing.</summary>
    private static Column Pick(Column column, int[] rows) => column switch
    {
        TextColumn text => text with { Codes = Array.ConvertAll(rows, row => row < 0 ? TextColumn.Missing : text.Codes[row]) },
        _ => new NumberColumn(column.Name, Array.ConvertAll(rows, row => row < 0 ? double.NaN : ((NumberColumn)column).Values[row])),
    };

    /// <summary>The product of the parts. A single number's column is not copied.</summary>
    private static double[] Product(ColumnPart[] parts, Func<Variable, Column> values) => parts
        .Select(part => values(part.Variable) switch
        {
            TextColumn text when text.Levels.Find(part.Level!) is int level =>
                Array.ConvertAll(text.Codes, code => code == TextColumn.Missing ? double.NaN : code == level ? 1 : 0),
            Column numbers => ((NumberColumn)numbers).Values,
        })
        .Aggregate((product, factor) =>
        {
            double[] next = new double[product.Length];
            Spans.Multiply(product, factor, next);
            return next;
        });
}
