namespace SaeFast.Estimators;

/// <summary>How the variance A of the area effects is estimated.</summary>
public enum VarianceFit
{
    /// <summary>Restricted maximum likelihood.</summary>
    Reml,

    /// <summary>Maximum likelihood.</summary>
    MaximumLikelihood,

    /// <summary>Fay and Herriot's moment equation.</summary>
    Moment,

    /// <summary>Prasad and Rao's moment formula, from ordinary least squares.</summary>
    PrasadRao,

    /// <summary>Li and Lahiri's maximum of A times the restricted likelihood, which is never zero.</summary>
    Adjusted,
}

/// <summary>
/// The empirical best linear unbiased predictor under Fay and Herriot's model H = x′β + u + e, where the area effect u has
/// variance A and the sampling error e has variance ψ. It is γH + (1 − γ)x′β̂, with γ = A/(A + ψ).
/// </summary>
public sealed class FayHerriot : Estimator
{
    /// <summary>How A is estimated.</summary>
    public VarianceFit VarianceFit { get; init => field = Guard.Defined(value); }

    /// <summary>The scale on which the model holds. The results are always on that of the direct estimates.</summary>
    public Transform Transform { get; init => field = Guard.That(value is >= 0 and <= Transform.Logit, value, "one for direct estimates"); }

    /// <summary>Whether the estimate is x′β̂ alone, without the area's predicted effect.</summary>
    public bool FixedOnly { get; init; }

    private protected override bool HasJackknife => true;

    /// <summary>The same as <see cref="Estimator.Estimate"/>, with the model's own results by name.</summary>
    /// <param name="data">The areas and what was observed in them.</param>
    /// <param name="options">How errors are found. The bootstrap is parametric.</param>
    /// <param name="progress">Told the share of the work that is done, from any thread.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public FayHerriotFit Fit(
        AreaData data, EstimateOptions? options = null, IProgress<double>? progress = null,
        CancellationToken cancellationToken = default) =>
        (FayHerriotFit)Estimate(data, options, progress, cancellationToken);

    /// <summary>With fewer spare areas, A times the restricted likelihood has no maximum.</summary>
    internal static void RequireAreasForAdjustedFit(SyntheticFit start, Problem problem, string purpose)
    {
        int p = start.Regression.Basis.ColumnCount;
        if (start.SampledCount - p <= 2)
        {
            throw new EstimationException(
                problem, Invariant($"{purpose} needs at least {p + 3} sampled areas for {p} coefficients, but has {start.SampledCount}."));
        }
    }

    private protected override SyntheticFit? CheckedModel(Estimation run) => ModelScale.Fit(run, Transform);

    private protected override AreaEstimates Compute(Estimation run)
    {
        SyntheticFit start = ModelScale.Fit(run, Transform, VarianceFit);
        if (VarianceFit == VarianceFit.Adjusted)
        {
            RequireAreasForAdjustedFit(start, Problem.TooFewAreasForAdjustedFit, "The adjusted fit");
        }

        AreaVarianceSearch search = new(start, VarianceFit);
        (double variance, bool converged, int evaluations) = search.Find(start.Response);
        AreaPredictor predictor = new(start, new ModelScale(Transform, run.AreProportions), FixedOnly);
        predictor.Predict(start.Response, search, variance, run.Estimates, new double[run.Estimates.Length]);
        Spans.Scale(search.Weights, FixedOnly ? 0 : variance, run.Weights);
        Describe(run, start, search, variance);
        run.Coefficients = Coefficient.Of(search.Regression, run.Data.Areas.Covariates);
        run.Convergence = new Convergence(converged, evaluations, variance == 0);
        start.Smoother.Describe(run);
        if (variance == 0)
        {
            run.Warn(Problem.ZeroAreaVariance,
                "The area variance was estimated at zero, so no area's own data get any weight and the errors may be too small.");
        }

        if (!converged)
        {
            run.Warn(Problem.NotConverged, "The search for the area variance did not converge.");
        }

        if (Transform != Transform.None && run.MseMethod == MseMethod.Analytic)
        {
            run.UseMse(MseMethod.Jackknife, "There is no formula for a transformed model's errors, so they come from the jackknife.");
        }

        // The intervals do not need the jackknife, so a study that leaves that out still has them.
        if (run.Options.Mse != MseMethod.None && !(Transform == Transform.None && IsSettled(run.Data, search, variance)))
        {
            AreaPosterior posterior = Transform == Transform.None ? run.Data.Posterior : run.Data.PosteriorOf(start, Transform);
            run.Intervals = predictor.Intervals(run, search, variance, posterior);
        }

        if (run.MseMethod == MseMethod.Analytic)
        {
            AnalyticMse(run.Mse, start, search, variance);
        }
        else if (run.MseMethod == MseMethod.Bootstrap)
        {
            ParametricBootstrap.Mse(run, predictor, VarianceFit, search, variance);
        }
        else if (run.MseMethod == MseMethod.Jackknife)
        {
            AreaJackknife.Mse(run, predictor, VarianceFit, search, variance);
        }

        run.DropNegativeMse();
        return new FayHerriotFit(run);
    }

    /// <summary>Whether A is known to a tenth and no area is known to be small, so that the normal interval is the posterior's.</summary>
    private bool IsSettled(AreaData data, AreaVarianceSearch search, double variance) =>
        !FixedOnly && (data.Areas.Sizes is null || data.Direct.SampleSizes is null)
        && variance * variance * Spans.Dot(search.Weights, search.Weights) > 200;

    /// <summary>R² is the share of the variance of the true values, among the sampled areas, that the covariates explain.</summary>
    private static void Describe(Estimation run, SyntheticFit start, AreaVarianceSearch search, double variance)
    {
        (double[] y, double[] residuals, double[] weights) = (start.Response, search.Residuals, search.Weights);
        (double origin, double sum, double squares, int count) = (y[0] - residuals[0], 0, 0, start.SampledCount);
        for (int i = 0; i < y.Length; i++)
        {
            double fitted = weights[i] > 0 ? y[i] - residuals[i] - origin : 0;
            (sum, squares) = (sum + fitted, squares + (fitted * fitted));
        }

        double explained = Math.Max(0, squares - (sum * sum / count)) / (count - 1), logLikelihood = search.LogLikelihood();
        (double deviance, int parameters) = (-2 * search.Unrestricted(logLikelihood), search.Regression.Basis.ColumnCount + 1);
        (run.Parameters[FayHerriotFit.AreaVarianceName], run.Parameters[FayHerriotFit.LogLikelihoodName]) = (variance, logLikelihood);
        (run.Parameters["aic"], run.Parameters["bic"]) = (deviance + (2 * parameters), deviance + (Math.Log(count) * parameters));
        run.Parameters["r_squared"] = parameters == 2 && run.Data.Areas.Covariates.Names[0] == Covariates.Intercept
            ? 0
            : explained / (explained + variance);
    }

    /// <summary>
    /// γψ + (1 − γ)²(x′Qx + 2V̄/(A + ψ) − b), with V̄ and b the variance and bias of Â. For x′β̂ alone: A + (1 − 2γ)x′Qx − b.
    /// </summary>
    private void AnalyticMse(double[] mse, SyntheticFit start, AreaVarianceSearch search, double variance)
    {
        (double uncertainty, double bias) = search.Asymptotics(variance);
        (double[] weights, double[] smoothed) = (search.Weights, start.Smoothed);
        search.Regression.QuadraticForms(search.Regression.Inverse, mse);
        for (int i = 0; i < mse.Length; i++)
        {
            double borrowed = smoothed[i] * weights[i];
            mse[i] = weights[i] > 0 && !FixedOnly
                ? (variance * borrowed) + (borrowed * borrowed * (mse[i] + (2 * uncertainty * weights[i]) - bias))
                : variance - bias + (mse[i] * (1 - (2 * variance * weights[i])));
        }
    }
}
