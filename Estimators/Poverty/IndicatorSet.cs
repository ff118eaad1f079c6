namespace SaeFast.Estimators;

/// <summary>Some units by rising income, with their weights times their household sizes.</summary>
internal sealed record SortedIncomes(int[] Units, double[] Y, double[] W);

/// <summary>Indicators of one survey's incomes, which share their poverty lines, a model's fit and its bootstrap.</summary>
internal sealed class IndicatorSet(Survey incomes, Indicator[] indicators, double[]? householdSizes, Panel? panel = null)
{
    /// <summary>With no more units than this, none lies above the 80% quantile.</summary>
    private const int TooFewForFifths = 5;

    private readonly Lock gate = new();
    private readonly double[]?[] biases = new double[indicators.Length][];
    private readonly Dictionary<AreaGroups, IndicatorSet> grouped = [];
    private (object Key, object Value)? kept;

    public Survey Incomes => incomes;

    /// <summary>The indicators as they were given. <see cref="In"/> has their lines as incomes.</summary>
    public Indicator[] Indicators => indicators;

    public double[]? HouseholdSizes => householdSizes;

    /// <summary>The units that count in each area, up to the last one that the survey names.</summary>
    public SortedIncomes[] Areas => field ??= Sorted(incomes, area => area, incomes.LargestArea + 1);

    /// <summary>The median is that of all units, also for a subpopulation.</summary>
    public RelativeLine? Line => field ??= Origin is not null ? Origin.Line
        : Array.Exists(indicators, indicator => indicator.IsRelative)
        ? new(Sorted(incomes.Whole ?? incomes, PeriodOf, panel?.Times.Length ?? 1), incomes.Design, panel)
        : null;

    /// <summary>For a set of groups, that of their areas, whose lines the units keep.</summary>
    private IndicatorSet? Origin { get; init; }

    private bool HasOwnLines => Array.Exists(indicators, indicator => indicator.IsRelative || indicator.AreaLines is not null);

    /// <summary>The indicators of an area, with its own lines or those of its period.</summary>
    public Indicator[] In(int area) => !HasOwnLines ? indicators
        : Array.ConvertAll(indicators, own => own.IsRelative ? own.At(Line!.MedianOf(PeriodOf(area))) : own.In(area));

    /// <summary>The set with some groups for its areas. A unit with no area stays out unless all have one line.</summary>
    public IndicatorSet Grouped(AreaGroups groups, Areas areas)
    {
        lock (grouped)
        {
            return grouped[groups] = grouped.GetValueOrDefault(groups)
                ?? new(incomes.Grouped(groups, areas, mayTakeAll: !HasOwnLines), indicators, householdSizes, groups.Panel)
                {
                    Origin = this,
                };
        }
    }

    /// <summary>
    /// The people in so many households of each area. An area's mean household size is drawn towards that of all, which counts as ten
    /// sampled households.
    /// </summary>
    public double[] People(double[] households)
    {
        const double Prior = 10;
        double Weight(SortedIncomes own) => own.Units.Sum(unit => incomes.Design.Weights?[unit] ?? 1);
        double overall = Areas.Sum(own => own.W.Sum()) / Areas.Sum(Weight);
        double MeanSize(SortedIncomes? own) => own is { Units.Length: > 0 and int n }
            ? ((n * own.W.Sum() / Weight(own)) + (Prior * overall)) / (n + Prior)
            : overall;
        return [.. households.Select((count, area) => count * MeanSize(Areas.ElementAtOrDefault(area)))];
    }

    /// <summary>The set as version 1.0 made it: with one line for all periods, and no unit shared between fifths.</summary>
    public IndicatorSet AsInFirstRelease() => new(
        incomes, Array.ConvertAll(indicators, own => own == Indicator.QuintileShareRatio ? Indicator.UnsharedQuintileRatio : own),
        householdSizes);

    /// <summary>
    /// Each unit's answer is its area's indicator plus its own centred influence on that. The answers' weighted mean is then the indicator,
    /// and their design variance is its linearised one.
    /// </summary>
    public Survey SurveyOf(int index, string? name)
    {
        Indicator indicator = indicators[index];
        double[] ofUnits = indicator.IsLinear ? (Origin ?? this).OfUnits(index) : [];
        (double Value, double[] Influences) Measure(int area, SortedIncomes own)
        {
            if (indicator.IsLinear)
            {
                double[] values = Array.ConvertAll(own.Units, unit => ofUnits[unit]);
                return (Spans.Dot(values, own.W) / Spans.Sum(own.W), values);
            }

            bool exists = indicator != Indicator.QuintileShareRatio || own.Y.Length > TooFewForFifths;
            double value = exists ? indicator.Of(own.Y, own.W) : double.NaN;
            return (value, indicator.Influences(own.Y, own.W, value));
        }

        (double[] answers, double[]? means) = indicator.IsLinear && householdSizes is null ? (ofUnits, null) : Linearise(Measure);
        return new(incomes.Design, incomes.AllAreas, answers)
        {
            Name = name,
            Source = (this, index),
            Means = means,
            Whole = incomes.Whole,
            Counts = indicator.IsLinear ? null : Array.ConvertAll(Areas, area => area.Y.Length),
            Shared = indicator.IsRelative ? Line!.ErrorsOf(indicator, Areas, PeriodOf) : null,
            IsBinary = indicator is { Kind: Indicator.Form.Poverty, Power: 0 } || (indicator == Indicator.Mean && incomes.IsBinary),
        };
    }

    /// <summary>The survey of the share of each area whose incomes are at most its limit.</summary>
    public Survey SharesUpTo(double[] limits)
    {
        (double[] answers, double[]? means) = Linearise((area, own) =>
        {
            double[] below = Array.ConvertAll(own.Y, income => income <= limits[area] ? 1.0 : 0);
            return (Spans.Dot(below, own.W) / Spans.Sum(own.W), below);
        });
        return new(incomes.Design, incomes.AllAreas, answers) { Means = means };
    }

    /// <summary>Adds to a run of one of the indicators its poverty lines, and its bias in small samples.</summary>
    public void Describe(Estimation run, int index)
    {
        Indicator indicator = indicators[index];
        if (indicator is { Kind: Indicator.Form.Poverty, AreaLines: null })
        {
            DescribeLines(run, indicator);
        }

        if (!indicator.IsLinear && !run.ModelsIncomes)
        {
            SmallSampleBias.Flag(run, biases[index] ??= SmallSampleBias.Relative(indicator, Areas));
        }
    }

    /// <summary>Computes something once for all the indicators.</summary>
    public T Shared<T>(object key, Func<T> compute)
        where T : notnull
    {
        lock (gate)
        {
            kept = key.Equals(kept?.Key) ? kept : (key, compute());
            return (T)kept!.Value.Value;
        }
    }

    private void DescribeLines(Estimation run, Indicator indicator)
    {
        IEnumerable<int> sampled = Enumerable.Range(0, run.Notes.Length).Where(i => run.Data.Direct.SampleSizes![i] > 0);
        foreach (int period in sampled.Select(PeriodOf).Distinct().Order())
        {
            double line = indicator.IsRelative ? indicator.At(Line!.MedianOf(period)).Value : indicator.Value;
            run.Parameters["poverty_line"] = line;
            if (indicator.IsRelative && panel is not null)
            {
                run.Parameters[$"poverty_line[{panel.NameOf(period)}]"] = line;
            }
        }
    }

    private int PeriodOf(int area) => panel?.Periods[area] ?? 0;

    /// <summary>What each unit has of a linear indicator by itself.</summary>
    private double[] OfUnits(int index)
    {
        // A unit that counts in no area takes the line of the first one that does.
        Indicator?[] ofAreas = new Indicator[incomes.LargestArea + 1];
        int first = incomes.UnitAreas.FirstOrDefault(area => area >= 0, Survey.NoArea);
        return first < 0
            ? throw new EstimationException(Problem.NoSample, "No unit has an answer.")
            : [.. incomes.UnitAreas.Select(area => area < 0 ? first : area)
                .Zip(incomes.Answers, (area, income) => (ofAreas[area] ??= In(area)[index]).OfUnit(income))];
    }

    private (double[] Answers, double[]? Means) Linearise(Func<int, SortedIncomes, (double Value, double[] Influences)> measure)
    {
        (double[] answers, double[] means) = (new double[incomes.Answers.Length], new double[Areas.Length]);
        Array.Fill(answers, double.NaN);
        foreach ((int area, SortedIncomes own) in Areas.Index().Where(area => area.Item.Units.Length > 0))
        {
            (double value, double[] influences) = measure(area, own);
            double total = own.W.Sum();
            double meanSize = total / own.Units.Sum(unit => incomes.Design.Weights?[unit] ?? 1);
            double centre = Spans.Dot(influences, own.W) / total;
            means[area] = value;
            foreach ((int unit, double influence) in double.IsFinite(value + centre) ? own.Units.Zip(influences) : [])
            {
                answers[unit] = value + ((householdSizes?[unit] ?? 1) / meanSize * (influence - centre));
            }
        }

        return (answers, means);
    }

    private SortedIncomes[] Sorted(Survey survey, Func<int, int> groupOfArea, int groups)
    {
        ILookup<int, int> members = Enumerable.Range(0, incomes.Answers.Length)
            .ToLookup(unit => survey.UnitAreas[unit] is int area and >= 0 ? groupOfArea(area) : -1);
        return [.. Enumerable.Range(0, groups).Select(group =>
        {
            int[] units = [.. members[group]];
            double[] y = Array.ConvertAll(units, unit => incomes.Answers[unit]);
            Array.Sort(y, units);
            return new SortedIncomes(units, y, Array.ConvertAll(units, unit => (incomes.Design.Weights?[unit] ?? 1) * SizeOf(unit)));
        })];
    }

    private double SizeOf(int unit) => householdSizes?[unit] switch
    {
        null => 1,
        > 0 and <= Guard.Largest and double size => size,
        _ => throw new EstimationException(Problem.BadAnswer, "A household's size must be positive.") { Unit = unit },
    };
}
