using MathNet.Numerics.Distributions;

namespace SaeFast.Estimators;

/// <summary>
/// What the data say of each area's true value, under a model whose effects' variance A is integrated out. An interval about any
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

    private readonly IEffectModel model;
    private readonly double tilt;
    private readonly Lazy<ErrorCovariance> covariance;
    private readonly Func<Panel, AreaPosterior> link;
    private readonly Dictionary<Panel, AreaPosterior> linked = [];

    /// <param name="fit">The data.</param>
    /// <param name="floors">B/N.</param>
    /// <param name="transform">The model's scale.</param>
    /// <param name="effects">The model, if the areas' effects are not independent.</param>
    /// <param name="source">The survey that the data are from, and what the means leave out of the true values.</param>
    private AreaPosterior(
        SyntheticFit fit, double[] floors, Transform transform, EffectModelOf? effects, (AreaSamples? Samples, double[]? Offsets) source)
    {
        int areas = floors.Length;
        (Means, Variances) = (new double[areas], new double[areas]);

        // The first regression is taken off, so that a large mean costs no digits.
        (double[] y, double[] noise) = (new double[areas], new double[areas]);
        Spans.MultiplyAdd(fit.Values, -1, fit.Response, y);
        Spans.MultiplyAdd(floors, 1, fit.Smoothed, noise);
        model = effects?.Invoke(fit.Regression.Basis, y, noise) ?? new IndependentEffects(fit.Regression.Basis, y, noise);
        double squares = 0;
        for (int i = 0; i < areas; i++)
        {
            squares += fit.IsSampled(i) ? y[i] * y[i] : 0;
        }

        int spare = fit.SampledCount - fit.Regression.Basis.ColumnCount;
        tilt = !fit.Smoother.IsRelative || spare < 10 ? 0 : transform == Transform.Arcsin ? 0.25 : 0.5;
        double scale = Math.Sqrt(1 / Spans.Sum(fit.Precisions));
        double largest = Math.Sqrt((squares / spare) + (scale * scale * fit.SampledCount));
        (double[] nodes, double[] shares) = Rule(scale, Math.Asinh(largest * (2 + (20.0 / spare)) / scale));
        Mix(nodes, shares);
        double[] ofEffects = new double[areas];
        for (int i = 0; i < areas; i++)
        {
            // The area's own part, of variance B/N, takes its share of what is left of the datum.
            double own = floors[i] / noise[i];
            Means[i] += fit.Values[i] + (own * (y[i] - Means[i]));
            ofEffects[i] = (1 - own) * (1 - own) * Variances[i];
            Variances[i] = (1 - own) * (((1 - own) * Variances[i]) + floors[i]);
        }

        Spans.MultiplyAdd(source.Offsets ?? [], 1, Means, Means);
        covariance = new(() =>
        {
            _ = model.LogLikelihood(Spans.Dot(nodes, shares));
            ErrorCovariance atMean = model.Covariance();
            return atMean.WidenedTo(Variances, atMean.FactorsFor(ofEffects));
        });
        link = panel =>
        {
            (SyntheticFit wider, EffectModelOf overPeriods) = PeriodRegressions.Linked(fit, panel, source.Samples);
            return new(wider, floors, transform, overPeriods, source);
        };
    }

    public double[] Means { get; }

    public double[] Variances { get; }

    /// <summary>The true values' covariance. The effects have the correlations that go with the posterior mean of A.</summary>
    public ErrorCovariance Covariance => covariance.Value;

    /// <summary>With ten areas to spare, log N is a further covariate, since small areas often differ from large ones.</summary>
    /// <param name="data">The areas' sizes and samples.</param>
    /// <param name="samples">The survey whose direct estimates are the data, if there is one.</param>
    /// <param name="fit">The direct estimates and their variances, on the model's scale.</param>
    /// <param name="share">B, as a share of a unit's variance.</param>
    /// <param name="transform">The model's scale.</param>
    /// <param name="effects">The model, if the areas' effects are not independent.</param>
    /// <param name="offsets">What the data leave out of each true value, if they are residuals.</param>
    public static AreaPosterior Of(
        AreaData data, AreaSamples? samples, SyntheticFit fit, double share, Transform transform, EffectModelOf? effects,
        double[]? offsets = null)
    {
        (double[] floors, OrthogonalBasis basis) = (Floors(data, fit, share), fit.Regression.Basis);
        SyntheticFit? wider = floors[0] > 0 && fit.SampledCount >= basis.ColumnCount + 10
            ? fit.On([.. basis.Columns, .. Array.ConvertAll(data.Areas.Sizes!, size => Math.Log(Math.Max(1, size)))])
            : null;
        return new(wider ?? fit, floors, transform, effects, (samples, offsets));
    }

    /// <summary>B/N in each area. It is 0 if the sizes or the sample sizes are not known.</summary>
    private static double[] Floors(AreaData data, SyntheticFit fit, double share)
    {
        double[] floors = new double[data.Areas.Count];
        bool areTotals = data is { Samples: null, Target: Target.Total };
        if (!areTotals && data is { Areas.Sizes: double[] sizes, Direct.Concentrations: double[] concentrations })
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

    /// <summary>The posterior under effects that link each area's periods, which is this one if it has such.</summary>
    public AreaPosterior Linking(Panel panel)
    {
        lock (linked)
        {
            return model.LinksPeriods ? this : linked[panel] = linked.GetValueOrDefault(panel) ?? link(panel);
        }
    }

    /// <summary>The intervals that are centred on these estimates and hold the true values with this chance.</summary>
    public (double[] Lower, double[] Upper) About(double[] estimates, double level) => About(estimates, Means, Variances, level);

    /// <summary>The same for any normal values.</summary>
    public static (double[] Lower, double[] Upper) About(double[] estimates, double[] means, double[] variances, double level)
    {
        (double[] lower, double[] upper) = (new double[estimates.Length], new double[estimates.Length]);
        CentredIntervals.HalfWidths(
            estimates, means, variances, (level, Normal.InvCDF(0, 1, level), Normal.InvCDF(0, 1, (1 + level) / 2)), upper);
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
                nodes[k] = scale * scale * root * root;
                logs[k] = model.LogLikelihood(nodes[k]) is double log && double.IsFinite(log) ? log + prior : -1e300;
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

    /// <summary>The mixture's means and variances, by West's (1979) weighted updates.</summary>
    private void Mix(double[] nodes, double[] shares)
    {
        (double[] means, double[] variances) = (new double[Means.Length], new double[Means.Length]);
        double sum = 0;
        for (int k = 0; k < Nodes; k++)
        {
            if (shares[k] > 1e-7)
            {
                _ = model.LogLikelihood(nodes[k]);
                model.Moments(means, variances);
                sum += shares[k];
                double share = shares[k] / sum;
                for (int i = 0; i < means.Length; i++)
                {
                    double gap = means[i] - Means[i];
                    Means[i] += share * gap;
                    Variances[i] = ((1 - share) * (Variances[i] + (share * gap * gap))) + (share * variances[i]);
                }
            }
        }
    }
}
