namespace SaeFast.Estimators;

/// <summary>
/// The distribution of a linear mixed model's standardised residuals, as equally likely values with mean 0 and variance 1. They count
/// with the weights of the fit.
/// </summary>
internal sealed class ResidualDistribution
{
    /// <summary>A larger sample is cut into so many slices, each of which stands as its mean.</summary>
    public const int MostValues = 1 << 14;

    private const double GoldenSection = 0.6180339887498949;

    private readonly double[] values;

    public ResidualDistribution(UnitSample sample, double[][] answers, Solution fit, EffectPosterior posterior)
    {
        double[] residuals = Standardised(sample, answers, fit, posterior);
        double[] weights = [.. sample.FittingWeights[0]];
        Array.Sort(residuals, weights);
        values = SliceMeans(residuals, weights, Math.Min(MostValues, sample.Outcomes[0].CountedCount));

        Spans.MultiplyAdd(Covariates.Ones(values.Length), -Spans.Sum(values) / values.Length, values, values);
        Spans.Scale(values, Math.Sqrt(values.Length / Spans.Dot(values, values)), values);
    }

    /// <summary>Each sampled unit's ê/√(σ²ₑc − V), where V is the variance of its effects given the sample.</summary>
    private static double[] Standardised(UnitSample sample, double[][] answers, Solution fit, EffectPosterior posterior)
    {
        double[][] errors = sample.NewColumns();
        sample.Errors(fit.Effects, answers, errors);
        double[]? deviations = fit.Variances?.DeviationsIn(sample);
        for (int unit = 0; unit < sample.Count; unit++)
        {
            double variance = fit.UnitVariance * (deviations?[unit] * deviations?[unit] ?? 1);

            // In a weighted fit the difference is only approximate, and need not be positive.
            errors[0][unit] /= Math.Sqrt(Math.Max(variance - posterior.VarianceOf(sample, unit), 0.01 * variance));
        }

        return errors[0];
    }

    /// <summary>Turns standard normal draws into draws of this distribution, quantile for quantile.</summary>
    public void ReplaceNormals(Span<double> draws)
    {
        PovertySums.ToChances(draws);
        foreach (ref double draw in draws)
        {
            draw = At(draw);
        }
    }

    /// <summary>
    /// Writes values that cover one of some equally likely parts of the distribution. They follow the golden section, so that any run of
    /// them covers it evenly.
    /// </summary>
    /// <param name="part">The part.</param>
    /// <param name="parts">The number of parts.</param>
    /// <param name="start">Where in the part the first value lies, from 0 to 1.</param>
    /// <param name="draws">Receives the values.</param>
    public void Spread(int part, int parts, double start, Span<double> draws)
    {
        double width = 1.0 / parts;
        for (int k = 0; k < draws.Length; k++)
        {
            double place = start + (k * GoldenSection);
            draws[k] = At((part + place - Math.Floor(place)) * width);
        }
    }

    /// <summary>The means of equally heavy slices of some ascending values. A value on a border is shared.</summary>
    private static double[] SliceMeans(double[] sorted, double[] weights, int count)
    {
        double[] means = new double[count];
        double scale = count / Spans.Sum(weights), reached = 0;
        for (int unit = 0; unit < sorted.Length; unit++)
        {
            double end = Math.Min(count, reached + (weights[unit] * scale));
            while (reached < end)
            {
                double next = Math.Min(end, Math.Floor(reached) + 1);
                means[(int)reached] += (next - reached) * sorted[unit];
                reached = next;
            }
        }

        return means;
    }

    private double At(double chance) => values[Math.Min(values.Length - 1, double.ConvertToIntegerNative<int>(chance * values.Length))];
}
