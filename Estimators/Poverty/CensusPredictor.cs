namespace SaeFast.Estimators;

/// <summary>
/// The census predictor of every indicator: for the areas of one indicator after another, and then likewise for the groups. A replicate
/// draws a population with the sample as a part of it, and predicts the one from the other.
/// </summary>
/// <remarks>
/// Many replicates' samples are drawn and fitted first. One sweep over the register then serves them all, a batch of areas at a time.
/// </remarks>
/// <param name="fit">The model of the transformed incomes.</param>
/// <param name="posterior">That model given the sample.</param>
/// <param name="census">The register.</param>
/// <param name="groups">The groups of areas that need their units together.</param>
internal sealed class CensusPredictor(UnitFit fit, EffectPosterior posterior, Census census, CensusGroups groups)
{
    // An area is simulated so often that it gets about this many units, within bounds.
    private const int EstimateUnits = 200_000, ReplicateUnits = 4000, MostDraws = 1000;

    // The groups' populations come in sets. A replicate has one set, and the estimate enough for so many units, within bounds.
    private const int SetSize = 10, LeastSets = 5, MostSets = 40, GroupUnits = 20_000_000;

    // The estimate and each replicate own so many streams. Those of the groups follow those of the areas.
    private const long Streams = 2 * MostDraws, FirstOfGroups = MostDraws + 100;

    // A sweep serves at most so many replicates, which together hold about so many values.
    private const int MostInSweep = 128, SweepValues = 1 << 24;

    private readonly CensusRegister register = census.Register;
    private readonly int areas = fit.Sample.AreaCount;

    /// <summary>The number of the areas' quantities. Those of the groups follow.</summary>
    public int AreaQuantities => areas * census.IndicatorCount;

    public int Count => AreaQuantities + groups.QuantityCount;

    public int[]? Earlier { get; } = fit.Sample.Links?.Lattice.Earlier is int[] earlier
        ? [.. Enumerable.Range(0, census.IndicatorCount).SelectMany(_ => earlier, (k, own) => own < 0 ? own : (k * earlier.Length) + own)]
        : null;

    private int SweepSize
    {
        get
        {
            long ofModel = (5L * areas) + (3L * (fit.Sample.Clusters?.Count ?? 0)) + ResidualDistribution.MostValues;
            long ofGroups = (SetSize + 1L) * groups.MostOpen * IncomeHistogram.Size;
            return (int)Math.Clamp(SweepValues / (Count + ofModel + ofGroups), 2, MostInSweep);
        }
    }

    public double[] Predict(Work work)
    {
        double[] estimates = new double[Count];
        foreach (CensusArea[] batch in register.Batches(groups.Order))
        {
            register.Run(batch.Length, work, (k, room) =>
                Add(census.Expected(batch[k], posterior, (Populations(batch[k], EstimateUnits, 50), 0), room), 1, batch[k], estimates));
        }

        int sets = (int)Math.Clamp(GroupUnits / (SetSize * register.Counts.Sum(count => (long)count)), LeastSets, MostSets);
        foreach (int[] sweep in Enumerable.Range(0, groups.QuantityCount > 0 ? sets : 0).Chunk(SweepSize))
        {
            double[][] sums = Array.ConvertAll(sweep, _ => new double[groups.QuantityCount]);
            GroupTally[][] tallies = Array.ConvertAll(sums, own => NewSet(own));
            Sweep(sweep.Length, work.Quiet, (k, area, room) =>
                census.Tally(area, posterior, tallies[k], FirstOfGroups + (sweep[k] * SetSize), room));
            Span<double> ofGroups = estimates.AsSpan(AreaQuantities);
            foreach (double[] own in sums)
            {
                Spans.MultiplyAdd(own, 1.0 / sets, ofGroups, ofGroups);
            }
        }

        return estimates;
    }

    /// <summary>Each replicate's predictions less its true values, in their order. It is null for one whose fit failed.</summary>
    public IEnumerable<double[]?> Errors(EstimateOptions options, Work work)
    {
        foreach (int[] sweep in Enumerable.Range(0, options.Replicates).Chunk(SweepSize))
        {
            Replicate?[] replicates = new Replicate[sweep.Length];
            work.Quiet.Run(sweep.Length, () => ModelDraws.Of(fit, posterior.Residuals, work.Nested), (k, draws) =>
            {
                draws.Draw(options.Seed, sweep[k]);
                replicates[k] = draws.Refit() ? Keep(draws, sweep[k]) : null;
            });

            Work stage = work.Stage((double)sweep[0] / options.Replicates, (sweep[^1] + 1.0) / options.Replicates);
            Sweep(sweep.Length, stage, (k, area, room) => AddErrors(replicates[k], area, room));
            foreach (Replicate? replicate in replicates)
            {
                yield return replicate?.Errors;
            }
        }
    }

    /// <summary>How often an area is simulated to reach so many units.</summary>
    private static int Populations(CensusArea area, int units, int least) =>
        Math.Clamp(units / area.Count, least, (MostDraws * units / EstimateUnits) + least);

    /// <summary>Gives each of some jobs all the areas, in the groups' order.</summary>
    private void Sweep(int jobs, Work work, Action<int, CensusArea, CensusRoom> visit)
    {
        (double done, double total) = (0, register.Counts.Sum(count => (double)count));
        foreach (CensusArea[] batch in register.Batches(groups.Order))
        {
            register.Run(jobs, work, (job, room) => Array.ForEach(batch, area => visit(job, area, room)));
            done += batch.Sum(area => area.Count);
            work.Progress?.Report(done / total);
        }
    }

    /// <summary>Tallies that add the mean of their populations' indicators to some sums.</summary>
    private GroupTally[] NewSet(Memory<double> sums) =>
        [.. Enumerable.Range(0, SetSize).Select(_ => new GroupTally(groups, 1.0 / SetSize, sums))];

    /// <summary>Copies what the sweep needs, since the next draw overwrites it.</summary>
    private Replicate Keep(ModelDraws draws, int number)
    {
        EffectPosterior refit = draws.Posterior();
        double[] errors = new double[Count];
        Memory<double> ofGroups = errors.AsMemory(AreaQuantities);
        return new(
            Streams * (number + 1),
            draws.Truth with { Local = [.. draws.Truth.Local] },
            [.. Enumerable.Range(0, areas).Select(draws.SampleOf)],
            refit with { Beta = [.. refit.Beta], Means = [.. refit.Means], Variances = [.. refit.Variances] },
            ofGroups.IsEmpty ? [] : [new(groups, -1, ofGroups), .. NewSet(ofGroups)],
            errors);
    }

    private void AddErrors(Replicate? replicate, CensusArea area, CensusRoom room)
    {
        if (replicate is not var (stream, truth, samples, refit, tallies, errors))
        {
            return;
        }

        Add(census.Realised(area, posterior, truth, samples[area.Index], stream, tallies.FirstOrDefault(), room), -1, area, errors);
        Add(census.Expected(area, refit, (Populations(area, ReplicateUnits, 10), stream + 1), room), 1, area, errors);
        if (tallies.Length > 0)
        {
            census.Tally(area, refit, tallies.AsSpan(1), stream + FirstOfGroups, room);
        }
    }

    private void Add(double[] indicators, double factor, CensusArea area, double[] all)
    {
        for (int k = 0; k < indicators.Length; k++)
        {
            all[(k * areas) + area.Index] += factor * indicators[k];
        }
    }

    /// <summary>A sample that is drawn and fitted. The first tally, if the groups need any, is that of its true population.</summary>
    private sealed record Replicate(
        long Stream, Effects Truth, (int Count, double MeanError)[] Samples, EffectPosterior Refit, GroupTally[] Tallies, double[] Errors);
}
