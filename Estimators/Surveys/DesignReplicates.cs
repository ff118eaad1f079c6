namespace SaeFast.Estimators;

/// <summary>
/// One replicate's H, which is NaN in an area that it empties, its N̂, and its ψ if the variances could be smoothed again.
/// </summary>
internal sealed record Replicate(double[] Direct, double[] WeightSums, double[]? Smoothed)
{
    /// <summary>Its S, if another method makes that and has not failed.</summary>
    public double[]? Synthetic { get; init; }
}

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
    private readonly SurveyDesign design;
    private readonly Finding[] findings = [];

    private Replicate[] replicates;

    // Only every so-manyth replicate is measured.
    private int step = 1;

    /// <summary>From the survey's own replicate weights.</summary>
    public DesignReplicates(Survey survey, DirectEstimates full)
    {
        (this.full, design, KeepsVariances) = (full, survey.Design, true);
        replicates = Array.ConvertAll(design.ReplicateWeights!, weights => Of(survey, weights, 1));
    }

    /// <summary>From a bootstrap of the design.</summary>
    public DesignReplicates(AreaData data, AreaSamples samples, EstimateOptions options, Work work)
    {
        (full, design) = (data.Direct, samples.Design);
        int areas = data.Areas.Count, psus = design.Psus.PsuCount;
        RequireRoom(options.Replicates, areas);
        if (!design.ResamplesWholePsus)
        {
            UnitReplicates units = new(data, [samples.Counted], options);
            (replicates, findings, KeepsVariances) = (OfUnits(samples, units, work), units.Findings, true);
            return;
        }

        Resampling resampling = Resampling.Of(options.Bootstrap, design, data.Areas)[0];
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

    /// <summary>From the very replicates that a unit-level estimator has run on.</summary>
    public DesignReplicates(AreaSamples samples, UnitReplicates units, Work work)
    {
        (full, design) = (samples.Direct, samples.Design);
        (replicates, findings, KeepsVariances) = (OfUnits(samples, units, work), units.Findings, true);
    }

    public int Count => replicates.Length;

    /// <summary>Whether ψ stays that of the whole sample. Only copies of whole PSUs can estimate a variance within a replicate.</summary>
    public bool KeepsVariances { get; }

    public Replicate this[int r] => replicates[r];

    public static void RequireRoom(long replicates, int areas)
    {
        if (replicates * areas > MostValues)
        {
            throw new EstimationException(
                Problem.TooManyReplicates, Invariant($"Replicates times areas can be at most {MostValues:N0}."));
        }
    }

    /// <summary>The same, of which only about so many are measured, for a rough variance. The others count as failed.</summary>
    public DesignReplicates Some(int count)
    {
        DesignReplicates some = (DesignReplicates)MemberwiseClone();
        some.step = Math.Max(1, Count / count);
        return some;
    }

    /// <summary>The same with each one's synthetic estimates.</summary>
    public DesignReplicates With(double[]?[] synthetic)
    {
        DesignReplicates other = (DesignReplicates)MemberwiseClone();
        other.replicates = [.. replicates.Zip(synthetic, (replicate, own) => replicate with { Synthetic = own })];
        return other;
    }

    public double[] HajekVariances() => Measure(full.Values, () => CopyDirect, new Work(1)).Variances;

    /// <summary>The variances of Σwy. An emptied area has a total, of 0, so here every replicate counts.</summary>
    public double[] TotalVariances()
    {
        ReplicateDeviations[] sums = new ReplicateDeviations[full.Values.Length];
        foreach ((int r, (double[] direct, double[] weightSums, _)) in replicates.Index())
        {
            for (int i = 0; i < sums.Length; i++)
            {
                double total = weightSums[i] != 0 ? direct[i] * weightSums[i] : 0;
                sums[i].Add(total - (full.Values[i] * full.WeightSums![i]), design.ScaleOfReplicate(r));
            }
        }

        return Array.ConvertAll(sums, sum => sum.Variance(design));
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
                if (r % step == 0 && estimator(replicates[r], values))
                {
                    Add(own, values, estimates, r);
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
                total.Own.Add(part[i].Own);
                total.FromDirect.Add(part[i].FromDirect);
            }

            double fitted = (double)(Count - failed) / Count;
            (variances[i], differences[i]) = (total.Own.Variance(design, fitted), total.FromDirect.Variance(design, fitted));
        }

        return new ReplicateSpread(variances, differences, failed);
    }

    public void WarnOfEmptiedAreas(Estimation run)
    {
        run.Findings.AddRange(findings);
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

    private Replicate[] OfUnits(AreaSamples samples, UnitReplicates units, Work work) => units.Run<Replicate>(
        () => factors =>
        {
            Spans.Multiply(design.Weights ?? [], factors, factors);
            return Of(samples.Survey, factors, design.Weights is null ? samples.EqualWeight : 1);
        },
        work)[..^1];

    /// <summary>The direct estimates under some weights, whose sums are then multiplied by a factor.</summary>
    [System.Runtime.CompilerServices.MethodImpl(Simd.Hot)]
    private Replicate Of(Survey survey, double[] weights, double factor)
    {
        (double[] means, double[] weightSums) = (new double[full.Values.Length], new double[full.Values.Length]);
        (int[] areas, double[] answers, double[]? denominators) = (survey.UnitAreas, survey.Answers, survey.Denominators);
        for (int k = 0; k < weights.Length; k++)
        {
            if (areas[k] is int area and not Survey.NoArea)
            {
                double x = denominators is null ? 1 : denominators[k];
                weightSums[area] += weights[k] * x;
                means[area] += weights[k] * (answers[k] - (full.Values[area] * x));
            }
        }

        for (int i = 0; i < means.Length; i++)
        {
            means[i] = weightSums[i] == 0 ? double.NaN : full.Values[i] + (means[i] / weightSums[i]);
            weightSums[i] *= factor;
        }

        survey.Shared?.Move(survey.Shared.Columns.Totals(weights), means);
        return new Replicate(means, weightSums, null);
    }

    [System.Runtime.CompilerServices.MethodImpl(Simd.Hot)]
    private void Add(Deviations[] sums, double[] values, double[] estimates, int replicate)
    {
        (double[] fullDirect, double[] direct) = (full.Values, replicates[replicate].Direct);
        double scale = design.ScaleOfReplicate(replicate);
        for (int i = 0; i < sums.Length; i++)
        {
            if (!double.IsNaN(direct[i]) || double.IsNaN(fullDirect[i]))
            {
                sums[i].Own.Add(values[i] - estimates[i], scale);
                sums[i].FromDirect.Add(values[i] - estimates[i] - (direct[i] - fullDirect[i]), scale);
            }
        }
    }

    private struct Deviations
    {
        public ReplicateDeviations Own, FromDirect;
    }

    private sealed record Workspace(int[] Scratch, double[] Factors, DirectEstimates Direct);
}
