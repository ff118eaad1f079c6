using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace SaeFast.Estimators;

/// <summary>
/// The posterior of the normal model. Given A everything is normal, so each area's value is a mixture over the nodes of the
/// trapezoid rule in t = log A, which for so smooth a density is exact to rounding.
/// </summary>
internal sealed class NormalPosterior
{
    // The rule goes on until the density is this far below its peak, in logarithms.
    private const double Depth = 26, WidestStep = 0.5;
    private const int FitDraws = 400, KeptDraws = 1000;

    private readonly BayesModel model;
    private readonly CollapsedRegression regression;
    private readonly double[] y, variances, nodes, logs, weights;
    private readonly int areas, p;
    private int evaluations;

    public NormalPosterior(BayesModel model, Work work)
    {
        (this.model, y, areas, p) = (model, model.Likelihoods[0].Data, model.Areas.Count, model.Basis.ColumnCount);
        variances = Array.ConvertAll(model.Likelihoods[0].Precisions, precision => 1 / precision);
        regression = new CollapsedRegression([.. model.Basis.Columns], p, model.Priors[0], p, 0);

        // Every peak lies between the least sampling variance and the data's own spread, or near the prior's.
        double[] sampled = [.. y.Where((_, i) => double.IsFinite(variances[i]))];
        double[] marks = [variances.Min(), variances.Where(double.IsFinite).Max(), sampled.Max(value => value * value), model.Prior.Scale];
        (double low, double high) = (Math.Log(marks.Where(mark => mark > 0).Min()) - 16, Math.Log(marks.Max()) + 4);
        double[] grid = [.. Enumerable.Range(0, (int)(high - low) + 2).Select(k => low + k)];
        (double mode, double least, _) = GlobalMinimum.Find((t, _) => -LogDensity(t), grid, 1e-4, work.Nested);
        double curvature = ((-2 * least) - LogDensity(mode - 0.01) - LogDensity(mode + 0.01)) / 1e-4;
        double step = Math.Min(WidestStep, 0.6 / Math.Sqrt(Math.Max(1e-9, curvature))), rise = model.HasInfiniteVariance ? 0 : 1;
        double[] inside = [mode, .. grid.Where(t => LogDensity(t) + least > -Depth)];
        List<(double T, double Log)> found = [];
        foreach (int side in (int[])[-1, 1])
        {
            // To the right the rule also has to hold the mean of A. Its range is limited, for tails that hardly fall.
            for (double t = mode + (side < 0 ? -step : 0), log = 0; Math.Abs(t - mode) < 120; t += side * step)
            {
                found.Add((t, log = LogDensity(t) + least));
                if (log + (rise * Math.Max(0, t - mode)) < -Depth && inside.All(other => side * (t - other) > 0))
                {
                    break;
                }
            }
        }

        found.Sort();
        (nodes, logs) = ([.. found.Select(node => node.T)], [.. found.Select(node => node.Log)]);
        weights = Array.ConvertAll(logs, Math.Exp);
        Spans.Scale(weights, 1 / Spans.Sum(weights), weights);
    }

    public void Write(Estimation run, bool keepsDraws)
    {
        int count = nodes.Length;
        double[] means = new double[checked(areas * count)], inverses = new double[means.Length], fitted = new double[areas],
            forms = new double[areas];
        (double[][] centres, double[] covariance, WeightedRegression helper) = (new double[count][], new double[p * p], new(model.Basis));
        Array.Clear(run.Weights);
        for (int node = 0; node < count; node++)
        {
            run.Work.Cancellation.ThrowIfCancellationRequested();
            double variance = Math.Exp(nodes[node]);
            _ = regression.Fit(variances, y, variance);
            regression.Predict(centres[node] = [.. regression.Centre], fitted);
            double[] own = regression.Covariance();
            helper.QuadraticForms(own, forms);
            Spans.MultiplyAdd(own, weights[node], covariance, covariance);
            for (int i = 0; i < areas; i++)
            {
                double rest = 1 / (1 + (variance / variances[i]));
                means[(i * count) + node] = fitted[i] + ((1 - rest) * (y[i] - fitted[i]));
                inverses[(i * count) + node] = 1 / Math.Sqrt((rest * variance) + (rest * rest * forms[i]));
                run.Weights[i] += weights[node] * (1 - rest);
            }
        }

        (double[] lower, double[] upper) = (run.Intervals = (new double[areas], new double[areas])).Value;
        (double chance, double quantile) = ((1 + run.Options.Level) / 2, Normal.InvCDF(0, 1, (1 + run.Options.Level) / 2));
        run.Work.Quiet.Run(areas, i =>
        {
            ReadOnlySpan<double> own = means.AsSpan(i * count, count), scales = inverses.AsSpan(i * count, count);
            (double mean, double variance) = (Spans.Dot(weights, own), 0);
            for (int node = 0; node < count; node++)
            {
                variance += weights[node] * (((own[node] - mean) * (own[node] - mean)) + (1 / (scales[node] * scales[node])));
            }

            (run.Estimates[i], run.Mse[i]) = (mean, variance);
            NormalMixture mixture = new(weights, own, scales);
            double scale = Math.Min(Math.Sqrt(variance), 100 / Spans.Dot(weights, scales));
            (lower[i], upper[i]) = (mixture.Quantile(1 - chance, mean - (quantile * scale), scale),
                mixture.Quantile(chance, mean + (quantile * scale), scale));
        });

        Describe(run, centres, covariance);
        Draw(run, keepsDraws);
    }

    private double LogDensity(double t)
    {
        evaluations++;
        return regression.Fit(variances, y, Math.Exp(t)) + model.Prior.LogDensity(Math.Exp(t), 1) is double log && double.IsFinite(log)
            ? log
            : -1e300;
    }

    private void Describe(Estimation run, double[][] centres, double[] covariance)
    {
        double[] centre = [.. Enumerable.Range(0, p).Select(j => centres.Zip(weights, (own, weight) => weight * own[j]).Sum())];
        foreach ((double[] own, double weight) in centres.Zip(weights))
        {
            Spans.MultiplyAdd(centre, -1, own, own);
            TinyMatrix.AddCrossProduct(own, own, 1, weight, covariance);
        }

        double Moment(double power) => model.Decay > power
            ? Spans.Dot(weights, Array.ConvertAll(nodes, t => Math.Exp(power * t)))
            : double.NaN;
        run.Coefficients = Coefficient.Of(
            model.Basis, centre, model.HasInfiniteVariance ? [.. covariance.Select(_ => double.NaN)] : covariance, model.Covariates);
        (run.Parameters["area_sd"], run.Parameters["area_variance"]) = (Moment(0.5), Moment(1));
        run.Convergence = new Convergence(true, evaluations, false);
    }

    /// <summary>
    /// Independent draws, for the posterior predictive p-value. Between two nodes the log density of t is taken as linear.
    /// </summary>
    private void Draw(Estimation run, bool keeps)
    {
        (List<double[]> parameters, List<double[]> values, double[] precisions) = ([], [], model.Likelihoods[0].Precisions);
        double[] normals = new double[NormalDraws.BufferLength(areas + p)], coefficients = new double[p], theta = new double[areas],
            gaps = new double[areas];
        double[] cells =
            [.. logs.Zip(logs.Skip(1), (a, b) => Math.Abs(b - a) < 1e-9 ? Math.Exp(a) : (Math.Exp(b) - Math.Exp(a)) / (b - a))];
        (double total, double chance, int sampled) = (cells.Sum(), 0, precisions.Count(precision => precision > 0));
        for (int draw = 0; draw < (keeps ? KeptDraws : FitDraws); draw++)
        {
            (double left, int cell) = (total * new RandomStream(run.Options.Seed, StreamPurpose.ChainSteps, draw).NextUniform(), 0);
            for (; cell < cells.Length - 1 && left > cells[cell]; cell++)
            {
                left -= cells[cell];
            }

            (double rise, double share) = (logs[cell + 1] - logs[cell], Math.Min(1, left / cells[cell]));
            share = Math.Abs(rise) < 1e-9 ? share : Math.Log(1 + (share * (Math.Exp(rise) - 1))) / rise;
            double variance = Math.Exp(double.Lerp(nodes[cell], nodes[cell + 1], share));
            NormalDraws.Fill(run.Options.Seed, StreamPurpose.ChainNormals, draw, normals);
            _ = regression.Fit(variances, y, variance);
            regression.Coefficients(normals.AsSpan(areas), coefficients);
            regression.Predict(coefficients, theta);
            ChainMoves.Expand(theta, variance, y, precisions, normals, theta);
            Spans.MultiplyAdd(theta, -1, y, gaps);
            chance += draw < FitDraws ? SpecialFunctions.GammaUpperRegularized(sampled / 2.0, Spans.Dot(gaps, gaps, precisions) / 2) : 0;
            if (keeps)
            {
                parameters.Add([.. coefficients, Math.Sqrt(variance)]);
                model.Basis.ToOriginal(coefficients, parameters[^1].AsSpan(0, p));
                values.Add([.. theta]);
            }
        }

        run.Parameters["posterior_predictive_p"] = chance / FitDraws;
        run.Draws = keeps ? new PosteriorDraws(1, model.ParameterNames, [.. parameters], [.. values]) : null;
    }
}
