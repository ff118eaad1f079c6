namespace SaeFast.Estimators;

/// <summary>Ψ, the covariance matrix of each area's direct estimates. The rows and columns of those that it lacks are zero.</summary>
/// <remarks>With smoothed variances, the correlations are pooled over the areas too.</remarks>
internal static class SamplingCovariances
{
    /// <param name="outcomes">The direct estimates, which give the correlations.</param>
    /// <param name="fits">The same on the model's scale, which give the variances.</param>
    /// <param name="given">The direct estimates' covariances, if the survey is not to give them.</param>
    public static double[][] Of(AreaData[] outcomes, SyntheticFit[] fits, double[][]? given)
    {
        (Areas areas, int r) = (outcomes[0].Areas, outcomes.Length);
        double[][] matrices = [.. Enumerable.Range(0, areas.Count).Select(_ => new double[r * r])];
        bool smooths = outcomes.Any(data => data.Smoothing != Smoothing.None);
        DirectEstimates[] sources = Array.ConvertAll(outcomes, VarianceSmoother.Source);
        for (int k = 0, pair = 0; k < r; k++)
        {
            for (int l = k; l < r; l++)
            {
                (AreaData first, AreaData second) = (outcomes[k], outcomes[l]);
                double[]? raw = k == l ? null : given?[pair++] ?? FromSurvey(first, second);
                double pooled = smooths && raw is not null ? PooledCorrelation(first, second, (sources[k], sources[l]), raw) : 1;
                for (int i = 0; i < areas.Count; i++)
                {
                    if (fits[k].IsSampled(i) && fits[l].IsSampled(i))
                    {
                        double correlation = smooths || raw is null ? pooled : OwnCorrelation(first, second, raw[i], i);
                        double covariance = correlation * Math.Sqrt(fits[k].Smoothed[i]) * Math.Sqrt(fits[l].Smoothed[i]);
                        matrices[i][(k * r) + l] = matrices[i][(l * r) + k] = covariance;
                    }
                }
            }
        }

        for (int i = 0; i < areas.Count; i++)
        {
            double[] floors = [.. Enumerable.Range(0, r).Select(k => 1e-10 * matrices[i][(k * r) + k])];
            if (matrices[i].Any(double.IsNaN) || TinyMatrix.Factor([.. matrices[i]], floors) < fits.Count(fit => fit.IsSampled(i)))
            {
                string place = smooths ? "The pooled covariance matrix" : $"In {areas.Describe(i)} the covariance matrix";
                throw new EstimationException(
                    Problem.BadCovariance, $"{place} of the direct estimates is incomplete or not positive definite.")
                { Area = smooths ? null : i };
            }
        }

        return matrices;
    }

    /// <summary>From the design variance of the sum of two linearised means, each over a typical standard error.</summary>
    public static double[] FromSurvey(AreaData first, AreaData second)
    {
        const string Purpose = "Without given covariances, a joint model";
        (Survey a, Survey b) = (first.RequireSamples(Purpose).Survey, second.RequireSamples(Purpose).Survey);
        Guard.That(a.Design == b.Design && a.AllAreas.AsSpan().SequenceEqual(b.AllAreas), second, "from one survey", nameof(second));
        if (first.Smoothing == Smoothing.WithinAreas)
        {
            return UnitVariances.Covariances(first.Samples!, second.Samples!);
        }

        static double Typical(AreaData data) => Math.Sqrt(data.Direct.Variances.Where(v => v > 0).DefaultIfEmpty(1).Average());
        double[] Linearised(AreaData data)
        {
            (int[] unitAreas, double typical) = (data.Samples!.Survey.UnitAreas, Typical(data));
            return [.. data.Samples.Terms(new double[data.Areas.Count]).Select((term, unit) => unitAreas[unit] == Survey.NoArea
                ? 0
                : term / (a.Design.Weights?[unit] ?? 1) / data.Direct.WeightSums![unitAreas[unit]] / typical)];
        }

        (double[] x, double[] y) = (Linearised(first), Linearised(second));
        int[] areas = [.. a.UnitAreas.Zip(b.UnitAreas, Math.Max)];
        double[] Variances(int sign)
        {
            AreaSamples sums = new(new Survey(a.Design, areas, [.. x.Zip(y, (u, v) => u + (sign * v))]), first.Areas);
            double equal = a.Design.Weights is null ? Math.Pow(sums.EqualWeight, -2) : 1;
            return Array.ConvertAll(sums.TotalVariances(), variance => variance * equal);
        }

        // cov(x, y) = (var(x + y) − var(x − y))/4.
        double unit = Typical(first) * Typical(second);
        return [.. Variances(1).Zip(Variances(-1), (ofSum, ofGap) => (ofSum - ofGap) / 4 * unit)];
    }

    /// <summary>An estimate with no variance, such as a share of 0, has no correlation with another.</summary>
    private static double OwnCorrelation(AreaData first, AreaData second, double covariance, int area) =>
        Math.Sqrt(first.Direct.Variances[area]) * Math.Sqrt(second.Direct.Variances[area]) is double both and > 0 ? covariance / both : 0;

    /// <summary>Each area counts by its PSUs less one, with its moments taken relative to the smoothed variances.</summary>
    private static double PooledCorrelation(
        AreaData first, AreaData second, (DirectEstimates First, DirectEstimates Second) sources, double[] covariances)
    {
        (double both, double ofFirst, double ofSecond) = (0, 0, 0);
        for (int i = 0; i < covariances.Length; i++)
        {
            (double a, double b) = (first.Synthetic.Precisions[i], second.Synthetic.Precisions[i]);
            double weight = sources.First.PsuCounts?[i] - 1 ?? 1, cross = covariances[i] * Math.Sqrt(a) * Math.Sqrt(b);
            if (a > 0 && b > 0 && !double.IsNaN(cross + sources.First.Variances[i] + sources.Second.Variances[i]))
            {
                both += weight * cross;
                ofFirst += weight * sources.First.Variances[i] * a;
                ofSecond += weight * sources.Second.Variances[i] * b;
            }
        }

        return both == 0 ? 0 : both / Math.Sqrt(ofFirst * ofSecond);
    }
}
