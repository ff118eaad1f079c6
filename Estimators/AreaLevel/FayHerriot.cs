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

    private protected override AreaEstimates Compute(Estimation run)
    {
        SyntheticFit start = run.Data.Synthetic;
        if (VarianceFit == VarianceFit.Adjusted)
        {
            RequireAreasForAdjustedFit(start, Problem.TooFewAreasForAdjustedFit, "The adjusted fit");
        }

        AreaVarianceSearch search = new(start, VarianceFit);
        (double variance, bool converged, int evaluations) = search.Find(start.Response);
        (double[] estimates, double[] shares, double[] weights) = (run.Estimates, run.Weights, search.Weights);
        search.Regression.Predict(estimates);
        for (int i = 0; i < estimates.Length; i++)
        {
            shares[i] = variance * weights[i];
            estimates[i] += shares[i] * search.Residuals[i];
        }

        run.Parameters[FayHerriotFit.AreaVarianceName] = variance;
        run.Parameters[FayHerriotFit.LogLikelihoodName] = search.LogLikelihood();
        run.Coefficients = Coefficient.Of(search.Regression, run.Data.Areas.Covariates);
        run.Convergence = new Convergence(converged, evaluations, variance == 0);
        start.DescribeSmoothing(run);
        if (variance == 0)
        {
            run.Warn(Problem.ZeroAreaVariance,
                "The area variance was estimated at zero, so no area's own data get any weight and the errors may be too small.");
        }

        if (!converged)
        {
            run.Warn(Problem.NotConverged, "The search for the area variance did not converge.");
        }

        if (run.MseMethod == MseMethod.Analytic)
        {
            AnalyticMse(run, search, variance);
        }
        else if (run.MseMethod == MseMethod.Bootstrap)
        {
            ParametricBootstrap.Mse(run, VarianceFit, variance);
        }

        run.DropNegativeMse();
        return new FayHerriotFit(run);
    }

    /// <summary>γψ + (1 − γ)²(x′Qx + 2V̄/(A + ψ) − b), with V̄ and b the variance and bias of Â. Unsampled: A + x′Qx.</summary>
    private static void AnalyticMse(Estimation run, AreaVarianceSearch search, double variance)
    {
        (double uncertainty, double bias) = search.Asymptotics(variance);
        (double[] mse, double[] weights, double[] smoothed) = (run.Mse, search.Weights, run.Data.Synthetic.Smoothed);
        search.Regression.QuadraticForms(search.Regression.Inverse, mse);
        for (int i = 0; i < mse.Length; i++)
        {
            double borrowed = smoothed[i] * weights[i];
            mse[i] = weights[i] > 0
                ? (variance * borrowed) + (borrowed * borrowed * (mse[i] + (2 * uncertainty * weights[i]) - bias))
                : variance + mse[i];
        }
    }
}
