namespace SaeFast.Jobs;

/// <summary>The groups of areas that one name in --aggregate makes. With periods, each is one group in one period.</summary>
internal sealed class AggregateLevel
{
    public const string Whole = "all";

    private readonly int[] groupOfArea;
    private readonly SurveyTable? survey;

    /// <param name="name">The area file's column, or <see cref="Whole"/>.</param>
    /// <param name="labels">Each area's group.</param>
    /// <param name="input">The areas and their data.</param>
    /// <param name="survey">The survey, if there is one.</param>
    public AggregateLevel(string name, string[] labels, MethodInput input, SurveyTable? survey)
    {
        (Name, Input, this.survey) = (name, input, survey);
        bool hasPeriods = input.Given.Has(SpaceTimeOption.Period);
        TextColumn codes = TextColumn.Of(name, labels.Select((label, area) => !hasPeriods
            ? label
            : $"{label}{Crossing.Separator}{input.Areas.CodeOf(area).Split(Crossing.Separator)[^1]}"));
        Groups = new(codes.Levels, input.Areas.Origin, keepsOrder: false, _ => { }, hasRows: false);
        groupOfArea = codes.Recode(codes.Levels.Ranks());
    }

    public string Name { get; }

    public MethodInput Input { get; }

    public AreaList Groups { get; }

    /// <summary>Each variable's data, with the groups for its areas.</summary>
    public IEnumerable<(string Name, Func<AreaData> Data)> Variables()
    {
        (Areas areas, Target target) = (Input.Frame, Input.Given.Get(EstimateOption.Target));
        int[] members = [.. Enumerable.Range(0, Groups.Count).Select(group => Array.IndexOf(groupOfArea, group))];
        Areas groups = new(Groups.Count, Sums(areas.Sizes), Groups.Names)
        {
            SubpopulationSizes = Sums(areas.GivenBases),
            Panel = areas.Panel is not Panel panel ? null : new(
                [.. members.Select((_, group) => group)], Array.ConvertAll(members, area => panel.Times[panel.Periods[area]])),
        };
        if (survey is null)
        {
            return Input.Variables.Select(own => (own.Name, (Func<AreaData>)(() => new(groups, Combined(own.Data()), default, target))));
        }

        // A unit with no area code is part of the whole, unless it would move a poverty line that the areas have without it.
        bool takesAll = Name == Whole && areas.Panel is null && !Input.Given.Get(PovertyOption.Line).IsShare;
        int[] unitGroups = Array.ConvertAll(survey.UnitAreas, area => area >= 0 ? groupOfArea[area] : takesAll ? 0 : Survey.NoArea);
        return survey.Variables(unitGroups, groups.Panel)
            .Select(own => (own.Name, (Func<AreaData>)(() => new(groups, own.Survey(), Smoothing.None, target))));
    }

    private double[]? Sums(double[]? values)
    {
        double[] sums = new double[Groups.Count];
        foreach ((int group, double value) in groupOfArea.Zip(values ?? []))
        {
            sums[group] += value;
        }

        return values is null ? null : sums;
    }

    /// <summary>From a table the areas count as independent. Totals and counts are summed, and means weigh by their sizes.</summary>
    private DirectEstimates Combined(AreaData data)
    {
        DirectEstimates direct = data.Direct;
        bool areTotals = data.Target == Target.Total || Input.Given.Get(UnitOption.Family) == Family.Poisson;
        double[] sizes = areTotals ? Covariates.Ones(data.Areas.Count) : data.Areas.RequireSizes("The mean of a group");
        double[] shares = [.. sizes.Select((size, i) => areTotals || !double.IsNaN(direct.Values[i]) ? size : 0)];
        if (direct.Values.Any(double.IsNaN))
        {
            Input.Run.Warn("Some areas have no direct estimate, so a group with such an area has "
                + (areTotals ? "no total." : "the mean of its other areas."));
        }

        double[] divisors = areTotals ? Covariates.Ones(Groups.Count) : Sums(shares)!;
        double[] Weighted(double[] values, int power) =>
            [.. Sums([.. values.Zip(shares, (value, share) => share > 0 ? value * Math.Pow(share, power) : 0)])!
                .Zip(divisors, (sum, divisor) => sum / Math.Pow(divisor, power))];
        int[]? counts = Sums(direct.SampleSizes?.Select(n => (double)n).ToArray())?.Select(n => (int)n).ToArray();
        return new(Weighted(direct.Values, 1), Weighted(direct.Variances, 2), counts, direct.AreProportions && !areTotals);
    }
}
