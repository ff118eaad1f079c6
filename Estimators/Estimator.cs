namespace SaeFast.Estimators;

/// <summary>A way to estimate every area. An estimator is immutable, and can serve any number of data sets and threads.</summary>
public abstract class Estimator
{
    private protected Estimator()
    {
    }

    /// <summary>Whether it gets a total from the weights, and so without the areas' sizes.</summary>
    private protected virtual bool SumsWeights => false;

    private protected virtual bool HasJackknife => false;

    /// <summary>Whether it has a way of its own to stand in for the units that gave no answer.</summary>
    private protected virtual bool EstimatesBlanks => false;

    /// <summary>Estimates every area, with errors and intervals.</summary>
    /// <param name="data">The areas and what was observed in them.</param>
    /// <param name="options">How errors are found. The default is by formula, with 95% intervals.</param>
    /// <param name="progress">Told the share of the work that is done, from any thread.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="EstimationException">The data cannot support this estimator.</exception>
    public AreaEstimates Estimate(
        AreaData data, EstimateOptions? options = null, IProgress<double>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(data);
        cancellationToken.ThrowIfCancellationRequested();
        options ??= new EstimateOptions();
        if (data is { Target: Target.Total, Samples: not null } && !SumsWeights)
        {
            data.Areas.RequireSizes("A total");
        }

        bool substitutes = options.Mse == MseMethod.Jackknife && !HasJackknife;
        Estimation run = new(data, substitutes ? options with { Mse = null } : options, new(options.Threads, progress, cancellationToken));
        if (substitutes)
        {
            run.Warn(Problem.Substitution, "It has no jackknife, so its errors are its default ones.");
        }

        if (!EstimatesBlanks)
        {
            PopulationWeights.WarnOfBlanks(run);
        }

        return Complete(run);
    }

    /// <summary>Checks estimates, and the model behind them.</summary>
    /// <param name="data">The data that gave the estimates.</param>
    /// <param name="estimates">What this estimator made of them.</param>
    /// <param name="options">What else to check them against.</param>
    public Diagnostics Diagnose(AreaData data, AreaEstimates estimates, DiagnosticOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(data);
        ArgumentNullException.ThrowIfNull(estimates);
        ArgumentOutOfRangeException.ThrowIfNotEqual(estimates.Estimates.Length, data.Areas.Count);
        options ??= new();
        try
        {
            return new(data, estimates, CheckedModel(new Estimation(data, new EstimateOptions(), new Work(1))), options);
        }
        catch (EstimationException)
        {
            // The estimator can do with less than the check of its model needs.
            return new(data, estimates, null, options);
        }
    }

    /// <summary>Fills in a run that the caller can look into afterwards.</summary>
    internal AreaEstimates Complete(Estimation run)
    {
        run.Truth = this is CompositeEstimator composite ? () => FittedTruth.Of(composite, run) : null;
        return Compute(run);
    }

    /// <summary>The data with the area covariates that a stepwise search keeps for it.</summary>
    /// <param name="data">The data.</param>
    /// <param name="criterion">What the search minimises.</param>
    /// <param name="scale">The scale of the fits that are compared, unless its model has its own.</param>
    /// <param name="work">Cancellation.</param>
    internal virtual AreaData Select(AreaData data, InformationCriterion criterion, Transform scale, Work work) =>
        data.SelectCovariates(criterion, scale, work.Cancellation);

    private protected abstract AreaEstimates Compute(Estimation run);

    /// <summary>The area-level regression whose residuals show how well its model fits. Null if it has no model.</summary>
    private protected virtual SyntheticFit? CheckedModel(Estimation run) => null;
}
