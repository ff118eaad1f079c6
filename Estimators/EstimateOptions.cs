namespace SaeFast.Estimators;

/// <summary>How mean squared errors are found.</summary>
public enum MseMethod
{
    /// <summary>By formula.</summary>
    Analytic,

    /// <summary>From replicates: of the design for direct and composite estimators, and of the fitted model for Fay-Herriot.</summary>
    Bootstrap,

    /// <summary>By leaving out one area at a time, for <see cref="FayHerriot"/>. Any other estimator takes its default.</summary>
    Jackknife,

    /// <summary>Not at all.</summary>
    None,
}

/// <summary>How a survey that has no replicate weights of its own is resampled.</summary>
public enum BootstrapScheme
{
    /// <summary>Rao, Wu and Yue's rescaled bootstrap of PSUs within strata, for any design.</summary>
    RaoWuYue,

    /// <summary>Booth, Butler and Hall's pseudo-population, for a simple random sample without replacement.</summary>
    BoothButlerHall,
}

/// <summary>Settings that every estimator shares.</summary>
public sealed record EstimateOptions
{
    /// <summary>How errors are found. Null, the default, takes a formula where the estimator has one.</summary>
    public MseMethod? Mse { get; init => field = value is null ? null : Guard.Defined(value.Value); }

    /// <summary>The number of bootstrap replicates, at least 2. A survey's own replicate weights are used as they are.</summary>
    public int Replicates { get; init => field = Guard.That(value >= 2, value, "at least 2"); } = 500;

    /// <summary>How the design is resampled.</summary>
    public BootstrapScheme Bootstrap { get; init => field = Guard.Defined(value); }

    /// <summary>The intervals' level, between 0 and 1.</summary>
    public double Level { get; init => field = Guard.That(value is > 0 and < 1, value, "between 0 and 1"); } = 0.95;

    /// <summary>What the estimates are moved to add up to. Null, the default, leaves them as they are.</summary>
    public Benchmark? Benchmark { get; init; }

    /// <summary>
    /// How an area-level model's estimates are corrected for overshrinkage, before any benchmark: <see cref="Ensemble.Stretch"/> or
    /// <see cref="Ensemble.Quantiles"/>. Null, the default, leaves them as they are.
    /// </summary>
    public Ensemble? Ensemble
    {
        get;
        init => field = Guard.That(
            value is null or Estimators.Ensemble.Stretch or Estimators.Ensemble.Quantiles, value, "Stretch or Quantiles");
    }

    /// <summary>The levels above the areas that are estimated from the same fit, as <see cref="AreaEstimates.Groups"/>.</summary>
    public IReadOnlyList<AreaGroups> Groups
    {
        get;
        init => field = Guard.That(value?.All(level => level is not null) == true, value, "a list of levels") is [_, ..] ? [.. value!] : [];
    } = [];

    /// <summary>Whether the results have <see cref="AreaEstimates.Ranks"/>.</summary>
    public bool RanksAreas { get; init; }

    /// <summary>The value, on the results' scale, for <see cref="AreaEstimates.Exceedances"/>. Null, the default, gives none.</summary>
    public double? Threshold { get; init => field = Guard.That(Guard.IsNumber(value ?? 0), value, "a number"); }

    /// <summary>The seed of all random draws.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>The most threads to use. No result depends on it.</summary>
    public int Threads { get; init => field = Guard.That(value >= 1, value, "at least 1"); } = Environment.ProcessorCount;

    /// <summary>
    /// In a study nothing is resampled unless <see cref="Mse"/> asks for it, and unit-level coefficients are not reported.
    /// </summary>
    internal bool InStudy { get; init; }
}
