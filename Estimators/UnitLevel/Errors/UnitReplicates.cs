namespace SaeFast.Estimators;

/// <summary>Design replicates as factors on the units' weights: from the survey's replicate weights, or from a bootstrap.</summary>
internal sealed class UnitReplicates
{
    private readonly SurveyDesign design;
    private readonly EstimateOptions options;
    private readonly Resampling? resampling;
    private readonly int[] psuOfUnit;
    private readonly SharedErrors? shared;
    private readonly double[]?[] sharedTotals;

    public UnitReplicates(AreaData data, IReadOnlyList<CountedUnits> outcomes, EstimateOptions options)
    {
        (design, this.options) = (data.Samples!.Design, options);
        (Count, psuOfUnit) = (design.ReplicateWeights?.Length ?? options.Replicates, new int[design.UnitCount]);
        (shared, sharedTotals) = (data.Samples.Survey.Shared, new double[Count + 1][]);
        DesignReplicates.RequireRoom((long)Count * outcomes.Count, data.Areas.Count);
        if (design.ReplicateWeights is null)
        {
            resampling = Resampling.Of(options.Bootstrap, design, data.Areas);
            int[] units = design.Psus.IsClustered ? design.Psus.Units : InOrderOfValues(outcomes, data.Units);
            for (int psu = 0; psu < design.Psus.PsuCount; psu++)
            {
                foreach (int unit in units.AsSpan(design.Psus.FirstUnit[psu]..design.Psus.FirstUnit[psu + 1]))
                {
                    psuOfUnit[unit] = psu;
                }
            }
        }
    }

    public int Count { get; }

    /// <summary>The units of each stratum in the order of their values, which keeps the order of a file's rows out of the draws.</summary>
    public static int[] InOrderOfValues(IReadOnlyList<CountedUnits> outcomes, UnitCovariates? covariates)
    {
        (PsuIndex psus, int[] areas) = (outcomes[0].Survey.Design.Psus, outcomes[0].Areas);
        double[][] keys =
        [
            .. outcomes.SelectMany(outcome => new[] { outcome.Answers, outcome.Weights }),
            .. covariates?.Raw ?? [],
            .. outcomes[0].Survey.Shared?.Columns.Slots.Select(slot => slot.Values!) ?? [],
        ];
        int[] units = [.. psus.Units];
        for (int h = 0; h < psus.StratumCount; h++)
        {
            units.AsSpan(psus.FirstUnit[psus.FirstPsu[h]]..psus.FirstUnit[psus.FirstPsu[h + 1]]).Sort((a, b) =>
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

    /// <summary>
    /// What a sum of squared deviations is multiplied by, given how many replicates it is from and how many did not fail.
    /// </summary>
    public double Scale(int used, int fitted) => used == 0 ? double.NaN
        : resampling is null ? design.ReplicateScale * Count / fitted
        : 1.0 / used;

    /// <summary>Runs a computation on each replicate's factors, and last on factors of 1.</summary>
    /// <param name="create">Makes the computation for one thread.</param>
    /// <param name="work">Threads, progress and cancellation.</param>
    public T[] Run<T>(Func<Func<double[], T>> create, Work work)
    {
        T[] results = new T[Count + 1];
        int psus = resampling is null ? 0 : design.Psus.PsuCount;
        Workspace<T> NewWorkspace() => new(create(), new int[psus], new double[psus], new double[design.UnitCount]);
        work.Run(results.Length, NewWorkspace, (r, space) =>
        {
            if (r == Count)
            {
                Array.Fill(space.OfUnits, 1);
            }
            else
            {
                Draw(r, space.Scratch, space.OfPsus, space.OfUnits);
            }

            sharedTotals[r] = shared?.Columns.Totals(space.OfUnits);
            results[r] = space.Compute(space.OfUnits);
        });

        return results;
    }

    /// <summary>A replicate's results, moved by the errors that the areas share. <see cref="Run"/> must have found those.</summary>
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

    private void Draw(int replicate, int[] scratch, double[] ofPsus, double[] ofUnits)
    {
        if (resampling is null)
        {
            design.FactorsOf(replicate, ofUnits);
            return;
        }

        resampling.Draw(new RandomStream(options.Seed, StreamPurpose.DesignBootstrap, replicate), scratch, ofPsus);
        for (int unit = 0; unit < ofUnits.Length; unit++)
        {
            ofUnits[unit] = ofPsus[psuOfUnit[unit]];
        }
    }

    private sealed record Workspace<T>(Func<double[], T> Compute, int[] Scratch, double[] OfPsus, double[] OfUnits);
}
