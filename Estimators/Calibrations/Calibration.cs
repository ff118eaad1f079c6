namespace SaeFast.Estimators;

/// <summary>How calibrated weights stay near the design's (Deville and Särndal 1992).</summary>
public enum CalibrationDistance
{
    /// <summary>A weight is multiplied by 1 + x′λ, which is cut at any bounds.</summary>
    Linear,

    /// <summary>It is multiplied by exp x′λ, or within bounds by a logistic function of x′λ.</summary>
    Raking,
}

/// <summary>Columns whose totals a calibration meets: a number, some categories' indicators, or the number in each of those.</summary>
public sealed class CalibrationTerm
{
    /// <summary>Copies the lists. With neither of the last two it is the intercept, whose total is the population's size.</summary>
    /// <param name="names">The columns' names. Without categories there is one.</param>
    /// <param name="categories">For each unit, the index of its column among those, or −1 for none.</param>
    /// <param name="values">Each unit's number. Without them it is 1.</param>
    public CalibrationTerm(IReadOnlyList<string> names, IReadOnlyList<int>? categories = null, IReadOnlyList<double>? values = null)
        : this((categories?.ToArray(), values?.ToArray()), [.. names ?? throw new ArgumentNullException(nameof(names))])
    {
    }

    /// <summary>Takes the arrays as they are.</summary>
    internal CalibrationTerm((int[]? Categories, double[]? Values) own, string[] names)
    {
        (Categories, Values) = own;
        Names = Guard.That(Categories is null ? names.Length == 1 : names.Length > 0, names, "the columns'", nameof(names));
        Guard.That(!Categories.AsSpan().ContainsAnyExceptInRange(-1, Names.Length - 1), Categories, "columns or −1", "categories");
        if (!Guard.IsNumber(Spans.Dot(Values, Values)) && Array.FindIndex(Values!, value => !Guard.IsNumber(value)) is int unit and >= 0)
        {
            throw new EstimationException(Problem.BadCovariate, $"A value of {Names[0]} {Guard.FaultOf(Values![unit])}.") { Unit = unit };
        }
    }

    internal string[] Names { get; }

    internal int[]? Categories { get; }

    internal double[]? Values { get; }
}

/// <summary>What a survey's weights are made to add up to, or do add up to already.</summary>
public sealed class Calibration
{
    /// <summary>Copies the terms and their totals.</summary>
    /// <param name="terms">The terms. Columns that follow from others are allowed, if their totals agree.</param>
    /// <param name="totals">Each column's total in the population, by name. Without them the weights are calibrated already.</param>
    public Calibration(IReadOnlyList<CalibrationTerm> terms, IReadOnlyDictionary<string, double>? totals = null)
    {
        ArgumentNullException.ThrowIfNull(terms);
        ArgumentOutOfRangeException.ThrowIfZero(terms.Count);
        (Terms, Names) = ([.. terms], [.. terms.SelectMany(term => term.Names)]);
        Totals = totals is null ? null : Array.ConvertAll(Names, name => totals.TryGetValue(name, out double total) && Guard.IsNumber(total)
            ? total
            : throw new EstimationException(Problem.BadTotals, $"There is no total for '{name}'."));
    }

    /// <summary>The distance. The default is linear.</summary>
    public CalibrationDistance Distance { get; init => field = Guard.Defined(value); }

    /// <summary>The least and the greatest ratio of a new weight to the old one. They lie on either side of 1.</summary>
    public (double Lower, double Upper)? Bounds
    {
        get;
        init => field = Guard.That(value is null or ( >= -Guard.Largest and < 1, > 1 and <= Guard.Largest), value, "on either side of 1");
    }

    internal CalibrationTerm[] Terms { get; }

    internal string[] Names { get; }

    internal double[]? Totals { get; }
}
