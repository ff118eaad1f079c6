namespace SaeFast.Estimators;

/// <summary>
/// The direct estimates' errors from the units' spread within their areas, with no regard to clusters (Dehnel, Gołata and Klimanek
/// 2004, eq. 19). Where an area is itself the cluster, that is all the error that its mean has once the area is drawn.
/// </summary>
internal static class UnitVariances
{
    /// <summary>The same direct estimates with those variances, and with each unit for a PSU.</summary>
    public static DirectEstimates Of(AreaSamples samples)
    {
        DirectEstimates direct = samples.Direct;
        double[] variances = Covariances(samples, samples);
        DirectEstimates own = new(variances.Length, direct.SampleSizes!, direct.AreProportions);
        direct.Values.CopyTo(own.Values, 0);
        direct.WeightSums!.CopyTo(own.WeightSums!, 0);
        direct.Concentrations!.CopyTo(own.Concentrations!, 0);
        for (int i = 0; i < variances.Length; i++)
        {
            own.PsuCounts![i] = direct.SampleSizes![i];
            own.Variances[i] = own.PsuCounts[i] > 1 ? DirectEstimates.WithoutNoise(variances[i], direct.Values[i]) : double.NaN;
        }

        return own;
    }

    /// <summary>Σw²(y − H)(y′ − H′)/(N̂N̂′) in each area, for two variables of one survey.</summary>
    public static double[] Covariances(AreaSamples first, AreaSamples second)
    {
        double[] sums = new double[first.Direct.Values.Length];
        (double[] x, double[] y) = (first.Terms(sums), second.Terms(sums));
        foreach ((int unit, int area) in first.Survey.UnitAreas.Index())
        {
            if (area != Survey.NoArea)
            {
                sums[area] += x[unit] * y[unit];
            }
        }

        return [.. sums.Select((sum, i) => sum / (first.Direct.WeightSums![i] * second.Direct.WeightSums![i]))];
    }
}
