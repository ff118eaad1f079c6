namespace SaeFast.Estimators;

/// <summary>
/// One replicate's H, which is NaN in an area that it empties, its N̂, and its ψ if the variances could be smoothed again.
/// </summary>
internal sealed record Replicate(double[] Direct, double[] WeightSums, double[]? Smoothed);

/// <summary>Writes a replicate's estimates for all areas. False if they cannot be made.</summary>
internal delegate bool ReplicateEstimator(Replicate replicate, double[] estimates);

/// <summary>The replicate variances of estimates and of their differences from H, and the number of replicates that failed.</summary>
internal sealed record ReplicateSpread(double[] Variances, double[] DifferenceVariances, int Failed);

/// <summary>The direct estimates of every design replicate, from the survey's replicate weights or from a bootstrap.</summary>
internal sealed class DesignReplicates
{
    /// <summary>The most replicates times areas. Each takes 24 bytes.</summary>
    private const long MostValues = 200_000_000;

    private const int Parts = 16;

    private readonly DirectEstimates full;
    private readonly Replicate[] replicates;
    private readonly double? givenScale;

    /// <summary>From the survey's own replicate weights.</summary>
    public DesignReplicates(Survey survey, DirectEstimates full)
    {
        (this.full, givenScale) = (full, survey.Design.ReplicateScale);
        replicates = [.. survey.Design.ReplicateWeights!.Select((weights, r) =>
        {
            double[] means = new double[full.Values.Length], weightSums = new double[means.Length];
            for (int k = 0; k < weights.Length; k++)
            {
                if (survey.UnitAreas[k] is int area and not Survey.NoArea)
                {
                    weightSums[area] += weights[k];
                    means[area] += weights[k] * (survey.Answers[k] - full.Values[area]);
                }
            }

            for (int i = 0; i < means.Length; i++)
            {
                means[i] = weightSums[i] == 0 ? double.NaN : full.Values[i] + (means[i] / weightSums[i]);
            }

            survey.Shared?.Move(survey.Shared.Columns.Totals(survey.Design.FactorsOf(r, new double[weights.Length])), means);

            return new Replicate(means, weightSums, null);
        })];
    }

    /// <summary>From a bootstrap of the design. Each replicate estimates and smooths its variances again.</summary>
    public DesignReplicates(AreaData data, AreaSamples samples, EstimateOptions options, Work work)
    {
        full = data.Direct;
        int areas = data.Areas.Count, psus = samples.Design.Psus.PsuCount;
        RequireRoom(options.Replicates, areas);
        Resampling resampling = Resampling.Of(options.Bootstrap, samples.Design, data.Areas);
        ReplicateSums sums = new(samples);
        replicates = new Replicate[options.Replicates];
        Workspace NewWorkspace() => new(new int[psus], new double[psus], new DirectEstimates(areas, full.SampleSizes!, false));
        work.Run(replicates.Length, NewWorkspace, (r, space) =>
        {
            resampling.Draw(new RandomStream(options.Seed, StreamPurpose.DesignBootstrap, r), space.Scratch, space.Factors);
            sums.Compute(space.Factors, space.Direct);
            replicates[r] = new Replicate([.. space.Direct.Values], [.. space.Direct.WeightSums!], Smooth(data, space.Direct));
        });
    }

    public int Count => replicates.Length;

    /// <summary>Whether ψ stays that of the whole sample: replicate weights cannot estimate a variance within a replicate.</summary>
    public bool KeepsVariances => givenScale is not null;

    public Replicate this[int r] => replicates[r];

    public static void RequireRoom(long replicates, int areas)
    {
        if (replicates * areas > MostValues)
        {
            throw new EstimationException(
                Problem.TooManyReplicates, Invariant($"Replicates times areas can be at most {MostValues:N0}."));
        }
    }

    /// <summary>
    /// What an area's sum of squared deviations is multiplied by, given how many replicates failed and how many it is in.
    /// </summary>
    public double Scale(int failed, int used) => used == 0 ? double.NaN : (givenScale * Count / (Count - failed)) ?? (1.0 / used);

    public double[] HajekVariances() => Measure(full.Values, () => CopyDirect, new Work(1)).Variances;

    /// <summary>The variances of Σwy. An emptied area has a total, of 0, so here every replicate counts.</summary>
    public double[] TotalVariances()
    {
        double[] variances = new double[full.Values.Length];
        foreach ((double[] direct, double[] weightSums, _) in replicates)
        {
            for (int i = 0; i < variances.Length; i++)
            {
                double deviation = (weightSums[i] != 0 ? direct[i] * weightSums[i] : 0) - (full.Values[i] * full.WeightSums![i]);
                variances[i] += Scale(0, Count) * deviation * deviation;
            }
        }

        return variances;
    }

    /// <summary>Measures each replicate's estimates from the whole sample's. One that empties an area adds nothing there.</summary>
    /// <param name="estimates">The whole sample's estimates.</param>
    /// <param name="create">Makes an estimator for one thread.</param>
    /// <param name="work">Threads, progress and cancellation.</param>
    public ReplicateSpread Measure(double[] estimates, Func<ReplicateEstimator> create, Work work)
    {
        int areas = estimates.Length, parts = Math.Min(Parts, Count), failed = 0;
        Deviations[][] sums = new Deviations[parts][];
        work.Run(parts, create, (part, estimator) =>
        {
            (Deviations[] own, double[] values) = (sums[part] = new Deviations[areas], new double[areas]);
            for ((int r, int end) = Work.Share(Count, parts, part); r < end; r++)
            {
                work.Cancellation.ThrowIfCancellationRequested();
                if (estimator(replicates[r], values))
                {
                    Add(own, values, estimates, replicates[r].Direct);
                }
                else
                {
                    Interlocked.Increment(ref failed);
                }
            }
        });

        double[] variances = new double[areas], differences = new double[areas];
        for (int i = 0; i < areas; i++)
        {
            Deviations total = default;
            foreach (Deviations[] part in sums)
            {
                total = new(total.Used + part[i].Used, total.Own + part[i].Own, total.FromDirect + part[i].FromDirect);
            }

            (variances[i], differences[i]) = (Scale(failed, total.Used) * total.Own, Scale(failed, total.Used) * total.FromDirect);
        }

        return new ReplicateSpread(variances, differences, failed);
    }

    public void WarnOfEmptiedAreas(Estimation run)
    {
        int[] times = new int[full.Values.Length];
        int emptying = 0, total = 0;
        foreach (Replicate replicate in replicates)
        {
            int before = total;
            for (int i = 0; i < times.Length; i++)
            {
                if (double.IsNaN(replicate.Direct[i]) && !double.IsNaN(full.Values[i]))
                {
                    times[i]++;
                    total++;
                }
            }

            emptying += total > before ? 1 : 0;
        }

        string counts = Invariant($"{emptying} of the {Count} replicates, {total} times in all");
        run.Flag(i => times[i] > 0, AreaNotes.None, Problem.EmptiedAreas,
            $"a replicate can be empty, and then adds nothing to the area's variance: {counts}.");
    }

    private static bool CopyDirect(Replicate replicate, double[] estimates)
    {
        replicate.Direct.CopyTo(estimates, 0);
        return true;
    }

    private static double[]? Smooth(AreaData data, DirectEstimates replicate)
    {
        VarianceSmoother smoother = VarianceSmoother.Fit(data.Smoothing, replicate, data.Areas.Sizes);
        if (!smoother.IsFitted)
        {
            return null;
        }

        double[] smoothed = new double[replicate.Values.Length];
        smoother.Apply(replicate, data.Areas.Sizes, smoothed);

        // Without smoothing, an area left with one distinct PSU has no variance of its own, and keeps the whole sample's.
        for (int i = 0; data.Smoothing == Smoothing.None && i < smoothed.Length; i++)
        {
            smoothed[i] = smoothed[i] > 1e-12 * data.Direct.Variances[i] || double.IsInfinity(smoothed[i])
                ? smoothed[i]
                : data.Direct.Variances[i];
        }

        return smoothed;
    }

    private void Add(Deviations[] sums, double[] values, double[] estimates, double[] direct)
    {
        double[] fullDirect = full.Values;
        for (int i = 0; i < sums.Length; i++)
        {
            if (!double.IsNaN(direct[i]) || double.IsNaN(fullDirect[i]))
            {
                double own = values[i] - estimates[i], fromDirect = own - (direct[i] - fullDirect[i]);
                sums[i] = new(sums[i].Used + 1, sums[i].Own + (own * own), sums[i].FromDirect + (fromDirect * fromDirect));
            }
        }
    }

    private readonly record struct Deviations(int Used, double Own, double FromDirect);

    private sealed record Workspace(int[] Scratch, double[] Factors, DirectEstimates Direct);
}
