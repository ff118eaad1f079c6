namespace SaeFast.Simulation;

/// <summary>Gives one estimator's result on a sample, by its place among a study's estimators.</summary>
internal delegate AreaEstimates Trial(int estimator, long seed);

/// <summary>A Monte Carlo study: estimators on many samples from a population whose true values are known.</summary>
public sealed class Study
{
    // Threads take this many runs at a time.
    private const int RunsInPart = 4;

    private readonly SamplingPlan plan;
    private readonly Func<DrawnSample, AreaData> observe;
    private readonly double[] truth;

    /// <summary>Copies the true values.</summary>
    /// <param name="plan">How samples are drawn.</param>
    /// <param name="observe">Gives the data of a sample. Several threads call it at once.</param>
    /// <param name="truth">Each area's true value.</param>
    public Study(SamplingPlan plan, Func<DrawnSample, AreaData> observe, IReadOnlyList<double> truth)
    {
        ArgumentNullException.ThrowIfNull(plan);
        ArgumentNullException.ThrowIfNull(observe);
        (this.plan, this.observe, this.truth) = (plan, observe, [.. truth]);
    }

    /// <summary>
    /// The groups' true values at each level of <see cref="EstimateOptions.Groups"/>, for <see cref="Accuracy.Groups"/>.
    /// </summary>
    public IReadOnlyList<IReadOnlyList<double>> GroupTruths { get; init => field = [.. value.Select(level => level.ToArray())]; } = [];

    /// <summary>Runs every estimator on the same samples. No result depends on the threads.</summary>
    /// <param name="estimators">The estimators.</param>
    /// <param name="runs">The number of samples.</param>
    /// <param name="options">The estimators' errors, and the study's seed and threads.</param>
    /// <param name="progress">Told the share of the work that is done, from any thread.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public ImmutableArray<Accuracy> Run(
        IReadOnlyList<Estimator> estimators, int runs, EstimateOptions? options = null, IProgress<double>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(runs);
        (Estimator[] all, EstimateOptions settings) = ([.. estimators], options ?? new EstimateOptions());
        bool areMatched = GroupTruths.Select(level => level.Count).SequenceEqual(settings.Groups.Select(level => level.Count));
        Guard.That(GroupTruths.Count == 0 || areMatched, options, "those with the groups of GroupTruths", nameof(options));
        StudyTally[] tallies = Array.ConvertAll(all, _ => new StudyTally(truth)
        {
            Levels = [.. GroupTruths.Select(level => new StudyTally([.. level]))],
        });
        Run(plan, tallies, (1, runs), settings.Seed, new Work(settings.Threads, progress, cancellationToken), sample =>
        {
            AreaData? data = null;
            return (k, seed) =>
                all[k].Estimate(data ??= observe(sample), settings with { Seed = seed, Threads = 1 }, null, cancellationToken);
        });
        return [.. tallies.Select(tally => new Accuracy(tally, GroupsOf([(1, runs)])))];
    }

    /// <summary>
    /// The composite with the weights, δ or θ that give the least squared error in the study's first samples. No survey can know those, so
    /// it shows what is lost by estimating them. That of a <see cref="TwoStepComposite"/> has each area's best weight.
    /// </summary>
    /// <param name="composite">The composite, which has such constants.</param>
    /// <param name="runs">The number of samples.</param>
    /// <param name="options">The study's seed and threads.</param>
    /// <param name="progress">Told the share of the work that is done, from any thread.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public CompositeEstimator Oracle(
        CompositeEstimator composite, int runs, EstimateOptions? options = null, IProgress<double>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(composite);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(runs);
        options ??= new();
        Work work = new(options.Threads, progress, cancellationToken);
        return Oracles.Find(plan, truth, runs, options.Seed, work, sample => (composite, observe(sample)))
            ?? throw new ArgumentException("A synthetic estimator has no constant to choose.", nameof(composite));
    }

    /// <summary>Adds a range of runs to the tallies. A run's sample and seed depend only on its number and the study's seed.</summary>
    internal static void Run(
        SamplingPlan plan, StudyTally[] tallies, (int First, int Last) runs, long seed, Work work, Func<DrawnSample, Trial> start)
    {
        (int count, int parts) = (runs.Last - runs.First + 1, 1 + ((runs.Last - runs.First) / RunsInPart));
        work.Run(parts, part =>
        {
            for ((int k, int end) = Work.Share(count, parts, part); k < end; k++)
            {
                int run = runs.First + k;
                (Trial trial, long own) =
                    (start(plan.Draw(seed, run)), (long)new RandomStream(seed, StreamPurpose.RunSeeds, run).NextBits());
                for (int j = 0; j < tallies.Length; j++)
                {
                    try
                    {
                        tallies[j].Add(run, trial(j, own));
                    }
                    catch (EstimationException error)
                    {
                        tallies[j].Fail(run, error);
                    }
                }
            }
        });
    }

    /// <summary>The tallies' groups that these ranges of runs fall in.</summary>
    internal static int[] GroupsOf(IEnumerable<(int First, int Last)> ranges) => [.. ranges
        .SelectMany(range => Enumerable.Range(range.First, Math.Min(StudyTally.Groups, range.Last - range.First + 1)))
        .Select(run => run % StudyTally.Groups).Distinct().Order()];
}
