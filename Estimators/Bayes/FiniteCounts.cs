using MathNet.Numerics.Distributions;

namespace SaeFast.Estimators;

/// <summary>Goes from an area's expected count to the count that its population has, which is what a weighted count estimates.</summary>
/// <remarks>
/// The sample has seen the cases of a share f of the area. So F = fy + (1 − f)R, where R has the mean θ, and (1 − f)R is a Poisson count.
/// </remarks>
/// <param name="likelihood">The data y and their weights.</param>
/// <param name="units">The cases that a value of 1 stands for in each area: 1 for a count, and N for a mean.</param>
internal sealed class FiniteCounts(AreaLikelihood likelihood, double[] units) : IFinitePopulation
{
    public void Moments(double[] means, double[] variances, int[]? earlier, double[] covariances)
    {
        for (int i = 0; i < means.Length; i++)
        {
            double rest = Rest(i);
            variances[i] = rest * ((rest * variances[i]) + (means[i] / units[i]));
            means[i] = Seen(i) + (rest * means[i]);
            if (earlier?[i] is int before and >= 0)
            {
                covariances[i] *= rest * Rest(before);
            }
        }
    }

    /// <remarks>The root of a Poisson count has the variance ¼ whatever its mean, so on that scale each side widens by as much.</remarks>
    public (double Lower, double Upper) Interval(int area, double[] quantiles, double tail)
    {
        double[] roots = Array.ConvertAll(quantiles, theta => Math.Sqrt(theta * Rest(area) * units[area]));
        double half = Rest(area) > 0 ? Normal.InvCDF(0, 1, 1 - tail) / 2 : 0;

        // The root of a count lies below that of its mean.
        double centre = Math.Sqrt(Math.Max(0, (roots[1] * roots[1]) - 0.25));
        double End(int side) => Math.Pow(Math.Max(0, centre + (side * double.Hypot(roots[1 + side] - roots[1], half))), 2);

        // An end within one case of 0 takes in a rest that has none.
        double lower = End(-1) < 1 ? 0 : End(-1);
        return (Seen(area) + (lower / units[area]), Seen(area) + (End(1) / units[area]));
    }

    /// <remarks>The rest's count is drawn from the gamma distribution with its moments.</remarks>
    public void Draw(double[] values, ref RandomStream stream)
    {
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = Seen(i) + (stream.NextGamma(values[i] * Rest(i) * units[i]) / units[i]);
        }
    }

    /// <summary>1 − f.</summary>
    private double Rest(int area) => Math.Max(0, 1 - (likelihood.Precisions[area] / units[area]));

    private double Seen(int area) => (1 - Rest(area)) * likelihood.Data[area];
}
