namespace SaeFast.Estimators;

/// <summary>Synthetic estimates that another estimator makes from the same survey.</summary>
internal sealed class EstimatedSynthetic : SyntheticPart
{
    private readonly Estimator estimator;

    public EstimatedSynthetic(Estimator estimator)
    {
        ArgumentNullException.ThrowIfNull(estimator);
        bool serves = estimator is Synthetic { Source: null } or LogisticSynthetic or FayHerriot or SpaceTimeFayHerriot
            or CorrectedSynthetic or Eblup or Ratio or RatioSynthetic or PowerComposite or NearestUnits or SimilarAreas;
        this.estimator = Guard.That(serves, estimator, "one that can be run again on design replicates", nameof(estimator));
    }

    internal override bool SharesSample => true;

    internal override AreaData Select(AreaData data, InformationCriterion criterion, Transform scale, Work work) =>
        estimator.Select(data, criterion, scale, work);

    internal override SyntheticFit Fit(Estimation run, bool needsVariances)
    {
        run.Data.RequireSamples("A synthetic part from another method");
        Estimation own = Run(estimator, run, run.Data, MseMethod.None, out double[] values);
        run.Adopt(own);
        (run.Coefficients, run.Convergence) = (own.Coefficients, own.Convergence);

        double[] none = new double[values.Length];
        OutsideEstimates outside = new(values, none, none, PosteriorSource.None);
        SyntheticFit fit = Direct(run.Data).With(needsVariances ? Resampled(run, outside) : outside);
        run.Flag(i => double.IsNaN(values[i]) && !double.IsNaN(run.Data.Direct.Values[i]), AreaNotes.NotEstimable, Problem.NoEstimate,
            "the synthetic part has no estimate, so the composite has none.");
        return fit;
    }

    /// <summary>Runs an estimator for its means alone, with the outer run's replicates.</summary>
    private static Estimation Run(Estimator estimator, Estimation outer, AreaData data, MseMethod errors, out double[] means)
    {
        EstimateOptions options = new()
        {
            Mse = errors,
            Replicates = outer.Options.Replicates,
            Bootstrap = outer.Options.Bootstrap,
            Seed = outer.Options.Seed,
            Threads = outer.Work.Threads,
            InStudy = outer.Options.InStudy,
        };
        Estimation run = new(data, options, outer.Work.Quiet);
        means = [.. estimator.Complete(run).Estimates];
        means = run.ScalesToTotals ? [.. means.Zip(data.Areas.Bases!, (total, size) => size > 0 ? total / size : 0)] : means;
        return run;
    }

    /// <summary>The same with the replicates, and the variances that they give.</summary>
    private OutsideEstimates Resampled(Estimation run, OutsideEstimates outside)
    {
        (DesignReplicates replicates, PosteriorSource posterior) = estimator is UnitEstimator
            ? OfUnits(run, outside.Values)
            : (OfAreas(run), PosteriorSource.Of(run, Transform.None));
        static bool CopySynthetic(Replicate replicate, double[] values)
        {
            replicate.Synthetic?.CopyTo(values, 0);
            return replicate.Synthetic is not null;
        }

        (double[] ofSynthetic, double[] ofGaps, _) = replicates.Measure(outside.Values, () => CopySynthetic, run.Work.Quiet);
        (double[] ofDirect, double[] smoothed) = (replicates.HajekVariances(), Direct(run.Data).Smoothed);
        (double[] variances, double[] covariances) = (new double[smoothed.Length], new double[smoothed.Length]);
        for (int i = 0; i < smoothed.Length; i++)
        {
            // S follows H by a slope b. That part of its variance is b²ψ, since the area's own replicates are too noisy to give it.
            bool varies = ofDirect[i] > 0 && double.IsFinite(smoothed[i] + ofGaps[i]);
            double b = varies ? Math.Clamp((ofSynthetic[i] + ofDirect[i] - ofGaps[i]) / (2 * ofDirect[i]), 0, 1) : 0;
            covariances[i] = varies ? b * smoothed[i] : 0;
            variances[i] = varies ? Math.Max(0, ofSynthetic[i] - (b * b * ofDirect[i])) + (b * covariances[i]) : ofSynthetic[i];
        }

        return new(outside.Values, variances, covariances, posterior) { Replicates = replicates };
    }

    /// <summary>An area-level estimator gets each replicate's direct estimates, with the whole sample's variances.</summary>
    private DesignReplicates OfAreas(Estimation run)
    {
        (DesignReplicates replicates, double[] full) = (run.Replicates, run.Data.Direct.Values);
        Estimation quiet = new(run.Data, run.Options with { InStudy = true }, run.Work.Nested);
        double[]?[] synthetic = new double[replicates.Count][];
        run.Work.Quiet.Run(synthetic.Length, r =>
        {
            // An area that the replicate empties keeps its direct estimate, and negative weights must not take a share out of its range.
            (double least, double most) = run.Data.Direct.AreProportions ? (0, 1) : (double.MinValue, double.MaxValue);
            double Direct(double own, double all) => double.IsNaN(own + all) ? all : Math.Clamp(own, least, most);
            try
            {
                Run(estimator, quiet, run.Data.With([.. replicates[r].Direct.Zip(full, Direct)]), MseMethod.None, out synthetic[r]!);
            }
            catch (EstimationException)
            {
                // The replicate counts as failed.
                synthetic[r] = null;
            }
        });
        return replicates.With(synthetic);
    }

    /// <summary>
    /// A unit-level estimator has replicates of its own, whose changes are added to S. The EBLUP has none, and takes those of its model's
    /// mean, which differs from it only by the sample's share of the area.
    /// </summary>
    private (DesignReplicates, PosteriorSource) OfUnits(Estimation run, double[] values)
    {
        Estimator resampled = estimator is Eblup eblup
            ? new UnitSynthetic { Model = eblup.FixedOnly ? eblup.Model.Regression(eblup.Model.Outcomes) : eblup.Model.AsMixed() }
            : estimator;
        Estimation own = Run(resampled, run, run.Data, MseMethod.Bootstrap, out double[] centre);
        (UnitReplicates units, Func<int, Redraw?> redraw) = own.Redraws!.Value;
        double Moved(double value, int i) => double.IsFinite(value - centre[i]) ? values[i] + (value - centre[i]) : values[i];
        double[]? Synthetic(int r) => redraw(r) is Redraw draw ? [.. units.WithSharedErrors(draw, r).Estimates.Select(Moved)] : null;
        DesignReplicates replicates = new(run.Data.Samples!, units, run.Work.Quiet);
        PosteriorSource posterior = own.Posterior ?? new(() => ResidualPosterior.Of(run));
        return (replicates.With([.. Enumerable.Range(0, units.Count).Select(Synthetic)]), posterior);
    }
}
