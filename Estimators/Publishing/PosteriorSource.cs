namespace SaeFast.Estimators;

/// <summary>A distribution of all areas' true values together.</summary>
/// <param name="Marginals">Each one's own.</param>
/// <param name="Covariance">How they are correlated.</param>
/// <param name="IsNormal">Whether it is normal, so that intervals are centred on the estimates.</param>
internal sealed record TrueValues(Marginals Marginals, ErrorCovariance Covariance, bool IsNormal);

/// <summary>The model of the true values that an estimator is measured against. It is fitted only if something needs it.</summary>
/// <param name="make">Fits it, if the sample allows that.</param>
/// <param name="scale">Its scale.</param>
internal sealed class PosteriorSource(Func<AreaPosterior?> make, ModelScale scale = default)
{
    private readonly Lazy<AreaPosterior?> posterior = new(make);

    /// <summary>For an estimator whose data no such model describes.</summary>
    public static PosteriorSource None { get; } = new(() => null);

    /// <summary>The Fay-Herriot model of a run's data on a scale.</summary>
    public static PosteriorSource Of(Estimation run, Transform transform) => new(
        () => transform == Transform.None
            ? run.Data.Posterior
            : run.Data.PosteriorOf(ModelScale.Fit(new(run.Data, run.Options, run.Work.Quiet), transform), transform),
        new(transform, run.AreProportions));

    /// <summary>Whether the estimator's intervals come from it.</summary>
    public bool GivesIntervals { get; private set; }

    /// <summary>Gives a run the intervals about some centres on the model's scale: by default, about the posterior's own means.</summary>
    /// <returns>The posterior. Null if there is none, and the run then gets no intervals from it.</returns>
    public AreaPosterior? WriteIntervals(Estimation run, double[]? centres = null)
    {
        if (posterior.Value is AreaPosterior own)
        {
            (run.Intervals, GivesIntervals) = (scale.Undo(run, own.About(centres ?? own.Means, run.Options.Level)), true);
        }

        return posterior.Value;
    }

    /// <summary>The true values. Null if the model cannot be fitted.</summary>
    /// <param name="panel">The periods, if the model has to link them.</param>
    public TrueValues? Values(Panel? panel = null)
    {
        try
        {
            return (panel is null ? posterior.Value : posterior.Value?.Linking(panel)) is AreaPosterior own
                ? new(Marginals.Of(own.Means, own.Variances, scale), own.Covariance, scale.IsLinear)
                : null;
        }
        catch (EstimationException)
        {
            // The estimator itself can do with less.
            return null;
        }
    }
}
