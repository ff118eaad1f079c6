namespace SaeFast.Estimators;

/// <summary>Design replicates as factors on the units' weights: from the survey's replicate weights, or from a bootstrap.</summary>
internal sealed class UnitReplicates
{
    private readonly SurveyDesign design;
    private readonly EstimateOptions options;
    private readonly (Resampling Scheme, PsuIndex Psus, int[] Units)[] stages = [];
    private readonly CalibratedWeights? calibration;
    private readonly SharedErrors? shared;
    private readonly double[]?[] sharedTotals;
    private int unmet;

    public UnitReplicates(AreaData data, IReadOnlyList<CountedUnits> outcomes, EstimateOptions options)
    {
        (design, this.options) = (data.Samples!.Design, options);
        Count = design.ReplicateWeights?.Length ?? options.Replicates;
        (shared, sharedTotals) = (data.Samples.Survey.Shared, new double[Count + 1][]);
        DesignReplicates.RequireRoom((long)Count * outcomes.Count, data.Areas.Count);
        if (design.ReplicateWeights is null)
        {
            calibration = design.Calibration?.ForBootstrap();
            stages = [.. Resampling.Of(options.Bootstrap, design, data.Areas).Zip(design.Stages, (scheme, stage) =>
                (scheme, stage.Psus, InOrderOfValues(stage.Psus, h => stage.Strata[h].AreUnnamed, outcomes, data.Units)))];
        }
    }

    public int Count { get; }

    public SurveyDesign Design => design;

    /// <summary>Whether a replicate has one factor for each cluster, and so can be computed from the clusters' sums.</summary>
    public bool GroupsArePsus => design is { ReplicateWeights: null, ResamplesWholePsus: true, Psus.IsClustered: true } && shared is null;

    /// <summary>For each unit, the group that shares its factor in every replicate: its PSU, or else the unit alone.</summary>
    public int[] Groups => field ??= GroupsArePsus ? PsusOfUnits() : [.. Enumerable.Range(0, design.UnitCount)];

    /// <summary>What a run found.</summary>
    public Finding[] Findings => unmet > 0 ? [CalibratedWeights.Unmet(unmet)] : [];

    /// <summary>The units of each stratum in the order of their values, which keeps the order of a file's rows out of the draws.</summary>
    public static int[] InOrderOfValues(IReadOnlyList<CountedUnits> outcomes, UnitCovariates? covariates) =>
        InOrderOfValues(outcomes[0].Survey.Design.Psus, _ => true, outcomes, covariates);

    /// <summary>Runs a computation on each replicate's factors for the units, and last on factors of 1.</summary>
    /// <param name="create">Makes the computation for one thread.</param>
    /// <param name="work">Threads, progress and cancellation.</param>
    public T[] Run<T>(Func<Func<double[], T>> create, Work work)
    {
        static Func<double[], T[]> InOneLane(Func<double[], T> compute) => factors => [compute(factors)];
        return Run(false, 1, () => InOneLane(create()), work);
    }

    /// <summary>The same on the factors of the <see cref="Groups"/>, with several replicates' side by side for each group.</summary>
    /// <param name="lanes">The number of replicates at a time.</param>
    /// <param name="create">Makes the computation for one thread, which gives a result for each lane.</param>
    /// <param name="work">Threads, progress and cancellation.</param>
    public T[] RunOnGroups<T>(int lanes, Func<Func<double[], T[]>> create, Work work) => Run(GroupsArePsus, lanes, create, work);

    /// <summary>A replicate's results, moved by the errors that the areas share. A run must have found those.</summary>
    public Redraw WithSharedErrors(Redraw draw, int replicate)
    {
        double[] Moved(double[] values)
        {
            double[] moved = [.. values];
            shared!.Move(sharedTotals[replicate]!, moved);
            return moved;
        }

        return shared is null ? draw : new(Moved(draw.Estimates), Moved(draw.Direct), draw.Fallback is null ? null : Moved(draw.Fallback));
    }

    private static double[] Times(double[] weights, double[] factors)
    {
        double[] product = new double[weights.Length];
        Spans.Multiply(weights, factors, product);
        return product;
    }

    private static int[] InOrderOfValues(
        PsuIndex psus, Predicate<int> isSorted, IReadOnlyList<CountedUnits> outcomes, UnitCovariates? covariates)
    {
        (Survey survey, int[] areas) = (outcomes[0].Survey, outcomes[0].Areas);
        Slot[] slots = [.. survey.Shared?.Columns.Slots ?? [], .. survey.Design.Calibration?.Columns.Slots ?? []];
        double[]?[] all =
        [
            .. outcomes.SelectMany(outcome => new[] { outcome.Answers, outcome.Weights }),
            .. covariates?.Raw ?? [],
            covariates?.VarianceFactors,
            survey.Denominators,
            .. slots.SelectMany(slot => new[] { slot.Values, slot.Offsets?.Select(offset => (double)offset).ToArray() }),
            slots.Length > 0 ? survey.Design.Weights : null,
        ];
        (double[][] keys, int[] units) = ([.. all.OfType<double[]>()], [.. psus.Units]);
        for (int h = 0; h < psus.StratumCount; h++)
        {
            units.AsSpan(isSorted(h) ? psus.FirstUnit[psus.FirstPsu[h]]..psus.FirstUnit[psus.FirstPsu[h + 1]] : ..0).Sort((a, b) =>
            {
                int order = areas[a].CompareTo(areas[b]);
                for (int k = 0; order == 0 && k < keys.Length; k++)
                {
                    order = keys[k][a].CompareTo(keys[k][b]);
                }

                return order;
            });
        }

        return units;
    }

    private int[] PsusOfUnits()
    {
        (_, PsuIndex psus, int[] units) = stages[0];
        int[] groups = new int[units.Length];
        for (int psu = 0; psu < psus.PsuCount; psu++)
        {
            foreach (int unit in units.AsSpan(psus.FirstUnit[psu]..psus.FirstUnit[psu + 1]))
            {
                groups[unit] = psu;
            }
        }

        return groups;
    }

    private T[] Run<T>(bool byPsu, int lanes, Func<Func<double[], T[]>> create, Work work)
    {
        (T[] results, unmet) = (new T[Count + 1], 0);
        int psus = stages.Select(stage => stage.Psus.PsuCount).DefaultIfEmpty().Max(), groups = byPsu ? psus : design.UnitCount;
        Workspace<T> NewWorkspace() =>
            new(create(), new int[psus], new double[psus], new double[groups], new double[lanes == 1 ? 0 : checked(groups * lanes)]);
        work.Run((results.Length + lanes - 1) / lanes, NewWorkspace, (batch, space) =>
        {
            int first = batch * lanes, count = Math.Min(lanes, results.Length - first);
            double[] factors = space.OfGroups;
            for (int lane = 0, r = first; lane < count; lane++, r++)
            {
                if (r == Count)
                {
                    Array.Fill(factors, 1);
                }
                else if (byPsu)
                {
                    stages[0].Scheme.Draw(Stream(r, 0), space.Scratch, factors);
                }
                else
                {
                    Draw(r, space.Scratch, space.OfPsus, factors);
                }

                sharedTotals[r] = shared?.Columns.Totals(design.Weights is double[] weights ? Times(weights, factors) : factors);
                for (int group = 0; lanes > 1 && group < factors.Length; group++)
                {
                    space.InLanes[(group * lanes) + lane] = factors[group];
                }
            }

            Array.Copy(space.Compute(lanes == 1 ? factors : space.InLanes), 0, results, first, count);
        });

        return results;
    }

    private RandomStream Stream(int replicate, int stage) =>
        new(options.Seed, StreamPurpose.DesignBootstrap, replicate + ((long)stage << 32));

    private void Draw(int replicate, int[] scratch, double[] ofPsus, double[] ofUnits)
    {
        if (design.ReplicateWeights is not null)
        {
            design.ToFactors(design.ReplicateWeights[replicate], ofUnits);
            return;
        }

        Array.Fill(ofUnits, 1);
        foreach ((int s, (Resampling scheme, PsuIndex psus, int[] units)) in stages.Index())
        {
            scheme.Draw(Stream(replicate, s), scratch.AsSpan(0, psus.PsuCount), ofPsus.AsSpan(0, psus.PsuCount));
            for (int psu = 0; psu < psus.PsuCount; psu++)
            {
                foreach (int unit in units.AsSpan(psus.FirstUnit[psu]..psus.FirstUnit[psu + 1]))
                {
                    ofUnits[unit] *= ofPsus[psu];
                }
            }
        }

        if (calibration is not null)
        {
            (double[] weights, bool isMet) = calibration.OfReplicate(Times(calibration.Before, ofUnits));
            Interlocked.Add(ref unmet, isMet ? 0 : 1);
            design.ToFactors(weights, ofUnits);
        }
    }

    private sealed record Workspace<T>(Func<double[], T[]> Compute, int[] Scratch, double[] OfPsus, double[] OfGroups, double[] InLanes);
}
