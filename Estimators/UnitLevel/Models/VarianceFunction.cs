namespace SaeFast.Estimators;

/// <summary>
/// A unit's variance over σ²ₑ, which is c = exp(z′α). It is held to its range in the sample, so that one odd row of a register cannot
/// give an area an absurd income.
/// </summary>
/// <param name="Coefficients">α, in the basis of <see cref="UnitSample.OfVariance"/>.</param>
/// <param name="Least">The least z′α of a sampled unit.</param>
/// <param name="Most">The greatest.</param>
internal sealed record VarianceFunction(double[] Coefficients, double Least, double Most)
{
    /// <summary>Writes z′α, given whole columns of z.</summary>
    public static void Logarithms(double[] alpha, double[] columns, Span<double> logs)
    {
        logs.Clear();
        for (int j = 0; j < alpha.Length; j++)
        {
            Spans.MultiplyAdd(columns.AsSpan(j * logs.Length, logs.Length), alpha[j], logs, logs);
        }
    }

    /// <summary>Turns each z′α into √(σ²c).</summary>
    public void ToDeviations(Span<double> logs, double variance)
    {
        Spans.Scale(logs, 0.5, logs);
        PovertySums.Exponentiate(logs, Math.Sqrt(variance), 0, Least / 2, Most / 2);
    }

    /// <summary>√c of each sampled unit.</summary>
    public double[] DeviationsIn(UnitSample sample) => Deviations(sample.VarianceRows, sample.Count);

    /// <summary>
    /// The mean c in each area, from its means of the covariates. The sample gives one factor for what their spread within areas adds.
    /// </summary>
    public double[] AreaMeans(UnitSample sample)
    {
        (CountedUnits units, int areas) = (sample.Outcomes[0], sample.AreaCount);
        double[] rows = new double[Coefficients.Length * areas];
        sample.OfVariance!.Apply(sample.Covariates.AreaMeans(areas), 0, areas, rows);
        double[] atMeans = Deviations(rows, areas);
        Spans.Multiply(atMeans, atMeans, atMeans);

        double[] own = DeviationsIn(sample);
        double factor = Spans.Dot(units.Weights, own, own) / Spans.Dot(units.Sums(units.Weights, units.Presence), atMeans);
        Spans.Scale(atMeans, factor, atMeans);
        return atMeans;
    }

    private double[] Deviations(double[] columns, int count)
    {
        double[] values = new double[count];
        Logarithms(Coefficients, columns, values);
        ToDeviations(values, 1);
        return values;
    }
}
