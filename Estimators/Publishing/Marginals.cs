using MathNet.Numerics.Distributions;

namespace SaeFast.Estimators;

/// <summary>The distribution of each area's true value, through its median and the two ends of an interval.</summary>
/// <remarks>
/// It is that of median + s·(exp(λt) − 1)/λ, where t is standard normal or Student's. That is exact for a normal or a lognormal value,
/// and near for a share that is normal on another scale.
/// </remarks>
internal sealed class Marginals
{
    // Below this λ the exponential would lose more digits than the skew is worth.
    private const double LeastSkew = 1e-6, MostSkew = 1.5;

    private readonly double[] lower, medians, upper, skews, scales;
    private readonly double[]? freedom;
    private readonly double chance, normal;

    /// <param name="lower">The lower ends.</param>
    /// <param name="medians">The medians.</param>
    /// <param name="upper">The upper ends.</param>
    /// <param name="level">The chance between the ends.</param>
    /// <param name="freedom">Student's degrees of freedom, if t is not normal.</param>
    public Marginals(double[] lower, double[] medians, double[] upper, double level, double[]? freedom = null)
    {
        (this.lower, this.medians, this.upper, this.freedom, Level) = (lower, medians, upper, freedom, level);
        (chance, skews, scales) = ((1 + level) / 2, new double[medians.Length], new double[medians.Length]);
        normal = Normal.InvCDF(0, 1, chance);
        for (int i = 0; i < medians.Length; i++)
        {
            (double below, double above, double end) = (Math.Max(0, medians[i] - lower[i]), Math.Max(0, upper[i] - medians[i]), EndOf(i));
            double skew = above == below ? 0 : Math.Log(above / below) / normal;
            double size = Math.Clamp(Math.Abs(skew), LeastSkew, MostSkew) * normal / end;

            // Where λ is cut, the longer side is the one that is met.
            skews[i] = Math.CopySign(size, skew);
            scales[i] = Math.Max(above, below) * size / (Math.Exp(size * end) - 1);
        }
    }

    public double Level { get; }

    /// <summary>Normal predictors, carried back from a scale.</summary>
    public static Marginals Of(double[] means, double[] variances, ModelScale scale)
    {
        const double Held = 0.95, Reach = 1.959963984540054;
        double[] At(double score) => [.. means.Zip(variances, (mean, variance) => scale.Undo(mean + (score * Math.Sqrt(variance))))];
        return new(At(-Reach), At(0), At(Reach), Held);
    }

    /// <summary>Those with these means, variances and skewnesses.</summary>
    public static Marginals WithMoments(double[] means, double[] variances, double[] skewnesses, double level, double[]? freedom = null)
    {
        (double[] lower, double[] medians, double[] upper) = ([.. means], [.. means], [.. means]);
        double chance = (1 + level) / 2, normal = Normal.InvCDF(0, 1, chance);
        for (int k = 0; k < means.Length; k++)
        {
            // A lognormal value with the CV c has the skewness c³ + 3c, and λ² = log(1 + c²).
            double cv = 2 * Math.Sinh(Math.Asinh(skewnesses[k] / 2) / 3);
            double skew = Math.CopySign(Math.Sqrt(Math.Log(1 + (cv * cv))), cv);
            double Score(double t) => Math.Abs(cv) > 1e-4 ? (Math.Exp((skew * t) - (skew * skew / 2)) - 1) / cv : t;
            double end = freedom is null ? normal : StudentQuantiles.Of(chance).At((int)freedom[k]);
            double deviation = Math.Sqrt(variances[k]);
            lower[k] += deviation * Score(-end);
            medians[k] += deviation * Score(0);
            upper[k] += deviation * Score(end);
        }

        return new(lower, medians, upper, level, freedom);
    }

    public (double[] Lower, double[] Upper) Ends => ([.. lower], [.. upper]);

    public bool IsSameAs(Marginals other) => Level == other.Level && freedom == other.freedom
        && lower.SequenceEqual(other.lower) && medians.SequenceEqual(other.medians) && upper.SequenceEqual(other.upper);

    public bool Has(int area) => double.IsFinite(medians[area] + scales[area]);

    /// <summary>Each one's mean, variance and third central moment, with t taken as normal.</summary>
    public (double[] Means, double[] Variances, double[] Thirds) Moments()
    {
        (double[] means, double[] variances, double[] thirds) = ([.. medians], new double[medians.Length], new double[medians.Length]);
        for (int i = 0; i < means.Length; i++)
        {
            (double skew, double scale) = (skews[i], scales[i]);
            bool isNormal = Math.Abs(skew) < 1e-3;
            double growth = Math.Exp(skew * skew / 2);
            double cv = isNormal ? skew : Math.CopySign(Math.Sqrt((growth * growth) - 1), skew);
            double deviation = scale * growth * cv / skew;
            means[i] += Math.Abs(skew) <= LeastSkew ? 0 : scale * (isNormal ? skew / 2 : (growth - 1) / skew);
            variances[i] = deviation * deviation;
            thirds[i] = cv * (3 + (cv * cv)) * deviation * deviation * deviation;
        }

        return (means, variances, thirds);
    }

    /// <summary>The chance that an area's value is above a threshold.</summary>
    public double Above(int area, double threshold)
    {
        if (!Has(area) || scales[area] == 0)
        {
            return Has(area) ? (medians[area] > threshold ? 1 : 0) : double.NaN;
        }

        // Beyond the bound that the short side has, the logarithm is −∞.
        double growth = 1 + (skews[area] * (threshold - medians[area]) / scales[area]);
        double t = Math.Log(Math.Max(0, growth)) / skews[area];
        return double.IsInfinity(t) ? (t < 0 ? 1 : 0) : freedom is null ? Normal.CDF(0, 1, -t) : StudentT.CDF(0, 1, freedom[area], -t);
    }

    /// <summary>The same after a benchmark's shifts, which widen each side as they do an interval's, and then times some factors.</summary>
    public Marginals Moved(double[]? shifts, double[]? factors = null)
    {
        (double[] from, double[] middle, double[] to) = ([.. lower], [.. medians], [.. upper]);
        if (shifts is not null)
        {
            Benchmark.Shift(middle, from, to, shifts, Level);
        }

        Array.ForEach([from, middle, to], values => Spans.Multiply(factors ?? [], values, values));
        return new(from, middle, to, Level, freedom);
    }

    /// <summary>What turns standard normal scores into values, in place. Threads may share it.</summary>
    /// <remarks>Student's t is taken as a cubic in the score, with Fisher's slope at 0 and the right end of the interval.</remarks>
    public Action<double[]> FromScores()
    {
        (double[] reaches, double[] slopes, double[] cubes) = ([.. scales.Zip(skews, (s, skew) => s / skew)], [.. skews], [.. skews]);
        for (int i = 0; i < slopes.Length; i++)
        {
            double slope = freedom is null ? 1 : 1 + (1 / (4 * freedom[i]));
            slopes[i] *= slope;
            cubes[i] *= Math.Max(0, EndOf(i) - (slope * normal)) / (normal * normal * normal);
        }

        return scores => SkewedValues.Apply(medians, reaches, slopes, cubes, scores);
    }

    private double EndOf(int area) => freedom is null ? normal : StudentQuantiles.Of(chance).At((int)freedom[area]);
}
