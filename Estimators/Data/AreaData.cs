namespace SaeFast.Estimators;

/// <summary>What is estimated in each area.</summary>
public enum Target
{
    /// <summary>The mean. That of answers which are all 0 or 1 is a proportion.</summary>
    Mean,

    /// <summary>The total: the mean times the area's size.</summary>
    Total,
}

/// <summary>One variable in a set of areas: the input of every estimator.</summary>
/// <remarks>What estimators share, such as smoothed variances and bootstrap replicates, is computed once and kept here.</remarks>
public sealed class AreaData
{
    private readonly Lazy<SyntheticFit> synthetic;
    private readonly Lazy<AreaPosterior> posterior;
    private readonly Lock gate = new();
    private Dictionary<AreaGroups, AreaData> grouped = [];

    // The areas and the survey before a subpopulation's sizes were settled.
    private (Areas Areas, Survey Survey)? given;
    private (EstimateOptions Options, DesignReplicates Replicates)? drawn;
    private ((InformationCriterion, Transform) Key, AreaData Data)? selected;

    /// <summary>Data from the units of a survey.</summary>
    /// <param name="areas">The areas.</param>
    /// <param name="survey">The units' design, areas and answers.</param>
    /// <param name="smoothing">How the direct variances are smoothed for area-level estimators.</param>
    /// <param name="target">Whether results are means or totals.</param>
    public AreaData(Areas areas, Survey survey, Smoothing smoothing = Smoothing.Pooled, Target target = Target.Mean)
        : this(Subpopulation.Resolve(areas, survey, target), smoothing, target) => given = (areas, survey);

    /// <summary>Data from direct estimates that were made elsewhere.</summary>
    /// <param name="areas">The areas.</param>
    /// <param name="direct">The direct estimates, in the areas' order.</param>
    /// <param name="smoothing">How the direct variances are smoothed for area-level estimators.</param>
    /// <param name="target">What the direct estimates already are. The results are the same thing.</param>
    public AreaData(Areas areas, DirectEstimates direct, Smoothing smoothing = Smoothing.None, Target target = Target.Mean)
    {
        ArgumentNullException.ThrowIfNull(areas);
        ArgumentNullException.ThrowIfNull(direct);
        ArgumentOutOfRangeException.ThrowIfNotEqual(direct.Values.Length, areas.Count);
        (Areas, Direct, Smoothing, Target) =
            (areas, direct, Guard.Defined(smoothing, nameof(smoothing)), Guard.Defined(target, nameof(target)));
        synthetic = new Lazy<SyntheticFit>(() => SyntheticFit.Of(this));
        posterior = new Lazy<AreaPosterior>(() => PosteriorOf(Synthetic));
        if (direct.SampledCount == 0)
        {
            throw new EstimationException(Problem.NoSample, "No area has a direct estimate.");
        }

        for (int i = 0; areas.Sizes is not null && i < direct.SampleSizes?.Length; i++)
        {
            if (direct.SampleSizes[i] > areas.Sizes[i])
            {
                string message = Invariant(
                    $"The sample of {areas.Describe(i)} has {direct.SampleSizes[i]} units, more than its size of {areas.Sizes[i]}.");
                throw new EstimationException(areas.GivenBases is null ? Problem.BadSize : Problem.BadSubpopulationSize, message)
                { Area = i };
            }
        }
    }

    private AreaData((Areas Areas, Survey Survey) own, Smoothing smoothing, Target target)
        : this(own.Areas, new AreaSamples(own.Survey, own.Areas), smoothing, target)
    {
    }

    private AreaData(Areas areas, AreaSamples samples, Smoothing smoothing, Target target)
        : this(areas, samples.Direct, smoothing, target) => Samples = samples;

    /// <summary>What a joint model's parameters call this variable.</summary>
    public string? Name { get; init; }

    /// <summary>The sampled units' own covariates, which unit-level estimators need.</summary>
    public UnitCovariates? Units
    {
        get;
        init => field = Guard.That(value?.Fits(this) != false, value, "covariates of the survey's units and of these areas");
    }

    /// <summary>Each area's direct variance over that of a simple random sample of its n units. NaN where it is not known.</summary>
    public ImmutableArray<double> DesignEffects => field = field.IsDefault ? [.. DesignEffect.Of(this)] : field;

    /// <summary>Each area's n over its design effect, or the effective size that was given.</summary>
    public ImmutableArray<double> EffectiveSampleSizes =>
        [.. Direct.EffectiveSizes ?? DesignEffects.Select((effect, i) => effect > 0 ? SampleSizeOf(i) / effect : double.NaN)];

    internal Areas Areas { get; }

    internal DirectEstimates Direct { get; }

    internal Smoothing Smoothing { get; }

    internal Target Target { get; }

    /// <summary>The survey by area. Null if only direct estimates were given.</summary>
    internal AreaSamples? Samples { get; private init; }

    /// <summary>Whether the variances come from a table and are taken as they stand.</summary>
    internal bool HasGivenVariances => Samples is null && Smoothing == Smoothing.None && Direct.EffectiveSizes is null;

    /// <summary>Whether the areas' sizes and those of their samples are known.</summary>
    internal bool KnowsSizes => Areas.Sizes is not null && Direct.SampleSizes is not null;

    /// <summary>The smoothed variances and the regression on the whole sample.</summary>
    internal SyntheticFit Synthetic => synthetic.Value;

    /// <summary>What area-level estimators take their intervals from.</summary>
    internal AreaPosterior Posterior => posterior.Value;

    /// <summary>
    /// The same data with the area covariates that a stepwise search keeps. It compares Fay-Herriot fits by maximum likelihood.
    /// </summary>
    /// <param name="criterion">What the search minimises.</param>
    /// <param name="transform">The scale of those fits.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public AreaData SelectCovariates(
        InformationCriterion criterion, Transform transform = Transform.None, CancellationToken cancellationToken = default)
    {
        Guard.Defined(criterion, nameof(criterion));
        Guard.Defined(transform, nameof(transform));
        lock (gate)
        {
            if (selected is null || selected.Value.Key != (criterion, transform))
            {
                Estimation scratch = new(this, new EstimateOptions(), new Work(1, null, cancellationToken));
                selected = ((criterion, transform), With(Stepwise.Select(scratch, criterion, transform)));
            }

            return selected.Value.Data;
        }
    }

    /// <summary>The same data with other area covariates.</summary>
    internal AreaData With(Covariates covariates) => Samples is null
        ? new(Areas.With(covariates), Direct, Smoothing, Target) { Name = Name }
        : new(Areas.With(covariates), Samples, Smoothing, Target) { Name = Name, Units = Units, given = given, grouped = grouped };

    /// <summary>The same data with a replicate's direct estimates. Their variances stay as they are.</summary>
    internal AreaData With(double[] direct) =>
        new(Areas, Direct.With(direct), Smoothing, Target) { Name = Name, Samples = Samples, Units = Units };

    /// <summary>The survey's data with some groups for its areas.</summary>
    internal AreaData Grouped(AreaGroups groups)
    {
        lock (grouped)
        {
            (Areas areas, Survey survey) = given!.Value;
            return grouped[groups] = grouped.GetValueOrDefault(groups)
                ?? new(groups.AsAreas(areas), survey.Grouped(groups, areas), Smoothing.None, Target) { Name = Name };
        }
    }

    /// <summary>The number of an area's units with an answer, also where they are too few for the target. NaN if unknown.</summary>
    internal double SampleSizeOf(int area) =>
        Samples?.Survey.Counts?.ElementAtOrDefault(area) ?? Direct.SampleSizes?[area] ?? double.NaN;

    /// <summary>Covariate means explain an unknown share of the units' own variance, which is taken to be half.</summary>
    internal AreaPosterior PosteriorOf(SyntheticFit fit, Transform transform = Transform.None, EffectModelOf? effects = null) =>
        AreaPosterior.Of(this, Samples, fit, Areas.Covariates.Names is [Covariates.Intercept] ? 1 : 0.5, transform, effects);

    internal AreaSamples RequireSamples(string purpose) =>
        Samples ?? throw new EstimationException(Problem.NeedsSurvey, $"{purpose} needs the sampled units, not only direct estimates.");

    internal UnitCovariates RequireUnits(string purpose) => RequireSamples(purpose).Survey.Whole is not null
        ? throw new EstimationException(
            Problem.BadModel, $"{purpose} predicts the answers of all units in an area, so it cannot give a subpopulation or a ratio.")
        : Units ?? throw new EstimationException(Problem.NeedsSurvey, $"{purpose} needs the sampled units' covariates.");

    internal DesignReplicates Replicates(EstimateOptions options, Work work)
    {
        AreaSamples samples = RequireSamples("A design bootstrap");
        if (samples.Given is not null)
        {
            return samples.Given;
        }

        lock (gate)
        {
            options = new EstimateOptions { Replicates = options.Replicates, Bootstrap = options.Bootstrap, Seed = options.Seed };
            if (drawn?.Options != options)
            {
                drawn = (options, new DesignReplicates(this, samples, options, work));
            }

            return drawn.Value.Replicates;
        }
    }
}
