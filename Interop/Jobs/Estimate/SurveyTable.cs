using static SaeFast.Jobs.EstimateOption;

namespace SaeFast.Jobs;

/// <summary>The survey's table: the units' design, areas and answers.</summary>
internal sealed class SurveyTable
{
    private readonly JobRun run;
    private readonly Selection selection;
    private readonly AreaColumns areaColumns;
    private readonly Selection.Field? weight, strata, cluster, fpc, householdSize;
    private readonly ReplicateColumns? replicates;
    private readonly BoundVariable[] responses;

    public SurveyTable(TableSource source, JobRun run)
    {
        Arguments given = run.Arguments;
        (this.run, selection) = (run, new Selection(source));
        areaColumns = new AreaColumns(selection, SpaceTimeOption.Keys(given));
        IReadOnlyList<Variable> left = given.Get(EstimateOption.Formula).Responses;
        if (given.Get(UnitOption.Family) == Family.Multinomial && left is [{ Value: Expression.Reference } only])
        {
            left = [only with { IsFactor = true }];
        }

        responses = [.. left.Select(response => new BoundVariable(response, selection))];
        (weight, cluster) = (selection.Numbers(given, Weight), selection.Text(given, Cluster));
        householdSize = selection.Numbers(given, PovertyOption.HouseholdSize);
        replicates = given.Has(ReplicateWeights) ? new(selection, weight!, run) : null;
        if (replicates is null)
        {
            (strata, fpc) = (selection.Text(given, Strata), selection.Numbers(given, Fpc));
        }
        else if (given.Has(Strata) || given.Has(Fpc) || given.Has(SinglePsu))
        {
            run.Warn("The replicate weights carry the design, so --strata, --fpc and --single-psu are not used.");
        }
    }

    public Selection Selection => selection;

    public TableSource Source => selection.Source;

    /// <summary>The units' area codes, once the table is read.</summary>
    public TextColumn AreaCodes { get; private set; } = null!;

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

    /// <summary>Each variable's name and survey. A response of categories gives one variable for each.</summary>
    public List<(string Name, Func<Survey> Survey)> Variables(int[] unitAreas, Areas areas)
    {
        SurveyDesign design = Design();
        if (run.Arguments.Get(RescaleWeights))
        {
            design = design.RescaledTo(areas.RequireSizes($"{RescaleWeights}").Sum(), unitAreas);
        }

        WarnOfUnitsLeftOut(unitAreas.AsSpan().Count(TextColumn.Missing), "no area code");
        WarnOfUnitsLeftOut(weight is null ? 0 : weight.Numbers.AsSpan().Count(0.0), "weight 0");
        List<(string, Func<Survey>)> variables = [];
        foreach (BoundVariable response in responses)
        {
            Column answers = response.Evaluate();
            response.CheckCategories(Answers.AreBinary(response, answers) ? _ => { } : run.Warn);
            WarnOfUnitsLeftOut(CountMissing(answers), $"no answer in {Phrases.Quote(response.Variable.Label)}");
            foreach ((string name, Func<double[]> values) in Answers.Split(response, answers))
            {
                variables.Add((name, () => Located(() => new Survey(design, unitAreas, values()) { Name = name }, response.Field)));
            }
        }

        if (!run.Arguments.Has(PovertyOption.Indicators))
        {
            return variables;
        }

        householdSize?.Check(size => size is > 0 and <= 1e6, "Every unit needs a positive household size.");
        return responses[0].IsFactor
            ? throw new InputException($"{responses[0].Field.Place} holds text, but --indicator needs incomes.")
            : [.. PovertyOption.Variables(run.Arguments, variables[0].Item1, variables[0].Item2, householdSize?.Numbers, areas.Panel)];
    }

    private static int CountMissing(Column column) => column is TextColumn text
        ? text.Codes.AsSpan().Count(TextColumn.Missing)
        : ((NumberColumn)column).Values.AsSpan().Count(double.NaN);

    /// <summary>Labels are numbered in the order of their texts, so that a seed draws the same PSUs in any order of the rows.</summary>
    private static int[]? Numbered(Selection.Field? field, string what) => field?.Complete(what).Text.Recode(field.Text.Levels.Ranks());

    private SurveyDesign Design()
    {
        Arguments given = run.Arguments;
        (int[]? strataCodes, int[]? clusters) = (Numbered(strata, "a stratum"), Numbered(cluster, "a cluster"));
        if (strata is not null)
        {
            Labels.WarnOfLookalikes(strata.Text.Levels, strata.Place, run.Warn);
        }

        return Located(
            () => replicates is null
                ? new SurveyDesign(UnitCount, weight?.Numbers, strataCodes, clusters, fpc?.Numbers, given.Get(SinglePsu))
                : SurveyDesign.FromReplicateWeights(
                    weight!.Numbers, [.. replicates.Fields.Select(field => field.Numbers)], given.Get(ReplicateScale), clusters),
            null);
    }

    /// <summary>Points a fault that is found in a unit at its cell.</summary>
    private T Located<T>(Func<T> build, Selection.Field? answers)
    {
        try
        {
            return build();
        }
        catch (EstimationException error) when (error.Unit is int unit)
        {
            Selection.Field? field = error.Problem switch
            {
                Problem.BadWeight => weight,
                Problem.BadReplicateWeight => replicates!.Fields[error.Column!.Value],
                Problem.BadPopulationPsus => fpc,
                Problem.SinglePsu => strata ?? cluster,
                _ => answers,
            };
            throw Source.Fault(unit, field?.Index, Remedies.Explain(error.Problem, error.Message));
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
