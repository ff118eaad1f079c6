namespace SaeFast.Estimators;

/// <summary>One of the methods that a <see cref="CrossValidation"/> compares, with its data.</summary>
public sealed class Candidate
{
    /// <summary>Pairs an estimator with its data.</summary>
    /// <param name="name">What the results call it.</param>
    /// <param name="estimator">The estimator.</param>
    /// <param name="data">Its data. Candidates may differ in their covariates, but not in their areas, answers or target.</param>
    public Candidate(string name, Estimator estimator, AreaData data)
    {
        ArgumentNullException.ThrowIfNull(name);
        ArgumentNullException.ThrowIfNull(estimator);
        ArgumentNullException.ThrowIfNull(data);
        (Name, Estimator, Data) = (name, estimator, data);
    }

    /// <summary>Its <see cref="EstimateOptions.Ensemble"/>, which is part of the method.</summary>
    public Ensemble? Ensemble { get; init; }

    internal string Name { get; }

    internal Estimator Estimator { get; }

    internal AreaData Data { get; }

    /// <summary>
    /// Chooses its covariates, which is part of the method and so is done again in every fit.
    /// </summary>
    internal Func<AreaData, AreaData> Select { get; init; } = data => data;

    internal double[] Estimate(EstimateOptions options, CancellationToken cancellation) =>
        [.. Estimator.Estimate(Select(Data), options with { Ensemble = Ensemble }, null, cancellation).Estimates];
}
