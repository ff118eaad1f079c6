namespace SaeFast.Estimators;

/// <summary>
/// Estimates several methods' errors from one survey. It holds out whole clusters, fits every
/// method to the rest, and corrects for the noise of the held-out part and for the smaller sample.
/// </summary>
public sealed class CrossValidation
{
    internal const string BiasedDirect = "In small samples the direct estimate of a quantile, gini or qsr is biased, "
        + "so a comparison would favour the methods that share its bias.";

    /// <summary>
    /// The number of parts that the clusters are dealt into, at least 2. Each is held out in turn.
    /// </summary>
    public int Folds { get; init => field = Guard.That(value >= 2, value, "at least 2"); } = 20;

    /// <summary>
    /// How often the clusters are dealt, at least once. Every method is fitted this many times the
    /// folds.
    /// </summary>
    public int Repeats { get; init => field = Guard.That(value >= 1, value, "at least 1"); } = 2;

    /// <summary>Compares methods on one variable.</summary>
    /// <param name="design">The survey's design.</param>
    /// <param name="candidates">
    /// Makes the same two or more candidates under any design that it is given: this one, or one in
    /// which the held-out units have weight 0. It may be called from several threads.
    /// </param>
    /// <param name="options">The seed, the threads and any benchmark. The fits need no errors of their own.</param>
    /// <param name="progress">Told the share of the work that is done, from any thread.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="EstimationException">
    /// The survey is too small to be split or cannot support a candidate, or the target is no mean,
    /// total or ratio.
    /// </exception>
    public MethodScores Compare(
        SurveyDesign design, Func<SurveyDesign, IReadOnlyList<Candidate>> candidates, EstimateOptions? options = null,
        IProgress<double>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(design);
        ArgumentNullException.ThrowIfNull(candidates);
        options ??= new();
        Work work = new(options.Threads, progress, cancellationToken);
        return Compare(design, part => [[.. candidates(part)]], options, work)[0];
    }

    /// <summary>The same for several variables, which share the folds and so their models' fits.</summary>
    internal MethodScores[] Compare(
        SurveyDesign design, Func<SurveyDesign, Candidate[][]> candidates, EstimateOptions options, Work work)
    {
        Candidate[][] whole = candidates(design);
        Array.ForEach(whole, own => Check(own, design));

        // The units' covariates make the yardstick less noisy, whichever candidate brings them.
        AreaData[] data = Array.ConvertAll(
            whole, own => (Array.Find(own, one => one.Data.Units is not null) ?? own[0]).Data);
        SampleClusters clusters = new(design, data);
        int folds = Math.Min(Folds, clusters.MovableCount);
        int splits = checked(folds * Repeats);
        int[][] deals = [.. Enumerable.Range(0, Repeats).Select(repeat => clusters.Deal(folds, options.Seed, repeat))];
        DesignReplicates.RequireRoom((long)splits * whole.Sum(own => own.Length), data[0].Areas.Count);

        EstimateOptions plain = new()
        {
            Mse = MseMethod.None,
            InStudy = true,
            Benchmark = options.Benchmark,
            Seed = options.Seed,
            Threads = work.Threads,
        };
        HeldOut[] heldOut = Array.ConvertAll(data, own => new HeldOut(own, clusters, splits, Repeats));
        Refits Start(Candidate candidate) => new(candidate.Estimate(plain, work.Cancellation), splits);
        Refits[][] fits = Array.ConvertAll(whole, own => Array.ConvertAll(own, Start));

        // A register is read as a stream, by one fit at a time, which then has all the threads.
        bool hasRegister = whole.Any(own => own.Any(one => one.Data.Units?.Register is not null));
        plain = plain with { Threads = hasRegister ? work.Threads : 1 };
        (hasRegister ? work with { Threads = 1 } : work).Run(splits, split =>
        {
            double[] factors = clusters.Factors(deals[split / folds], split % folds);
            SurveyDesign part = design.Part(factors, data[0].Samples!.EqualWeight);
            Array.ForEach(heldOut, own => own.Add(split, factors, part.Weights!));
            Candidate[][] Make()
            {
                // A candidate that kept the whole design would be tested on the units that it was
                // fitted to.
                Candidate[][] made = candidates(part);
                Array.ForEach(made, own => Check(own, part));
                return made;
            }

            Refit(Make, fits, split, plain, work.Cancellation);
        });

        string[] Names(int v) => Array.ConvertAll(whole[v], candidate => candidate.Name);
        return [.. fits.Select((own, v) => new Scoring(heldOut[v], Names(v), own, work.Nested).Scores())];
    }

    /// <summary>
    /// Whether the direct estimates can stand in for the truth. Those of a quantile or a Gini are
    /// biased.
    /// </summary>
    internal static bool CanJudge(AreaData data) =>
        data.Samples?.Survey.Source is not var (set, index) || set.Indicators[index].IsLinear;

    private static void Check(Candidate[] candidates, SurveyDesign design)
    {
        Guard.That(candidates.Length >= 2, candidates, "two or more", nameof(candidates));
        AreaData first = candidates[0].Data;
        if (!CanJudge(first))
        {
            throw new EstimationException(Problem.SmallSampleBias, BiasedDirect);
        }

        foreach (AreaData data in candidates.Select(candidate => candidate.Data))
        {
            SurveyDesign own = data.RequireSamples("A comparison").Design;
            Guard.That(own == design, data, "made with the design that is given", nameof(candidates));
            bool isSame = data.Target == first.Target && data.Direct.Values.SequenceEqual(first.Direct.Values);
            Guard.That(isSame, data, "of the same areas, answers and target", nameof(candidates));
        }
    }

    private static void Refit(
        Func<Candidate[][]> make, Refits[][] fits, int split, EstimateOptions options, CancellationToken cancellation)
    {
        // If the part's data cannot be made, that is every method's failure.
        Lazy<Candidate[][]> candidates = new(make);
        for (int v = 0; v < fits.Length; v++)
        {
            for (int m = 0; m < fits[v].Length; m++)
            {
                try
                {
                    fits[v][m].Parts[split] = candidates.Value[v][m].Estimate(options, cancellation);
                }
                catch (EstimationException error)
                {
                    fits[v][m].Fail(split, error.Message);
                }
            }
        }
    }
}
