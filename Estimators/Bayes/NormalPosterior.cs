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
        regression = new CollapsedRegression([.. model.Basis.Columns], p, model.Priors[0], p, []);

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
        (double[] means, double[] inverses) = (new double[checked(areas * count)], new double[areas * count]);
        (double[] centres, double[] spreads) = (new double[areas], new double[areas]);
        (MixtureMoments values, MixtureMoments coefficients) = (new(areas), new(p));
        (double[] beta, double[] ofBeta, double[] diagonal) = (new double[p], new double[p * p], new double[p]);
        WeightedRegression helper = new(model.Basis);
        Array.Clear(run.Weights);
        for (int node = 0; node < count; node++)
        {
            run.Work.Cancellation.ThrowIfCancellationRequested();
            double variance = Math.Exp(nodes[node]);
            _ = regression.Fit(variances, y, variance);
            double[] covariance = regression.Covariance();
            regression.Predict(regression.Centre, centres);
            helper.QuadraticForms(covariance, spreads);
            for (int i = 0; i < areas; i++)
            {
                // From x′β̂ and x′Qx to the posterior mean and variance, with rest = 1 − γ.
                double rest = 1 / (1 + (variance / variances[i]));
                centres[i] += (1 - rest) * (y[i] - centres[i]);
                spreads[i] = (rest * variance) + (rest * rest * spreads[i]);
                means[(i * count) + node] = centres[i];
                inverses[(i * count) + node] = 1 / Math.Sqrt(spreads[i]);
                run.Weights[i] += weights[node] * (1 - rest);
            }

            values.Add(weights[node], centres, spreads);
            model.Basis.ToOriginal(regression.Centre, beta);
            model.Basis.CovarianceToOriginal(covariance, ofBeta);
            for (int j = 0; j < p; j++)
            {
                diagonal[j] = ofBeta[(j * p) + j];
            }

            coefficients.Add(weights[node], beta, diagonal);
        }

        values.Means.CopyTo(run.Estimates, 0);
        values.Variances.CopyTo(run.Mse, 0);
        run.Intervals = Intervals(run, means, inverses);
        run.Covariance = run.NeedsCovariance ? Covariance().WidenedTo(run.Mse) : null;
        Describe(run, coefficients);
        Draw(run, keepsDraws);
    }

    /// <summary>From each area's means and inverse standard deviations at the nodes.</summary>
    private (double[] Lower, double[] Upper) Intervals(Estimation run, double[] means, double[] inverses)
    {
        (double[] lower, double[] upper) = (new double[areas], new double[areas]);
        double chance = (1 + run.Options.Level) / 2;
        double z = Normal.InvCDF(0, 1, chance);
        run.Work.Quiet.Run(areas, i =>
        {
            ReadOnlySpan<double> scales = inverses.AsSpan(i * nodes.Length, nodes.Length);
            NormalMixture mixture = new(weights, means.AsSpan(i * nodes.Length, nodes.Length), scales);
            double scale = Math.Min(Math.Sqrt(run.Mse[i]), 100 / Spans.Dot(weights, scales));
            lower[i] = mixture.Quantile(1 - chance, run.Estimates[i] - (z * scale), scale);
            upper[i] = mixture.Quantile(chance, run.Estimates[i] + (z * scale), scale);
        });
        return (lower, upper);
    }

    /// <summary>The posterior covariance given the likeliest A.</summary>
    private ErrorCovariance Covariance()
    {
        double variance = Math.Exp(nodes[Array.IndexOf(weights, weights.Max())]);
        _ = regression.Fit(variances, y, variance);
        return CoefficientCovariance.OfIndependentEffects(model.Basis, regression.Covariance(), variances, variance);
    }

    private double LogDensity(double t)
    {
        evaluations++;
        return regression.Fit(variances, y, Math.Exp(t)) + model.Prior.LogDensity(Math.Exp(t)) is double log && double.IsFinite(log)
            ? log
            : -1e300;
    }

    private void Describe(Estimation run, MixtureMoments coefficients)
    {
        double Moment(double power) => model.Decay > power
            ? Spans.Dot(weights, Array.ConvertAll(nodes, t => Math.Exp(power * t)))
            : double.NaN;
        run.Coefficients = model.CoefficientsOf(coefficients);
        (run.Parameters["area_sd"], run.Parameters["area_variance"]) = (Moment(0.5), Moment(1));
        run.Convergence = new Convergence(true, evaluations, false);
    }

    /// <summary>Independent draws, which also give the posterior predictive p-value.</summary>
    private void Draw(Estimation run, bool keeps)
    {
        (List<double[]> parameters, List<double[]> values) = ([], []);
        double[] normals = new double[NormalDraws.BufferLength(areas + p)];
        (double[] coefficients, double[] theta, double[] gaps) = (new double[p], new double[areas], new double[areas]);
        double[] precisions = model.Likelihoods[0].Precisions;
        int sampled = precisions.Count(precision => precision > 0);
        LogLinearDensity density = new(logs);
        double chance = 0;
        for (int draw = 0; draw < (keeps ? KeptDraws : FitDraws); draw++)
        {
            // A, then β given A, then θ given both.
            RandomStream stream = new(run.Options.Seed, StreamPurpose.ChainSteps, draw);
            (int node, double share) = density.Quantile(stream.NextUniform());
            double variance = Math.Exp(double.Lerp(nodes[node], nodes[node + 1], share));
            NormalDraws.Fill(run.Options.Seed, StreamPurpose.ChainNormals, draw, normals);
            _ = regression.Fit(variances, y, variance);
            regression.Coefficients(normals.AsSpan(areas), coefficients);
            regression.Predict(coefficients, theta);
            ChainMoves.Expand(theta, variance, y, precisions, normals, theta);

            Spans.MultiplyAdd(theta, -1, y, gaps);
            chance += draw < FitDraws ? PredictiveCheck.OfNormalData(Spans.Dot(gaps, gaps, precisions), sampled) : 0;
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
