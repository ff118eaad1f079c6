using static SaeFast.Kernel.TinyMatrix;

namespace SaeFast.Estimators;

/// <summary>One outcome of a joint fit. Its best predictor is that row of Xβ + GW(y − Xβ).</summary>
/// <param name="fit">The fit.</param>
/// <param name="outcome">The outcome's index.</param>
/// <param name="names">What the parameters call each outcome.</param>
/// <param name="source">In a workspace, the sample's own fit.</param>
internal sealed class JointModel(JointLikelihood fit, int outcome, string[] names, JointLikelihood? source = null) : AreaModel
{
    private readonly int r = names.Length;
    private readonly double scale = fit.Data.Scales[outcome];
    private double[][]? errorRoots;
    private Resample drawn;

    public override SyntheticFit Start => fit.Data.Starts[outcome];

    public override int Count => fit.Weights.Length;

    public override int PartCount => fit.Data.Sampled.Length;

    /// <summary>The outcome's row of G.</summary>
    private ReadOnlySpan<double> Own => fit.Covariance.AsSpan(outcome * r, r);

    public override FittedModel NewWorkspace(Work work) =>
        new JointModel(new(fit.Data, fit.VarianceFit, work), outcome, names, fit) { FixedOnly = FixedOnly };

    public override void Predict(double[] estimates, double[]? moments = null)
    {
        (double[] residuals, double[] gamma) = (new double[r], new double[r]);
        for (int i = 0; i < Count; i++)
        {
            fit.Means(i, residuals);
            double mean = residuals[outcome];
            Spans.MultiplyAdd(residuals, -1, fit.Answers[i], residuals);
            Shares(i, gamma);
            estimates[i] = Start.Values[i] + (scale * (mean + Spans.Dot(gamma, residuals)));
            moments?[i] = scale * scale * Math.Max(0, Own[outcome] - Spans.Dot(gamma, Own));
        }
    }

    public override void Draw(long seed, int replicate, double[] truth)
    {
        if (errorRoots is null)
        {
            errorRoots = Array.ConvertAll(fit.Data.Sampling, double[] (psi) => [.. psi]);
            Array.ForEach(errorRoots, root => Factor(root, new double[r]));
            fit.Answers = Array.ConvertAll(errorRoots, _ => new double[r]);
        }

        drawn = new(seed, replicate);
        double[] normals = new double[NormalDraws.BufferLength(2 * r * Count)];
        NormalDraws.Fill(seed, StreamPurpose.ParametricBootstrap, replicate, normals);
        for (int i = 0; i < Count; i++)
        {
            double[] y = fit.Answers[i];
            source!.Means(i, y);
            AddProduct(source.Root, normals.AsSpan(2 * r * i, r), r, 1, y);
            truth[i] = Start.Values[i] + (scale * y[outcome]);
            AddProduct(errorRoots[i], normals.AsSpan((2 * r * i) + r, r), r, 1, y);
        }
    }

    public override bool Refit() => fit.Refit(source!, drawn);

    public override bool RefitWithout(int part) => fit.Refit(source!, new(0, 0, fit.Data.Sampled[part]));

    public override double[] AnalyticErrors(Estimation run) =>
        [.. Enumerable.Range(0, Count).Select(i => scale * scale * fit.Errors.Mse(i, outcome, FixedOnly))];

    protected override void Describe(Estimation run)
    {
        double[] gamma = new double[r];
        for (int i = 0; i < Count; i++)
        {
            Shares(i, gamma);
            run.Weights[i] = gamma[outcome];
        }

        run.Coefficients = [.. names.SelectMany((_, k) => CoefficientsOf(k, run.Data.Areas.Covariates))];
        for (int k = 0; k < r; k++)
        {
            for (int l = 0; l <= k; l++)
            {
                string name = k == l ? $"variance[{names[k]}]" : $"covariance[{names[l]}, {names[k]}]";
                run.Parameters[name] = fit.Covariance[(k * r) + l] * fit.Data.Scales[k] * fit.Data.Scales[l];
            }
        }

        int parameters = fit.Beta.Length + AreaBlock.ParameterCount(r);
        run.Parameters[FayHerriotFit.LogLikelihoodName] = fit.LogLikelihood;
        run.Parameters["aic"] = fit.FullDeviance + (2 * parameters);
        run.Parameters["bic"] = fit.FullDeviance + (Math.Log(fit.Data.Starts.Sum(start => start.SampledCount)) * parameters);
        run.Convergence = fit.Convergence;
        if (fit.Convergence.OnBoundary)
        {
            run.Warn(Problem.SingularEffects,
                "The area effects' covariance is on its boundary: a variance is estimated at zero, or a correlation at 1 or -1.");
        }

        if (!fit.Convergence.Converged)
        {
            run.Warn(Problem.NotConverged, "The search for the area effects' covariance did not converge.");
        }
    }

    /// <summary>The outcome's own posterior holds whatever the correlations are, which rare outcomes hardly determine.</summary>
    protected override AreaPosterior Posterior(Estimation run, Transform transform) => run.Data.PosteriorOf(Start, transform);

    protected override bool HasNormalIntervals(Estimation run) => true;

    /// <summary>The estimate takes of each outcome's regression what it does not take of that one's residual.</summary>
    protected override ErrorCovariance Covariance(double[]? mse)
    {
        (OrthogonalBasis basis, double[] gamma, double[] known) = (fit.Data.Basis, new double[r], new double[Count]);
        double[][] columns = Array.ConvertAll(fit.Beta, _ => new double[Count]);
        for (int i = 0; i < Count; i++)
        {
            Shares(i, gamma);
            for (int at = 0; at < columns.Length; at++)
            {
                (int k, int j) = Math.DivRem(at, basis.ColumnCount);
                columns[at][i] = scale * ((k == outcome ? 1 : 0) - gamma[k]) * basis.Column(j)[i];
            }
        }

        CoefficientCovariance ofBeta = new(columns, fit.Inverse);
        Predict(new double[Count], known);
        Spans.MultiplyAdd(ofBeta.Variances, 1, known, known);
        return ofBeta.WidenedTo(mse ?? known);
    }

    /// <summary>Writes the outcome's row of GW: what it takes of each of the area's residuals.</summary>
    private void Shares(int area, double[] gamma) => Product(fit.Weights[area], FixedOnly ? new double[r] : Own, r, gamma);

    /// <summary>The joint fit is of the first regression's residuals, so its β adds to that one's.</summary>
    private IEnumerable<Coefficient> CoefficientsOf(int k, Covariates covariates)
    {
        (int p, double unit) = (covariates.Names.Length, fit.Data.Scales[k]);
        (double[] beta, double[] covariance) = (new double[p], new double[p * p]);
        Spans.Scale(fit.Beta.AsSpan(k * p, p), unit, beta);
        for (int j = 0; j < p; j++)
        {
            int row = (k * p) + j;
            Spans.Scale(fit.Inverse.AsSpan((row * r * p) + (k * p), p), unit * unit, covariance.AsSpan(j * p, p));
        }

        return Coefficient.Of(fit.Data.Starts[k].Regression, covariates).Zip(
            Coefficient.Of(fit.Data.Basis, beta, covariance, covariates),
            (first, rest) => new Coefficient($"{names[k]}:{first.Name}", first.Estimate + rest.Estimate, rest.StandardError));
    }
}
