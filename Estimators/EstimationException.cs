namespace SaeFast.Estimators;

/// <summary>The data are wrong, or cannot support the estimator. The message says how.</summary>
public sealed class EstimationException : ArgumentException
{
    internal EstimationException(Problem problem, string message)
        : base(message) => Problem = problem;

    /// <summary>The index of the area at fault, if it is one area.</summary>
    public int? Area { get; internal init; }

    /// <summary>The index of the sampled unit at fault, if it is one unit.</summary>
    public int? Unit { get; internal init; }

    internal Problem Problem { get; }

    /// <summary>The index of the covariate or the replicate weight at fault.</summary>
    internal int? Column { get; init; }
}

/// <summary>Something that a user should know of a result.</summary>
internal sealed record Finding(Problem Problem, string Message);

/// <summary>The kinds of refusal and warning, so that a front end can point at the cell and name the remedy in its own terms.</summary>
internal enum Problem
{
    BadWeight,
    BadReplicateWeight,
    BadPopulationPsus,
    BadAnswer,
    BadDirectEstimate,
    BadVariance,
    BadSampleSize,
    BadSize,
    BadCovariate,
    BadSynthetic,
    BadUnitVariance,
    TunedByBootstrap,
    SinglePsu,
    NoSample,
    NeedsSurvey,
    NeedsSizes,
    NeedsSampleSizes,
    NeedsWeights,
    UnusableVariance,
    CannotSmooth,
    TooFewAreas,
    TooFewAreasForModelBias,
    TooFewAreasForAdjustedFit,
    Collinear,
    NotSimpleRandom,
    TooManyReplicates,
    ReplicateWeightsOffScale,
    PooledTotals,
    LowVariances,
    WeightedCounts,
    ZeroDirectVariance,
    ZeroAreaVariance,
    NegativeMse,
    OutsideUnitInterval,
    NotConverged,
    OnBoundary,
    EmptiedAreas,
    FailedReplicates,
    OnePsuBootstrap,
    NothingToResample,
    NeedsRegister,
    BadUnitCovariate,
    BadFamily,
    BadModel,
    BadResponseFlag,
    TooFewUnits,
    Separation,
    SingularEffects,
    InformativeWeights,
    ClusteredResiduals,
    Substitution,
    NoEstimate,
    OnePsuReplicates,
    BadCovariance,
    BadCount,
    BadExposure,
    BadPrior,
    ImproperPosterior,
    BadBenchmark,
    Outlier,
    Influential,
    NotNormal,
    MissingCovariate,
    Curvature,
    VariancesTooSmall,
    VariancesTooLarge,
    PoorFit,
    Disagreement,
    SpatialPattern,
    CorrelationOnBoundary,
    NotPositive,
    WeakParameter,
    NoLogarithm,
    WeightsOffScale,
    BlankAnswers,
    Trend,
    Island,
    ZeroError,
    SmallSampleBias,
    IncomesNotNormal,
    BadTotals,
    TightBounds,
    NegativeWeights,
    NegativeRegressionWeights,
    ReplicatesUnmet,
    NeedsSubpopulationSizes,
    BadSubpopulationSize,
    BadGroup,
    OneSidedWeights,
}
