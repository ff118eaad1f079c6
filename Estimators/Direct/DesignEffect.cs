namespace SaeFast.Estimators;

/// <summary>Kish's design effect: the direct variance over (1 − n/N̂)s²/n, that of a simple random sample of the area's n units.</summary>
internal static class DesignEffect
{
    [System.Runtime.CompilerServices.MethodImpl(Simd.Hot)]
    public static double[] Of(AreaData data)
    {
        DirectEstimates direct = data.Direct;
        if (data.Samples is not AreaSamples samples)
        {
            return [.. direct.Values.Select((_, i) => direct.SampleSizes?[i] / direct.EffectiveSizes?[i] ?? double.NaN)];
        }

        (double[] squares, double[] sizes) = (new double[data.Areas.Count], new double[data.Areas.Count]);
        (int[] areas, double[] answers, double[]? x) = (samples.Survey.UnitAreas, samples.Survey.Answers, samples.Survey.Denominators);
        (double[]? weights, double[] means) = (samples.Design.Weights, direct.Values);
        for (int unit = 0; unit < areas.Length; unit++)
        {
            if (areas[unit] is int area and not Survey.NoArea)
            {
                double w = weights is null ? samples.EqualWeight : weights[unit];
                double residual = answers[unit] - (x is null ? means[area] : means[area] * x[unit]);
                squares[area] += w * residual * residual;
                sizes[area] += w;
            }
        }

        bool isFinite = PopulationWeights.AddUp(data);
        double[] effects = new double[sizes.Length];
        for (int i = 0; i < effects.Length; i++)
        {
            // A ratio's linearised values are its residuals over the denominator's mean.
            (int n, double denominator) = (direct.SampleSizes![i], direct.WeightSums![i] / sizes[i]);
            double spread = squares[i] / sizes[i] * n / (n - 1) / (denominator * denominator);
            double simple = DirectEstimates.WithoutNoise(spread / n, means[i]) * (isFinite ? 1 - (n / sizes[i]) : 1);
            effects[i] = simple > 1e-9 * spread / n ? direct.Variances[i] / simple : double.NaN;
        }

        return effects;
    }
}
