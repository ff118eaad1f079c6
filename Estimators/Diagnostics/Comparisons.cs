using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace SaeFast.Estimators;

/// <summary>Compares estimates with the direct ones, and with values that are known from elsewhere.</summary>
internal sealed class Comparisons(Diagnostics result, AreaData data, AreaEstimates estimates)
{
    private readonly DirectEstimates direct = data.Direct;
    private readonly double[]? sizes = data.Areas.Bases;

    /// <summary>Brown, Chambers, Heady and Heasman (2001), with the smoothed variances for those of the direct estimates.</summary>
    public void WithDirect()
    {
        VarianceSmoother smoother = VarianceSmoother.Fit(data.Smoothing, VarianceSmoother.Source(data), sizes);
        double[] smoothed = new double[data.Areas.Count];
        (smoother.IsFitted ? smoother : new(Smoothing.None, 1, 0)).Apply(direct, sizes, smoothed);
        int[] both = [.. Enumerable.Range(0, smoothed.Length).Where(i => !double.IsNaN(Direct(i) + estimates.Estimates[i]))];
        (double[] h, double[] model) = (Array.ConvertAll(both, Direct), Array.ConvertAll(both, i => estimates.Estimates[i]));
        CheckBias(h, model);
        CheckGaps([.. both.Select((i, k) => Math.Pow(h[k] - model[k], 2) / ((smoothed[i] * Scale(i) * Scale(i)) + estimates.Mse[i]))
            .Where(double.IsFinite)]);
        CheckTotal();
        if (smoother is { IsFitted: true, Rule: not Smoothing.None })
        {
            int[] own = [.. both.Where(i => direct.Variances[i] > 0)];
            double correlation =
                Correlation.Pearson(own.Select(i => Math.Log(direct.Variances[i])), own.Select(i => Math.Log(smoothed[i])));
            result.Values["smoothing_r_squared"] = correlation * correlation;
            result.Values["smoothing_ratio"] = own.Select(i => direct.Variances[i] / smoothed[i]).Mean();
        }
    }

    /// <summary>Gołata's (2004) measures, from one sample.</summary>
    public void WithReference(double[] truth)
    {
        int[] known = [.. Enumerable.Range(0, truth.Length).Where(i => !double.IsNaN(truth[i] + estimates.Estimates[i]))];
        (int[] nonzero, int[] sampled) = ([.. known.Where(i => truth[i] != 0)], [.. known.Where(i => !double.IsNaN(Direct(i)))]);
        double Error(int i) => estimates.Estimates[i] - truth[i];
        double Relative(int i) => Math.Abs(Error(i) / truth[i]);
        double Weighted(int[] areas, Func<int, double> measure) =>
            sizes is null ? double.NaN : areas.Sum(i => sizes[i] * measure(i)) / areas.Sum(i => sizes[i]);
        OrderedDictionary<string, double> values = result.Values;
        values["reference_areas"] = known.Length;
        values["reference_bias"] = known.Select(Error).Mean();
        values["reference_mse"] = known.Select(i => Error(i) * Error(i)).Mean();
        values["reference_are"] = nonzero.Select(Relative).Mean();
        values["reference_weighted_are"] = Weighted(nonzero, Relative);
        values["reference_max_are"] = nonzero.Select(Relative).Maximum();
        values["reference_correlation"] = Correlation.Pearson(known.Select(i => estimates.Estimates[i]), known.Select(i => truth[i]));
        values["reference_gain"] = 1 - (sampled.Sum(i => Error(i) * Error(i)) / sampled.Sum(i => Math.Pow(Direct(i) - truth[i], 2)));
        values["reference_coverage"] = known.Where(i => !double.IsNaN(estimates.Lower[i]))
            .Select(i => estimates.Lower[i] <= truth[i] && truth[i] <= estimates.Upper[i] ? 1.0 : 0).Mean();

        // The rest of her Table 1. In one sample an area's relative bias and its relative root MSE are both its ARE.
        values["reference_weighted_bias"] = Weighted(known, Error);
        values["reference_weighted_mse"] = Weighted(known, i => Error(i) * Error(i));
        values["reference_absolute_error"] = known.Select(i => Math.Abs(Error(i))).Mean();
        values["reference_min_error"] = known.Select(Error).Minimum();
        values["reference_max_error"] = known.Select(Error).Maximum();
        values["reference_min_are"] = nonzero.Select(Relative).Minimum();
    }

    /// <summary>What takes a survey's mean to the scale of the results.</summary>
    private double Scale(int area) => data is { Target: Target.Total, Samples: not null } ? sizes?[area] ?? double.NaN : 1;

    private double Direct(int area) => direct.Values[area] * Scale(area);

    /// <summary>An estimate that gives the area's own data some weight has a slope over 1, so this test raises no warning.</summary>
    private void CheckBias(double[] h, double[] model)
    {
        (double meanH, double meanModel) = (h.Mean(), model.Mean());
        double spread = model.Sum(value => Math.Pow(value - meanModel, 2));
        double slope = spread > 1e-24 * model.Sum(value => value * value)
            ? model.Zip(h, (x, y) => (x - meanModel) * (y - meanH)).Sum() / spread
            : double.NaN;
        double left = model.Zip(h, (x, y) => Math.Pow(y - meanH - (slope * (x - meanModel)), 2)).Sum();
        double whole = model.Zip(h, (x, y) => (y - x) * (y - x)).Sum();
        (result.Values["bias_intercept"], result.Values["bias_slope"]) = (meanH - (slope * meanModel), slope);
        result.Values["bias_p"] = Tails.F((whole - left) / 2 / (left / (h.Length - 2)), 2, h.Length - 2);
    }

    /// <summary>Brown's shortened intervals fail to overlap just where the squared gap over its variance passes the 95% point.</summary>
    private void CheckGaps(double[] gaps)
    {
        if (gaps.Length == 0)
        {
            return;
        }

        int apart = gaps.Count(gap => gap > Math.Pow(Normal.InvCDF(0, 1, 0.975), 2));
        (double fit, double cover) = (Tails.ChiSquared(gaps.Sum(), gaps.Length), Tails.Binomial(apart, gaps.Length, 0.05));
        (result.Values["fit_statistic"], result.Values["fit_df"], result.Values["fit_p"]) = (gaps.Sum(), gaps.Length, fit);
        (result.Values["overlap"], result.Values["overlap_p"]) = (1 - ((double)apart / gaps.Length), cover);
        if (Math.Min(fit, cover) < Diagnostics.Level / 2)
        {
            result.Warn(
                Problem.PoorFit,
                $"Poor fit: the estimates lie further from the direct ones than their errors allow", Math.Min(fit, cover));
        }
    }

    /// <summary>The run itself has warned of a clear gap. This also speaks of a smaller one.</summary>
    private void CheckTotal()
    {
        bool areTotals = data is { Target: Target.Total, Samples: null };
        if (sizes is null && !areTotals)
        {
            return;
        }

        double[] means = [.. estimates.Estimates.Select((estimate, i) => estimate / Scale(i))];
        double[] mse = [.. estimates.Mse.Select((own, i) => own / (Scale(i) * Scale(i)))];
        (double model, double observed, double p) = new AddingUp(data, means, mse, estimates.Weights).InAllAreas();
        double unit = data.Target == Target.Mean ? 1
            : areTotals ? direct.SampledCount
            : sizes!.Where((_, i) => !double.IsNaN(means[i])).Sum();
        (result.Values["aggregate"], result.Values["aggregate_direct"], result.Values["aggregate_p"]) = (model * unit, observed * unit, p);
        result.Findings.AddRange(estimates.Findings.Where(finding => finding.Problem is Problem.Disagreement or Problem.Trend));
        bool isNews = result.Findings.TrueForAll(finding => finding.Problem != Problem.Disagreement);
        if (isNews && p < Diagnostics.Level && Math.Abs(model - observed) > 0.005 * Math.Abs(observed))
        {
            result.Warn(Problem.Disagreement,
                $"Totals disagree: together the areas give {model * unit:G4}, and the direct estimates {observed * unit:G4}", p);
        }
    }
}
