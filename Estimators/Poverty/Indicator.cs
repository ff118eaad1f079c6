namespace SaeFast.Estimators;

/// <summary>A measure of the incomes in an area.</summary>
public sealed class Indicator
{
    private Indicator(Form kind, double value = 0, int power = 0) => (Kind, Value, Power) = (kind, value, power);

    internal enum Form
    {
        Mean,
        Poverty,
        Quantile,
        Gini,
        QuintileShare,
    }

    /// <summary>The mean.</summary>
    public static Indicator Mean { get; } = new(Form.Mean);

    /// <summary>Gini's coefficient, from 0 to 1.</summary>
    public static Indicator Gini { get; } = new(Form.Gini);

    /// <summary>The income of the top fifth over that of the bottom fifth. Ties at a limit are shared between its sides.</summary>
    public static Indicator QuintileShareRatio { get; } = new(Form.QuintileShare);

    /// <summary>The ratio with no unit shared, on which the studies that version 1.0 saved rest.</summary>
    internal static Indicator UnsharedQuintileRatio { get; } = new(Form.QuintileShare);

    internal Form Kind { get; }

    /// <summary>The poverty line, or the quantile's share.</summary>
    internal double Value { get; }

    /// <summary>Foster, Greer and Thorbecke's α.</summary>
    internal int Power { get; }

    /// <summary>Whether the line is a share of the survey's median.</summary>
    internal bool IsRelative { get; private init; }

    /// <summary>Each area's line, if they have their own.</summary>
    internal double[]? AreaLines { get; private init; }

    /// <summary>The least value that it can have.</summary>
    internal double Least => Kind == Form.QuintileShare ? 1 : Kind is Form.Poverty or Form.Gini ? 0 : double.NegativeInfinity;

    /// <summary>Whether it is the mean of something that each unit has by itself.</summary>
    internal bool IsLinear => Kind <= Form.Poverty;

    /// <summary>The share with an income below the line.</summary>
    public static Indicator Headcount(double line) => Poverty(line, 0);

    /// <summary>The mean of 1 − income/line, which counts as 0 from the line up.</summary>
    public static Indicator Gap(double line) => Poverty(line, 1);

    /// <summary>The mean of that gap's square.</summary>
    public static Indicator Severity(double line) => Poverty(line, 2);

    /// <summary>The least income at or below which lies more than this share.</summary>
    public static Indicator Quantile(double share) =>
        new(Form.Quantile, Guard.That(share is > 0 and < 1, share, "between 0 and 1", nameof(share)));

    /// <summary>
    /// A survey for each indicator. Its direct estimates are the indicator's, with linearised variances, so it serves any area-level
    /// estimator as well as <see cref="EmpiricalBest"/>.
    /// </summary>
    /// <param name="incomes">The incomes.</param>
    /// <param name="indicators">The indicators.</param>
    /// <param name="householdSizes">How many people each unit stands for. Without them, one.</param>
    public static IReadOnlyList<Survey> Surveys(
        Survey incomes, IReadOnlyList<Indicator> indicators, IReadOnlyList<double>? householdSizes = null) =>
        SurveysByPeriod(incomes, indicators, null, householdSizes);

    /// <summary>The same, where each period has its own median for the lines that are <see cref="RelativeToMedian"/>.</summary>
    /// <param name="incomes">The incomes.</param>
    /// <param name="indicators">The indicators.</param>
    /// <param name="panel">The areas' periods. Without them all are of one.</param>
    /// <param name="householdSizes">How many people each unit stands for. Without them, one.</param>
    public static IReadOnlyList<Survey> SurveysByPeriod(
        Survey incomes, IReadOnlyList<Indicator> indicators, Panel? panel, IReadOnlyList<double>? householdSizes = null)
    {
        ArgumentNullException.ThrowIfNull(incomes);
        Guard.That(!(incomes.LargestArea >= panel?.Periods.Length), panel, "that of the survey's areas", nameof(panel));
        double[]? sizes = householdSizes is null ? null : Guard.Copy(householdSizes, incomes.Answers.Length);
        IndicatorSet set = new(incomes, [.. indicators], sizes, panel);
        return [.. indicators.Select((_, k) => set.SurveyOf(k, incomes.Name))];
    }

    /// <summary>
    /// This poverty measure with its line taken as a share of the survey's weighted median, as 0.6. The median's own error then counts in
    /// the direct variances. Any other indicator stays as it is.
    /// </summary>
    public Indicator RelativeToMedian() => Kind == Form.Poverty ? new(Kind, Value, Power) { IsRelative = true } : this;

    /// <summary>
    /// This poverty measure with a line of its own in each area, such as a region's or a year's. A group of areas measures each unit by
    /// the line of its area. Any other indicator stays as it is.
    /// </summary>
    /// <param name="lines">The areas' lines, as incomes. They take the place of its one line.</param>
    public Indicator WithLines(IReadOnlyList<double> lines)
    {
        ArgumentNullException.ThrowIfNull(lines);
        Guard.That(lines.All(line => line is > 0 and <= Guard.Largest), lines, "positive", nameof(lines));
        return Kind == Form.Poverty ? new(Kind, 1, Power) { AreaLines = [.. lines] } : this;
    }

    /// <summary>The indicator with an area's own line.</summary>
    internal Indicator In(int area) => AreaLines is null ? this
        : new(Kind, AreaLines[Guard.That(area < AreaLines.Length, area, "one that has a line", nameof(area))], Power);

    /// <summary>The indicator with a relative line turned into an income.</summary>
    internal Indicator At(double median) => IsRelative ? new(Kind, Value * median, Power) : this;

    /// <summary>Of incomes with their weights. They must ascend, unless the indicator is linear.</summary>
    internal double Of(ReadOnlySpan<double> y, ReadOnlySpan<double> w)
    {
        double total = Spans.Sum(w);
        if (Kind == Form.Gini)
        {
            (double below, double sum) = (0, 0);
            for (int k = 0; k < y.Length; below += w[k++])
            {
                sum += w[k] * y[k] * ((2 * below) + w[k] - total);
            }

            return sum / (total * Spans.Dot(y, w));
        }

        return Kind switch
        {
            Form.Mean => Spans.Dot(y, w) / total,
            Form.Poverty => PovertySums.Below(y, w, Value, Power) / total,
            Form.Quantile => QuantileOf(y, w, Value),
            _ => Fifths(y, w) is var (top, bottom) ? top / bottom : 0,
        };
    }

    /// <summary>Each unit's influence on an indicator that is not linear, up to a constant, in the same order.</summary>
    internal double[] Influences(double[] y, double[] w, double value)
    {
        (double total, double mean, double below, double above) = (w.Sum(), Spans.Dot(y, w) / w.Sum(), 0, Spans.Dot(y, w));
        switch (Kind)
        {
            case Form.Gini:
                return [.. y.Select((own, k) =>
                    ((((((below += w[k]) * 2) - w[k]) * own) + (2 * (above -= w[k] * own)) + (w[k] * own)) / total / mean)
                    - ((value + 1) * own / mean))];
            case Form.Quantile:
                // Woodruff's estimate of the density.
                double reach = 1.96 * Math.Sqrt(Value * (1 - Value) * Spans.Dot(w, w)) / total;
                (double from, double to) = (Math.Max(0, Value - reach), Math.Min(1, Value + reach));
                double sparsity = (QuantileOf(y, w, to) - QuantileOf(y, w, from)) / (to - from);
                return Array.ConvertAll(y, own => own <= value ? -sparsity : 0);
            default:
                (double low, double high, double bottom) =
                    (QuantileOf(y, w, 0.2), QuantileOf(y, w, 0.8), Fifths(y, w).Bottom);
                return Array.ConvertAll(y, own => (Math.Max(0, own - high) - (value * Math.Min(0, own - low))) * total / bottom);
        }
    }

    internal double OfUnit(double income) => Kind == Form.Mean || double.IsNaN(income) ? income : income < Value
        ? Math.Pow(1 - (income / Value), Power)
        : 0;

    private static Indicator Poverty(double line, int power) =>
        new(Form.Poverty, Guard.That(line is > 0 and <= Guard.Largest, line, "positive", nameof(line)), power);

    internal static double QuantileOf(ReadOnlySpan<double> y, ReadOnlySpan<double> w, double share)
    {
        (double total, double below, int k) = (Spans.Sum(w), w[0], 0);
        while (k + 1 < y.Length && below <= (share + 1e-12) * total)
        {
            below += w[++k];
        }

        return y[k];
    }

    /// <summary>
    /// The incomes above the 80% quantile and up to the 20% quantile, as Eurostat counts them. Where units tie at a limit, or those sides
    /// are so unequal that the ratio is below 1, each side is made exactly a fifth of the weight.
    /// </summary>
    private (double Top, double Bottom) Fifths(ReadOnlySpan<double> y, ReadOnlySpan<double> w)
    {
        (double low, double high) = (QuantileOf(y, w, 0.2), QuantileOf(y, w, 0.8));
        (int bottomEnd, int topStart) = (y.LastIndexOf(low) + 1, y.LastIndexOf(high) + 1);
        double top = Spans.Dot(y[topStart..], w[topStart..]);
        double bottom = Spans.Dot(y[..bottomEnd], w);
        bool hasTies = y.IndexOf(low) + 1 < bottomEnd || y.IndexOf(high) + 1 < topStart;
        if (this == UnsharedQuintileRatio || !(hasTies || top < bottom))
        {
            return (top, bottom);
        }

        double fifth = Spans.Sum(w) / 5;
        return (top + (high * (fifth - Spans.Sum(w[topStart..]))), bottom + (low * (fifth - Spans.Sum(w[..bottomEnd]))));
    }
}
