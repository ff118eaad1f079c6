using SaeFast.Simulation;
using static SaeFast.Jobs.UnitOption;

namespace SaeFast.Jobs;

/// <summary>What the unit-level methods of one run take from its tables.</summary>
internal sealed class UnitInput : IDisposable
{
    private readonly JobRun run;
    private readonly Needs needs;
    private readonly AreaTable? register;
    private readonly UnitFormula formula;
    private readonly UnitVariables variables;
    private readonly Variable? householdSize;
    private readonly RegisterSpool? spool;
    private readonly ClusterColumns? clusters;
    private readonly Grouping? groups, strata;
    private readonly Selection.Field? responded, followedUp, secondPhase, unitVariance;
    private OrderedDictionary<string, ColumnPart[]> columns = [];
    private AreaList list = null!;
    private Areas areas = null!;
    private int unitCount, varianceOnly;
    private Lazy<GroupedPopulation?> joinedGroups = null!, joinedStrata = null!;
    private DrawnSample? sample;

    /// <summary>Asks the tables for their columns, before they are read.</summary>
    public UnitInput(JobRun run, Needs needs, SurveyTable survey, AreaTable? areaFile, AreaTable? register)
    {
        (this.run, this.needs, this.register) = (run, needs, register);
        Arguments given = run.Arguments;
        formula = new UnitFormula(given);
        foreach (string doubt in needs.HasFlag(Needs.UnitModel) ? formula.Doubts(survey.Source) : [])
        {
            run.Warn(doubt);
        }

        householdSize = given.Get(PovertyOption.HouseholdSize) is string name ? new(name, new Expression.Reference(name), false) : null;
        Term[] terms = needs.HasFlag(Needs.UnitCovariates)
            ? [.. formula.Terms.Union(householdSize is null ? [] : [new([householdSize])])]
            : [];
        variables = new UnitVariables([.. terms.Union(formula.VarianceTerms)], needs.HasFlag(Needs.UnitMeans), survey, areaFile, register);
        spool = needs.HasFlag(Needs.Register) ? new RegisterSpool(variables.OfRegister) : null;
        clusters = needs.HasFlag(Needs.UnitModel) && formula.Clusters is string[] names ? new(names, survey, register) : null;
        register?.OnBatch = codes =>
        {
            TextColumn? ofBatch = clusters?.AddBatch(codes);
            spool?.Add(codes, ofBatch, register.Values);
        };

        Grouping? GroupsBy(Option<string> option) => given.Has(option) ? new Grouping(given, option, terms, survey, register!) : null;
        (groups, strata) = (GroupsBy(UnitOption.Groups), needs.HasFlag(Needs.StratumTotals) ? GroupsBy(EstimateOption.Strata) : null);
        (responded, followedUp) = (survey.Selection.Text(given, Responded), survey.Selection.Text(given, FollowedUp));
        (secondPhase, unitVariance) = (survey.Selection.Text(given, SecondPhase), survey.Selection.Numbers(given, UnitVariance));
    }

    public UnitModel Model { get; private set; } = null!;

    /// <summary>The columns of --variance-formula, without its intercept.</summary>
    public string[] VarianceColumns { get; private set; } = [];

    public void AfterSurvey() => variables.AfterSurvey(run.Warn);

    /// <summary>Joins the tables. Variables that are modelled together are made now, and the list then gives those very ones.</summary>
    public UnitCovariates Join(AreaList list, Areas areas, int[] unitAreas, List<(string Name, Func<Survey> Survey)> answers)
    {
        (this.list, this.areas, unitCount) = (list, areas, unitAreas.Length);
        (joinedGroups, joinedStrata) = (new(() => groups?.Join(list)), new(JoinStrata));
        Arguments given = run.Arguments;
        Family family = UnitOption.FamilyOfUnits(given);
        bool joint = needs.HasFlag(Needs.UnitModel) && (family == Estimators.Family.Multinomial
            || (family == Estimators.Family.Binomial && given.Get(EstimateOption.Formula).Responses.Count > 1));
        Survey[] outcomes = joint ? [.. answers.Select(answer => answer.Survey())] : [];
        foreach ((int k, Survey outcome) in outcomes.Index())
        {
            answers[k] = (answers[k].Name, () => outcome);
        }

        variables.Join(list, unitAreas);
        if (needs.HasFlag(Needs.UnitCovariates))
        {
            UnitModel ModelOf(string[] common, string[] own, string[] random) => new()
            {
                Family = family,
                CommonEffects = common,
                AreaEffects = own,
                RandomEffects = random,
                ClusterEffects = clusters is not null,
                Weighted = given.Get(Weighted),
                VarianceFit = given.Get(EstimateOption.Fit) is VarianceFit.MaximumLikelihood and VarianceFit fit ? fit : VarianceFit.Reml,
                Outcomes = outcomes,
            };
            (columns, Model, VarianceColumns, varianceOnly) = formula.Expand(variables.Levels, variables.Place, ModelOf);
            _ = householdSize is not null && columns.TryAdd(householdSize.Label, [new(householdSize, null)]);
            double sides = Math.Max(1, outcomes.Length) * (double)columns.Count;
            double local = Math.Max(1, outcomes.Length) * (double)(Model.AreaEffects.Count + Model.RandomEffects.Count);
            Limits.RequireMatrix((double)unitCount * columns.Count, "units times coefficients");
            Limits.RequireMatrix(Math.Max(sides, list.Count * local) * sides, "coefficients times all effects");
        }

        if (spool is not null)
        {
            variables.RequireInRegister();
        }

        (int[]? clusterCodes, ClusterSizes? clusterSizes) = clusters?.Join(list) ?? default;
        return new UnitCovariates(
            [.. columns.Values.Select(variables.InSample)],
            needs.HasFlag(Needs.UnitMeans) ? [.. columns.Values.Select(parts => variables.AreaMeans(parts, list))] : null,
            [.. columns.Keys],
            spool is null ? null : RegisterParts())
        {
            ClusterCodes = clusterCodes,
            VarianceFactors = unitVariance?.Numbers,
            CountedClusters = clusterSizes,
            Terms = [.. columns.Values.Select(parts => Array.ConvertAll(parts, part => part.Variable.Label))],
            VarianceOnlyCount = varianceOnly,
        };
    }

    public int? ColumnAtFault(EstimationException error) => error.Column switch
    {
        UnitCovariates.ClusterColumn => clusters!.ColumnAtFault(error.Unit!.Value),
        int column => variables.ColumnAtFault(columns.GetAt(column).Value, error.Unit!.Value),
        null => error.Problem == Problem.BadUnitVariance ? unitVariance!.Index : responded?.Index,
    };

    /// <summary>The same for a sample of these units, with its variables.</summary>
    public UnitInput On(DrawnSample drawn, Survey[] answers)
    {
        UnitInput part = (UnitInput)MemberwiseClone();
        (part.sample, part.Model) = (drawn, Model?.Outcomes.Count > 0 ? Model.With(Model.RandomEffects, answers) : Model!);
        return part;
    }

    public GroupedPopulation? Groups() => Sampled(joinedGroups.Value);

    public GroupedPopulation? Strata() => Sampled(joinedStrata.Value);

    public ResponseStatus[] Responses()
    {
        (bool?[] first, bool?[] later, bool?[]? asked) =
            (Flags(responded!), Flags(followedUp!), secondPhase is null ? null : Flags(secondPhase));
        return [.. (sample?.Rows ?? Enumerable.Range(0, first.Length))
            .Select(unit => (asked is null || asked[unit] == true, first[unit], later[unit] == true) switch
        {
            (false, true, _) or (false, _, true) => throw secondPhase!.Fault(unit, "A unit that was not asked cannot have answered."),
            (false, _, _) => ResponseStatus.NotAsked,
            (_, null, _) => throw responded!.Fault(unit, "Every unit that was asked needs a 1 or a 0 here."),
            (_, true, true) => throw followedUp!.Fault(unit, "Only a unit that did not respond can be followed up."),
            (_, true, _) => ResponseStatus.Responded,
            (_, _, bool followed) => followed ? ResponseStatus.FollowedUp : ResponseStatus.Missing,
        })];
    }

    public List<(int Area, int Donor, double Weight)> Links() =>
        SpaceTimeOption.Keys(run.Arguments) is string[] keys ? AreaLinks.Read(run, run.Open(AreaWeights, keys[0])!, keys.Length, list) : [];

    public void Dispose() => spool?.Dispose();

    private static bool?[] Flags(Selection.Field field)
    {
        bool?[] meanings = [.. field.Text.Levels.Select((text, code) => Answers.Truth(text)
            ?? (NumberText.TryParse(text.Replace(',', '.'), '.', out double value) && value is 0 or 1
                ? value == 1
                : throw field.Fault(field.Text.Levels.FirstRowOf(code), "This must be 1 or 0, or yes or no.")))];
        return Array.ConvertAll(field.Text.Codes, code => code == TextColumn.Missing ? null : meanings[code]);
    }

    private GroupedPopulation? Sampled(GroupedPopulation? all) => sample is null ? all : all?.Of(sample.Take(all.Groups));

    /// <summary>The strata's totals of the covariate. A survey without strata has one, whose totals are the areas'.</summary>
    private GroupedPopulation? JoinStrata() => strata?.Join(list)
        ?? (needs.HasFlag(Needs.StratumTotals) && areas.Sizes is double[] sizes && columns.Count - varianceOnly == 1
            ? new(new int[unitCount], [sizes],
                [[.. variables.AreaMeans(columns.GetAt(0).Value, list).Zip(sizes, (mean, size) => mean * size)]])
            : null);

    private IEnumerable<RegisterPart> RegisterParts()
    {
        int[] areaOfCode = list.Join(register!.Codes, register.Source);
        foreach ((int[] codes, int[]? clusterCodes, Dictionary<BoundVariable, Column> values) in spool!.Read())
        {
            run.Work.Cancellation.ThrowIfCancellationRequested();
            TextColumn.Recode(codes, areaOfCode, codes);
            clusters?.Recode(clusterCodes ?? []);
            yield return RegisterPart.Wrap(
                codes, [.. columns.Values.Select(parts => variables.InRegister(parts, codes, bound => values[bound]))], clusterCodes);
        }
    }
}
