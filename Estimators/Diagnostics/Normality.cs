using MathNet.Numerics.Distributions;

namespace SaeFast.Estimators;

/// <summary>How far a sample is from normal.</summary>
/// <param name="Skewness">Its third standardised moment.</param>
/// <param name="Kurtosis">Its fourth, which is 3 for a normal distribution.</param>
/// <param name="W">Shapiro and Wilk's statistic.</param>
/// <param name="P">The p-value of that. Its approximation holds up to 5,000 values, past which Jarque and Bera's test gives it.</param>
internal readonly record struct Normality(double Skewness, double Kurtosis, double W, double P)
{
    private const int Least = 4, MostForRoyston = 5000;

    /// <summary>Of the values that are not NaN.</summary>
    public static Normality Of(IEnumerable<double> values)
    {
        double[] x = [.. values.Where(value => !double.IsNaN(value))];
        (int n, double mean, double second, double third, double fourth) = (x.Length, Spans.Sum(x) / x.Length, 0, 0, 0);
        foreach (ref double value in x.AsSpan())
        {
            value -= mean;
            (second, third, fourth) = (second + (value * value), third + (value * value * value), fourth + (value * value * value * value));
        }

        if (n < Least || !(second > 0))
        {
            return new(double.NaN, double.NaN, double.NaN, double.NaN);
        }

        (double skewness, double kurtosis) = (third / n / Math.Pow(second / n, 1.5), n * fourth / (second * second));
        if (n > MostForRoyston)
        {
            return new(skewness, kurtosis, double.NaN, Math.Exp(-n * ((skewness * skewness) + (Math.Pow(kurtosis - 3, 2) / 4)) / 12));
        }

        Array.Sort(x);
        double w = Math.Min(1, Math.Pow(Spans.Dot(Weights(n), x), 2) / second);
        return new(skewness, kurtosis, w, Normal.CDF(0, 1, -Score(w, n)));
    }

    /// <summary>Kolmogorov's distance between some values and the normal distribution with their mean and variance.</summary>
    public static double Distance(IEnumerable<double> values)
    {
        double[] x = [.. values];
        Array.Sort(x);
        double mean = x.Average();
        double deviation = Math.Sqrt(x.Average(value => (value - mean) * (value - mean)));
        double distance = 0;
        for (int k = 0; deviation > 0 && k < x.Length; k += 1 + (x.Length / MostForRoyston))
        {
            double chance = Normal.CDF(mean, deviation, x[k]);
            distance = Math.Max(distance, Math.Abs(chance - ((k + 0.5) / x.Length)) + (0.5 / x.Length));
        }

        return distance;
    }

    /// <summary>Blom's approximation of the expected values of a normal sample, in order.</summary>
    public static double[] Scores(int n) => [.. Enumerable.Range(1, n).Select(i => Normal.InvCDF(0, 1, (i - 0.375) / (n + 0.25)))];

    /// <summary>Royston (1992): the scores, with the outer two on each side corrected by polynomials.</summary>
    private static double[] Weights(int n)
    {
        double[] a = Scores(n);
        (double squares, double u) = (Spans.Dot(a, a), 1 / Math.Sqrt(n));
        double[] outer =
        [
            (a[^1] / Math.Sqrt(squares)) + Polynomial(u, 0, 0.221157, -0.147981, -2.071190, 4.434685, -2.706056),
            .. n > 5 ? [(a[^2] / Math.Sqrt(squares)) + Polynomial(u, 0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633)]
                : (double[])[],
        ];
        double[] replaced = a[^outer.Length..];
        Spans.Scale(a, Math.Sqrt((1 - (2 * Spans.Dot(outer, outer))) / (squares - (2 * Spans.Dot(replaced, replaced)))), a);
        for (int k = 0; k < outer.Length; k++)
        {
            (a[k], a[^(k + 1)]) = (-outer[k], outer[k]);
        }

        return a;
    }

    /// <summary>Royston's transformation of W to a standard normal variable.</summary>
    private static double Score(double w, int n) => n >= 12
        ? (Math.Log(1 - w) - Polynomial(Math.Log(n), -1.5861, -0.31082, -0.083751, 0.0038915))
            / Math.Exp(Polynomial(Math.Log(n), -0.4803, -0.082676, 0.0030302))
        : (-Math.Log(Math.Max(0, Polynomial(n, -2.273, 0.459) - Math.Log(1 - w))) - Polynomial(n, 0.5440, -0.39978, 0.025054, -0.0006714))
            / Math.Exp(Polynomial(n, 1.3822, -0.77857, 0.062767, -0.0020322));

    private static double Polynomial(double x, params double[] coefficients) => MathNet.Numerics.Polynomial.Evaluate(x, coefficients);
}
