namespace SaeFast.Estimators;

/// <summary>Ψ, the covariance matrix of each area's direct estimates. The rows and columns of those that it lacks are zero.</summary>
/// <remarks>With smoothed variances, the correlations are pooled over the areas too.</remarks>
internal static class SamplingCovariances
{
    public static double[][] Of(AreaData[] outcomes, double[][]? given)
    {
        (SyntheticFit[] fits, Areas areas, int r) =
            (JointOutcomes.Each(outcomes, data => data.Synthetic), outcomes[0].Areas, outcomes.Length);
        double[][] matrices = [.. Enumerable.Range(0, areas.Count).Select(_ => new double[r * r])];
        bool smooths = outcomes.Any(data => data.Smoothing != Smoothing.None);
        for (int k = 0, pair = 0; k < r; k++)
        {
            for (int l = k; l < r; l++)
            {
                double[] raw = k == l ? fits[k].Smoothed : given?[pair++] ?? FromSurvey(outcomes[k], outcomes[l]);
                double pooled = smooths && k < l ? Correlation(outcomes[k], outcomes[l], raw) : 1;
                for (int i = 0; i < areas.Count; i++)
                {
                    matrices[i][(k * r) + l] = matrices[i][(l * r) + k] = !fits[k].IsSampled(i) || !fits[l].IsSampled(i) ? 0
                        : smooths ? pooled * Math.Sqrt(fits[k].Smoothed[i]) * Math.Sqrt(fits[l].Smoothed[i])
                        : raw[i];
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
    private static double[] FromSurvey(AreaData first, AreaData second)
    {
        const string Purpose = "Without given covariances, a joint model";
        (Survey a, Survey b) = (first.RequireSamples(Purpose).Survey, second.RequireSamples(Purpose).Survey);
        Guard.That(a.Design == b.Design && a.AllAreas.AsSpan().SequenceEqual(b.AllAreas), second, "from one survey", nameof(second));
        double[] Linearised(AreaData data) => [.. data.Samples!.Terms(new double[data.Areas.Count]).Select((term, unit) =>
            data.Samples.Survey.UnitAreas[unit] is int area and not Survey.NoArea
                ? term / (a.Design.Weights?[unit] ?? 1) / data.Direct.WeightSums![area] / Math.Sqrt(data.Synthetic.Smoothed[area])
                : 0)];
        (double[] x, double[] y) = (Linearised(first), Linearised(second));
        int[] areas = [.. a.UnitAreas.Zip(b.UnitAreas, Math.Max)];
        double[] Variances(int sign)
        {
            AreaSamples sums = new(new Survey(a.Design, areas, [.. x.Zip(y, (u, v) => u + (sign * v))]), first.Areas);
            double equal = a.Design.Weights is null ? Math.Pow(sums.EqualWeight, -2) : 1;
            return Array.ConvertAll(sums.TotalVariances(), variance => variance * equal);
        }

        return [.. Variances(1).Zip(Variances(-1))
            .Select((pair, i) => (pair.First - pair.Second) / 4 * Math.Sqrt(first.Synthetic.Smoothed[i] * second.Synthetic.Smoothed[i]))];
    }

    /// <summary>Each area counts by its PSUs less one, with its moments taken relative to the smoothed variances.</summary>
    private static double Correlation(AreaData first, AreaData second, double[] covariances)
    {
        (double both, double ofFirst, double ofSecond) = (0, 0, 0);
        for (int i = 0; i < covariances.Length; i++)
        {
            (double a, double b) = (first.Synthetic.Precisions[i], second.Synthetic.Precisions[i]);
            double weight = first.Direct.PsuCounts?[i] - 1 ?? 1, cross = covariances[i] * Math.Sqrt(a) * Math.Sqrt(b);
            if (a > 0 && b > 0 && !double.IsNaN(cross + first.Direct.Variances[i] + second.Direct.Variances[i]))
            {
                both += weight * cross;
                ofFirst += weight * first.Direct.Variances[i] * a;
                ofSecond += weight * second.Direct.Variances[i] * b;
            }
        }

        return both == 0 ? 0 : both / Math.Sqrt(ofFirst * ofSecond);
    }
}
