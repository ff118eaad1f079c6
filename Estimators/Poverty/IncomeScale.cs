namespace SaeFast.Estimators;

/// <summary>
/// The scale on which incomes are normal. Those of Box and Cox are in a typical unit, so that the currency changes nothing.
/// </summary>
/// <param name="Kind">The transform.</param>
/// <param name="Parameter">The shift, or the power.</param>
/// <param name="Unit">That typical income.</param>
internal sealed record IncomeScale(Transform Kind, double Parameter, double Unit)
{
    public const double MostPower = 2;

    private bool IsLog => Kind != Transform.None && (Kind != Transform.BoxCox || Parameter == 0);

    private double Shift => Kind == Transform.ShiftedLog ? Parameter : 0;

    public double Apply(double income) => Kind == Transform.None ? income
        : IsLog ? (income + Shift > 0 ? Math.Log((income + Shift) / Unit) : double.NegativeInfinity)
        : (Math.Pow(income / Unit, Parameter) - 1) / Parameter;

    /// <summary>The logarithm of the transform's slope.</summary>
    public double LogSlope(double income) => Kind == Transform.None ? 0
        : IsLog ? -Math.Log(income + Shift)
        : ((Parameter - 1) * Math.Log(income / Unit)) - Math.Log(Unit);

    /// <summary>A value below the range of a power is an income of 0.</summary>
    public void Undo(Span<double> values)
    {
        if (IsLog)
        {
            PovertySums.Exponentiate(values, Unit, Shift);
        }

        for (int k = 0; !IsLog && Kind != Transform.None && k < values.Length; k++)
        {
            values[k] = Unit * Math.Pow(Math.Max(0, 1 + (Parameter * values[k])), 1 / Parameter);
        }
    }

    public bool HasClosedForm(Indicator indicator) =>
        indicator.IsLinear && (IsLog || Kind == Transform.None || indicator is { Kind: Indicator.Form.Poverty, Power: 0 });

    /// <summary>A linear indicator's expectation, where the units are normal on this scale about these means.</summary>
    /// <remarks>A unit's variance is the square of the common deviation, plus that of its own if those are given.</remarks>
    public double Expected(
        Indicator indicator, ReadOnlySpan<double> means, ReadOnlySpan<double> weights, double deviation, ReadOnlySpan<double> own = default)
    {
        (double total, double line, int power) = (Spans.Sum(weights), indicator.Value, indicator.Power);
        if (indicator.Kind == Indicator.Form.Mean)
        {
            return IsLog
                ? (Unit * PovertySums.OfLognormal(means, weights, deviation, double.PositiveInfinity, 1, own) / total) - Shift
                : Spans.Dot(means, weights) / total;
        }

        double limit = Apply(line), sum = 0;
        if (Kind == Transform.None && power > 0)
        {
            return PovertySums.OfNormal(means, weights, deviation, limit, power, own) / (total * Math.Pow(line, power));
        }

        // The binomial expansion of (line + shift − unit·exp(z))^power.
        for (int k = 0; k <= power && double.IsFinite(limit); k++)
        {
            double factor = (power == 2 && k == 1 ? 2 : 1) * Math.Pow((line + Shift) / line, power - k) * Math.Pow(-Unit / line, k);
            sum += factor * PovertySums.OfLognormal(means, weights, deviation, limit, k, own);
        }

        return Math.Max(0, sum / total);
    }
}
