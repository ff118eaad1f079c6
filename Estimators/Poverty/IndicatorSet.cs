namespace SaeFast.Estimators;

/// <summary>Indicators of one survey's incomes, which share a model's fit and its bootstrap.</summary>
internal sealed class IndicatorSet(Survey incomes, Indicator[] indicators, double[]? householdSizes)
{
    private readonly Lock gate = new();
    private (object Key, object Value)? kept;

    public Survey Incomes => incomes;

    public Indicator[] Indicators => indicators;

    public double[]? HouseholdSizes => householdSizes;

    /// <summary>An indicator of all units that count, whatever their areas.</summary>
    public double National(Indicator indicator) =>
        Sorted(Enumerable.Range(0, incomes.Answers.Length).Where(unit => incomes.UnitAreas[unit] >= 0)) is (_, [_, ..] y, double[] w)
            ? indicator.Of(y, w)
            : throw new EstimationException(Problem.NoSample, "No unit has an answer.");

    /// <summary>
    /// Each unit's answer is its area's indicator plus its own centred influence on that. The answers' weighted mean is then the indicator,
    /// and their design variance is its linearised one.
    /// </summary>
    public Survey SurveyOf(int index, string? name)
    {
        Indicator indicator = indicators[index];
        double[] answers = Array.ConvertAll(incomes.Answers, income => indicator.IsLinear ? indicator.OfUnit(income) : double.NaN);
        bool isPlain = indicator.IsLinear && householdSizes is null;
        foreach (IGrouping<int, int> area in Enumerable.Range(0, isPlain ? 0 : answers.Length).GroupBy(unit => incomes.UnitAreas[unit])
            .Where(own => own.Key >= 0))
        {
            (int[] units, double[] y, double[] w) = Sorted(area);
            double value = indicator.Of(y, w), total = w.Sum(), meanSize = total / units.Sum(unit => incomes.Design.Weights?[unit] ?? 1);
            double[] influences = indicator.Influences(y, w, value);
            double centre = Spans.Dot(influences, w) / total;
            foreach ((int unit, double influence) in units.Zip(influences))
            {
                answers[unit] = double.IsFinite(value + centre)
                    ? value + ((householdSizes?[unit] ?? 1) / meanSize * (influence - centre))
                    : double.NaN;
            }
        }

        return new(incomes.Design, incomes.AllAreas, answers)
        {
            Name = name,
            Source = (this, index),
            IsBinary = indicator is { Kind: Indicator.Form.Poverty, Power: 0 } || (indicator == Indicator.Mean && incomes.IsBinary),
        };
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

    private (int[] Units, double[] Incomes, double[] Weights) Sorted(IEnumerable<int> some)
    {
        int[] units = [.. some];
        double[] y = Array.ConvertAll(units, unit => incomes.Answers[unit]);
        Array.Sort(y, units);
        return (units, y, Array.ConvertAll(units, unit => (incomes.Design.Weights?[unit] ?? 1) * (householdSizes?[unit] switch
        {
            null => 1,
            > 0 and <= Guard.Largest and double size => size,
            _ => throw new EstimationException(Problem.BadAnswer, "A household's size must be positive.") { Unit = unit },
        })));
    }
}
