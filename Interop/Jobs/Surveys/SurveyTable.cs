namespace SaeFast.Jobs;

/// <summary>The survey's table: the units' design, areas and answers.</summary>
internal sealed class SurveyTable
{
    private readonly JobRun run;
    private readonly Selection selection;
    private readonly AreaTable? register;
    private readonly AreaColumns areaColumns;
    private readonly DesignColumns designColumns;
    private readonly Selection.Field? householdSize;
    private readonly Selection.Field[] copies;
    private readonly BoundVariable[] responses;
    private readonly BoundVariable? condition, denominator;
    private readonly Term? subpopulation, people;
    private readonly List<(string Name, Func<double[]> Values, Selection.Field Field)> answers = [];
    private SurveyDesign design = null!;
    private bool[]? inside;
    private double[]? denominators;

    /// <summary>Asks the survey and the register for their columns, before they are read.</summary>
    public SurveyTable(TableSource source, AreaTable? register, JobRun run)
    {
        Arguments given = run.Arguments;
        (this.run, this.register, selection) = (run, register, new Selection(source));
        areaColumns = new AreaColumns(selection, SpaceTimeOption.Keys(given));
        IReadOnlyList<Variable> left = given.Get(EstimateOption.Formula).Responses;
        if (given.Get(UnitOption.Family) == Family.Multinomial && left is [{ Value: Expression.Reference } only])
        {
            left = [only with { IsFactor = true }];
        }

        responses = [.. left.Select(response => new BoundVariable(response, selection))];
        householdSize = selection.Numbers(given, PovertyOption.HouseholdSize);
        designColumns = new(selection, register, run);
        BoundVariable? Bound(Option<Variable> option) => given.Has(option) ? new(given.Get(option), selection) : null;
        (condition, denominator) = (Bound(SurveyOption.Where), Bound(SurveyOption.Denominator));
        copies = given.Has(SurveyOption.WeightsOut) ? [.. source.ColumnNames.Select((_, k) => selection.Add(k, true, asTyped: true))] : [];

        // A register that has their columns gives the subpopulation's size, or the denominator's total.
        Term target = new(new[] { condition?.Variable, denominator?.Variable }.OfType<Variable>());
        if (target.Variables.Count > 0 && !given.Has(SurveyOption.SubpopulationSize) && register?.HasColumnsOf(target) == true)
        {
            register.Supply(subpopulation = target);
        }

        Term? members = given.Get(PovertyOption.HouseholdSize) is string size
            ? new([.. target.Variables, new(size, new Expression.Reference(size), false)])
            : null;
        if (members is not null && register?.HasColumnsOf(members) == true)
        {
            register.Supply(people = members);
        }
    }

    public Selection Selection => selection;

    public TableSource Source => selection.Source;

    /// <summary>The units' area codes, once the table is read.</summary>
    public TextColumn AreaCodes { get; private set; } = null!;

    /// <summary>Each unit's area, once the table is joined.</summary>
    public int[] UnitAreas { get; private set; } = [];

    /// <summary>The column of the first response.</summary>
    public int AnswerColumn => responses[0].Field.Index;

    public int UnitCount => selection.RowCount;

    public void Read()
    {
        selection.ReadAll(run);
        AreaCodes = areaColumns.Read(allowMissing: true);
        if (AreaCodes.Levels.Count == 0)
        {
            throw new InputException($"{Source.Name} has no row with an area code.");
        }
    }

    /// <summary>Those that the register gives.</summary>
    public double[]? SubpopulationSizes(AreaList list) => subpopulation is null ? null : register!.Sums(subpopulation, list);

    /// <summary>Each area's number of rows, and the sum of their weights as they were given.</summary>
    public (double[] Counts, double[] Weights) Tally(AreaList list)
    {
        (double[] counts, double[] weights) = (new double[list.Count], new double[list.Count]);
        foreach ((int unit, int area) in AreaCodes.Recode(list.Join(AreaCodes.Levels, Source)).Index().Where(own => own.Item >= 0))
        {
            counts[area]++;
            weights[area] += designColumns.Weight?.Numbers[unit] is double w ? double.MaxNumber(0, w) : 1;
        }

        return (counts, weights);
    }

    /// <summary>The people in each area's households, if the register gives their sizes.</summary>
    public double[]? People(AreaList list) => people is null ? null : register!.Sums(people, list);

    /// <summary>Makes the design and the answers, and returns each unit's area.</summary>
    public int[] Join(AreaList list, Areas areas)
    {
        UnitAreas = AreaCodes.Recode(list.Join(AreaCodes.Levels, Source));
        design = designColumns.Build(UnitAreas, areas);
        WarnOfUnitsLeftOut(UnitAreas.AsSpan().Count(TextColumn.Missing), "no area code");
        WarnOfUnitsLeftOut(design.Weights.AsSpan().Count(0.0), "weight 0");
        inside = condition is null ? null : Inside(condition);
        if (denominator?.Evaluate() is NumberColumn column)
        {
            denominators = column.Values;
            WarnOfUnitsLeftOut(CountMissing(column), $"no denominator in {Phrases.Quote(denominator.Variable.Label)}");
        }

        foreach (BoundVariable response in responses)
        {
            Column values = response.Evaluate();
            response.CheckCategories(Answers.AreBinary(response, values) ? _ => { } : run.Warn);
            WarnOfUnitsLeftOut(CountMissing(values), $"no answer in {Phrases.Quote(response.Variable.Label)}");
            answers.AddRange(Answers.Split(response, values).Select(own => (own.Name, own.Values, response.Field)));
        }

        return UnitAreas;
    }

    /// <summary>Each variable's name and survey. A response of categories gives one variable for each.</summary>
    /// <param name="panel">The areas' periods.</param>
    /// <param name="lines">The areas' poverty lines in each column of them.</param>
    public List<(string Name, Func<Survey> Survey)> Variables(Panel? panel, Dictionary<string, double[]> lines)
    {
        List<(string, Func<Survey>)> variables = answers.ConvertAll(own => (own.Name, (Func<Survey>)(() =>
        {
            Survey survey = Located(() => new(design, UnitAreas, own.Values()) { Name = own.Name }, own.Field);
            Survey within = inside is null ? survey : survey.Within(inside);
            return denominators is null ? within : Located(() => within.Over(denominators), denominator!.Field);
        })));
        if (!run.Arguments.Has(PovertyOption.Indicators))
        {
            return variables;
        }

        householdSize?.Check(size => size is > 0 and <= 1e6, "Every unit needs a positive household size.");
        return responses[0].IsFactor
            ? throw new InputException($"{responses[0].Field.Place} holds text, but --indicator needs incomes.")
            : [.. PovertyOption.Variables(run.Arguments, variables[0].Item1, variables[0].Item2, householdSize?.Numbers, panel, lines)];
    }

    /// <summary>The table as it was typed, and then the final weights. The old ones get design_ in front of their names.</summary>
    public Table WithWeights()
    {
        NumberColumn[] added =
        [
            .. (designColumns.Replicates?.Fields ?? []).Select((own, r) => new NumberColumn(own.Column.Name, design.ReplicateWeights![r])),
            new(designColumns.Weight?.Column.Name ?? "weight", design.Weights!),
        ];
        TextColumn Kept(TextColumn column)
        {
            string name = column.Name;
            bool isReplaced = added.Any(other => Labels.NameAlike(other.Name, name));
            while (isReplaced && Source.Has(name))
            {
                name = $"design_{name}";
            }

            return column with { Name = name };
        }

        return new([.. copies.Select(copy => Kept(copy.Text)), .. added]);
    }

    private bool[] Inside(BoundVariable where)
    {
        double[] values = ((NumberColumn)where.Evaluate()).Values;
        where.CheckCategories(run.Warn);
        if (Array.FindIndex(values, value => value is not (0 or 1 or double.NaN)) is int row and >= 0)
        {
            throw where.Field.Fault(row, $"{SurveyOption.Where} must be true or false, as age >= 15 is, but here it is another number.");
        }

        if (values.Count(double.IsNaN) is int unknown and > 0)
        {
            run.Warn($"{Source.Name} has {Phrases.Count(unknown, "unit")} for which {SurveyOption.Where} is not known, since a value is "
                + "missing. Such a unit counts as outside the subpopulation.");
        }

        return values.Contains(1)
            ? Array.ConvertAll(values, value => value == 1)
            : throw new InputException($"No unit of {Source.Name} meets {SurveyOption.Where} {Phrases.Quote(where.Variable.Label)}.");
    }

    /// <summary>Outside the subpopulation, a question is often not asked.</summary>
    private int CountMissing(Column column) =>
        inside is not null ? inside.Where((isInside, row) => isInside && column.IsMissing(row)).Count()
        : column is TextColumn text ? text.Codes.AsSpan().Count(TextColumn.Missing)
        : ((NumberColumn)column).Values.AsSpan().Count(double.NaN);

    /// <summary>Points a fault that is found in a unit at its cell.</summary>
    private static Survey Located(Func<Survey> build, Selection.Field field)
    {
        try
        {
            return build();
        }
        catch (EstimationException error) when (error.Unit is int unit)
        {
            throw field.Fault(unit, Remedies.Explain(error.Problem, error.Message));
        }
    }

    private void WarnOfUnitsLeftOut(int count, string fault)
    {
        if (count > 0)
        {
            run.Warn(
                $"{Source.Name} has {Phrases.Count(count, "unit")} with {fault}. Such a unit stays in the design, and counts in no area.");
        }
    }
}
