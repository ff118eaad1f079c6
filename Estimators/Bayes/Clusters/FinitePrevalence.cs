using MathNet.Numerics.Distributions;

namespace SaeFast.Estimators;

/// <summary>Goes from an area's chance θ to the share F of its own finite population.</summary>
/// <remarks>
/// The sample counts as e independent units among the population's E. So F = fH + (1 − f)R, where f = e/E, and the rest's share R has
/// the mean θ and the variance θ(1 − θ)/(E − e). Under simple random sampling those are the exact moments.
/// </remarks>
internal sealed class FinitePrevalence : IFinitePopulation
{
    private readonly double[] fractions, seen, rests, sizes;

    public FinitePrevalence(AreaData data, ClusterSpread spread, double correlation)
    {
        sizes = data.Areas.Sizes!;
        (fractions, seen, rests) = (new double[sizes.Length], new double[sizes.Length], new double[sizes.Length]);
        for (int i = 0; i < sizes.Length; i++)
        {
            double sample = spread.EffectiveSize(i, correlation);
            double population = spread.EffectivePopulation(i, correlation);
            if (sample > 0)
            {
                // The units outside the sample differ from those in it by at least their own variance within clusters.
                double unseen = 1 - (data.Direct.SampleSizes![i] / sizes[i]);
                double most = 1 - (unseen * Math.Min(1, (1 - correlation) * population / sizes[i]));
                fractions[i] = unseen > 0 ? Math.Min(sample / population, most) : 1;
                seen[i] = fractions[i] * data.Direct.Values[i];
            }

            rests[i] = Math.Max(1, (1 - fractions[i]) * population);
        }
    }

    public void Moments(double[] means, double[] variances, int[]? earlier, double[] covariances)
    {
        for (int i = 0; i < means.Length; i++)
        {
            double rest = 1 - fractions[i];
            double unitVariance = (means[i] * (1 - means[i])) - variances[i];
            means[i] = seen[i] + (rest * means[i]);
            variances[i] = rest * rest * (variances[i] + (unitVariance / rests[i]));
            if (earlier?[i] is int before and >= 0)
            {
                covariances[i] *= rest * (1 - fractions[before]);
            }
        }
    }

    /// <remarks>On the scale of arcsin √R the variance about θ is 1/(4(E − e)) everywhere, so each side widens by that.</remarks>
    public (double Lower, double Upper) Interval(int area, double[] quantiles, double tail)
    {
        double[] angles = Array.ConvertAll(quantiles, theta => Math.Asin(Math.Sqrt(theta)));
        double half = Normal.InvCDF(0, 1, 1 - tail) / (2 * Math.Sqrt(rests[area]));

        // The arcsine of a noisy share lies further from the middle than that of its mean.
        double centre = angles[1] - (1 / (4 * rests[area] * Math.Tan(2 * angles[1])));
        centre = Math.Clamp(centre, 0, Math.PI / 2);
        double End(int side)
        {
            double angle = centre + (side * double.Hypot(angles[1 + side] - angles[1], half));
            return Math.Pow(Math.Sin(Math.Clamp(angle, 0, Math.PI / 2)), 2);
        }

        // An end within one unit of 0 or 1 takes in a rest whose answers all agree.
        double rest = 1 - fractions[area];
        (double lower, double upper) = (End(-1), End(1));
        lower = lower * rest * sizes[area] < 1 ? 0 : lower;
        upper = (1 - upper) * rest * sizes[area] < 1 ? 1 : upper;
        return (seen[area] + (rest * lower), seen[area] + (rest * upper));
    }

    /// <remarks>R is drawn from the beta distribution with its moments.</remarks>
    public void Draw(double[] values, ref RandomStream stream)
    {
        for (int i = 0; i < values.Length; i++)
        {
            double yes = stream.NextGamma((rests[i] - 1) * values[i]);
            double no = stream.NextGamma((rests[i] - 1) * (1 - values[i]));

            // One unit is a case or is not.
            double share = yes + no > 0 ? yes / (yes + no) : stream.NextUniform() < values[i] ? 1 : 0;
            values[i] = seen[i] + ((1 - fractions[i]) * share);
        }
    }
}
