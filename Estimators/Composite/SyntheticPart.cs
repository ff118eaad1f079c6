namespace SaeFast.Estimators;

/// <summary>A composite's synthetic estimates S, in place of its own regression. Čiginas (2021) allows any.</summary>
public abstract class SyntheticPart
{
    private protected SyntheticPart()
    {
    }

    /// <summary>Whether S rests on the same sample as the direct estimates, so that only replicates can give its errors.</summary>
    internal abstract bool SharesSample { get; }

    /// <summary>Estimates from elsewhere, such as a register or an earlier survey. They count as independent of the direct ones.</summary>
    /// <param name="estimates">One for each area, on the results' scale.</param>
    /// <param name="variances">Their sampling variances. Without them they have none, as the figures of a register.</param>
    public static SyntheticPart Given(IReadOnlyList<double> estimates, IReadOnlyList<double>? variances = null) =>
        new GivenSynthetic(estimates, variances);

    /// <summary>Another estimator's results on the same survey. It is run again on every design replicate.</summary>
    /// <param name="estimator">
    /// <see cref="Synthetic"/>, <see cref="LogisticSynthetic"/>, <see cref="FayHerriot"/>, or a unit-level estimator of means that has
    /// design replicates or is <see cref="Eblup"/>.
    /// </param>
    public static SyntheticPart Of(Estimator estimator) => new EstimatedSynthetic(estimator);

    /// <summary>H, ψ and S in a run.</summary>
    /// <param name="run">The run.</param>
    /// <param name="needsVariances">Whether the variances of S are used.</param>
    internal abstract SyntheticFit Fit(Estimation run, bool needsVariances);

    /// <summary>The regression whose residuals show how well S fits, if there is one.</summary>
    internal virtual SyntheticFit? CheckedModel(Estimation run) => null;

    /// <summary>The data with the covariates that a stepwise search keeps for it.</summary>
    internal virtual AreaData Select(AreaData data, InformationCriterion criterion, Transform scale, Work work) => data;

    /// <summary>The direct estimates with their smoothed variances, whatever the covariates.</summary>
    private protected static SyntheticFit Direct(AreaData data) => data.With(Covariates.InterceptOnly(data.Areas.Count)).Synthetic;
}

/// <summary>What is known of synthetic estimates that are no regression of the direct ones.</summary>
/// <param name="Values">S.</param>
/// <param name="Variances">g.</param>
/// <param name="Covariances">Their covariances with H.</param>
/// <param name="Posterior">The model of the true values that gives the intervals.</param>
internal sealed record OutsideEstimates(double[] Values, double[] Variances, double[] Covariances, PosteriorSource Posterior)
{
    /// <summary>The replicates, each with its own S. Null if S is the same in all.</summary>
    public DesignReplicates? Replicates { get; init; }
}
