using MathNet.Numerics.Distributions;

namespace SaeFast.Estimators;

/// <summary>
/// What the data say of each area's true value, under a Fay-Herriot model whose area variance A is integrated out. An interval about any
/// estimate can then be made just wide enough to hold that value.
/// </summary>
/// <remarks>
/// The mean of N units has a variance of its own, so an area effect has the variance A + B/N. The prior is flat in β and in √A. For an
/// effective sample with ten areas to spare it is A^(−¼), and A^(−⅜) under the arcsine: in simulations of rare outcomes, A^(−½) covered as
/// little as 89% and a flat one up to 99%.
/// With √A = s·sinh t, the midpoint rule in t closes in on the range where the posterior lies.
/// </remarks>
internal sealed class AreaPosterior
{
    private const int Nodes = 12;
    private const double Depth = 8;

    private readonly WeightedRegression regression;
    private readonly double[] y, smoothed, floors, totals, weights, residuals;
    private readonly double tilt;

    private AreaPosterior(SyntheticFit fit, double[] floors, Transform transform)
    {
        int areas = floors.Length;
        (regression, y, smoothed, this.floors) = (new(fit.Regression.Basis), new double[areas], fit.Smoothed, floors);
        (totals, weights, residuals, Means, Variances) =
            (new double[areas], new double[areas], new double[areas], new double[areas], new double[areas]);
        Spans.MultiplyAdd(floors, 1, fit.Smoothed, totals);
        Spans.MultiplyAdd(fit.Values, -1, fit.Response, y);
        double squares = 0;
        for (int i = 0; i < areas; i++)
        {
            squares += fit.IsSampled(i) ? y[i] * y[i] : 0;
        }

        int spare = fit.SampledCount - regression.Basis.ColumnCount;
        tilt = !fit.Smoother.IsRelative || spare < 10 ? 0 : transform == Transform.Arcsin ? 0.25 : 0.5;
        double scale = Math.Sqrt(1 / Spans.Sum(fit.Precisions)),
            largest = Math.Sqrt((squares / spare) + (scale * scale * fit.SampledCount));
        (double[] nodes, double[] shares) = Rule(scale, Math.Asinh(largest * (2 + (20.0 / spare)) / scale));
        Moments(nodes, shares);
        Spans.MultiplyAdd(fit.Values, 1, Means, Means);
    }

    public double[] Means { get; }

    public double[] Variances { get; }

    /// <summary>With ten areas to spare, log N is a further covariate, since small areas often differ from large ones.</summary>
    /// <param name="data">The areas' sizes and samples.</param>
    /// <param name="fit">The direct estimates and their variances, on the model's scale.</param>
    /// <param name="share">B, as a share of a unit's variance.</param>
    /// <param name="transform">The model's scale.</param>
    public static AreaPosterior Of(AreaData data, SyntheticFit fit, double share, Transform transform = Transform.None)
    {
        (double[] floors, OrthogonalBasis basis) = (Floors(data, fit, share), fit.Regression.Basis);
        SyntheticFit? wider = floors[0] > 0 && fit.SampledCount >= basis.ColumnCount + 10
            ? fit.On([.. basis.Columns, .. Array.ConvertAll(data.Areas.Sizes!, size => Math.Log(Math.Max(1, size)))])
            : null;
        return new(wider ?? fit, floors, transform);
    }

    /// <summary>B/N in each area. It is 0 if the sizes or the sample sizes are not known.</summary>
    private static double[] Floors(AreaData data, SyntheticFit fit, double share)
    {
        double[] floors = new double[data.Areas.Count];
        if (data is { Areas.Sizes: double[] sizes, Direct.Concentrations: double[] concentrations } and not
            {
                Samples: null,
                Target: Target.Total
            })
        {
            // Working data can have a variance without bound, so theirs is the harmonic mean.
            (double sum, double inverses) = (0, 0);
            for (int i = 0; i < floors.Length; i++)
            {
                sum += fit.IsSampled(i) ? fit.Smoothed[i] / concentrations[i] : 0;
                inverses += fit.IsSampled(i) ? concentrations[i] * fit.Precisions[i] : 0;
            }

            double unit = fit.Smoother.IsRelative ? fit.SampledCount / inverses : sum / fit.SampledCount;
            for (int i = 0; i < floors.Length; i++)
            {
                floors[i] = share * unit / Math.Max(1, sizes[i]);
            }
        }

        return floors;
    }

    /// <summary>The intervals that are centred on these estimates and hold the true values with this chance.</summary>
    public (double[] Lower, double[] Upper) About(double[] estimates, double level)
    {
        (double[] lower, double[] upper) = (new double[estimates.Length], new double[estimates.Length]);
        CentredIntervals.HalfWidths(
            estimates, Means, Variances, (level, Normal.InvCDF(0, 1, level), Normal.InvCDF(0, 1, (1 + level) / 2)), upper);
        Spans.MultiplyAdd(upper, -1, estimates, lower);
        Spans.MultiplyAdd(upper, 1, estimates, upper);
        return (lower, upper);
    }

    /// <summary>The expected squared error of an estimate.</summary>
    public double SquaredError(int area, double estimate) => Variances[area] + ((estimate - Means[area]) * (estimate - Means[area]));

    /// <summary>Values of A, and their shares of the posterior.</summary>
    private (double[] Nodes, double[] Shares) Rule(double scale, double to)
    {
        (double[] nodes, double[] logs) = (new double[Nodes], new double[Nodes]);
        for (double from = 0; ;)
        {
            double step = (to - from) / Nodes;
            for (int k = 0; k < Nodes; k++)
            {
                double root = Math.Sinh(from + ((k + 0.5) * step));
                double prior = (Math.Log(1 + (root * root)) / 2) + (tilt * Math.Log(root));
                logs[k] = LogLikelihood(nodes[k] = scale * scale * root * root) + prior;
            }

            double peak = logs.Max();
            (int first, int last) =
                (Array.FindIndex(logs, log => log >= peak - Depth), Array.FindLastIndex(logs, log => log >= peak - Depth));
            if (last - first >= (step < 1 ? 4 : 8) || step < 1e-4)
            {
                double[] shares = Array.ConvertAll(logs, log => Math.Exp(log - peak));
                Spans.Scale(shares, 1 / Spans.Sum(shares), shares);
                return (nodes, shares);
            }

            (from, to) = (Math.Max(0, from + ((first - 0.5) * step)), from + ((last + 1.5) * step));
        }
    }

    private double LogLikelihood(double variance)
    {
        Spans.Reciprocal(totals, variance, weights);
        if (!regression.TryFit(weights, y))
        {
            return -1e300;
        }

        regression.Residuals(y, residuals);
        return (Spans.SumOfLogs(weights) - regression.LogDeterminant - Spans.Dot(weights, residuals, residuals)) / 2;
    }

    /// <summary>The mixture's mean and variance, by West's weighted updates.</summary>
    private void Moments(double[] nodes, double[] shares)
    {
        (double[] forms, double sum) = (new double[y.Length], 0);
        for (int k = 0; k < Nodes; k++)
        {
            if (shares[k] > 1e-7)
            {
                _ = LogLikelihood(nodes[k]);
                regression.QuadraticForms(regression.Inverse, forms);
                double share = shares[k] / (sum += shares[k]);
                for (int i = 0; i < y.Length; i++)
                {
                    double effect = nodes[k] + floors[i], rest = weights[i] > 0 ? smoothed[i] * weights[i] : 1,
                        gap = y[i] - (rest * residuals[i]) - Means[i];
                    Means[i] += share * gap;
                    Variances[i] = ((1 - share) * (Variances[i] + (share * gap * gap))) + (share * rest * (effect + (rest * forms[i])));
                }
            }
        }
    }
}
