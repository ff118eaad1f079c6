namespace SaeFast.Estimators;

/// <summary>
/// The Fay-Herriot model with SAR(1) area effects, with AR(1) effects of each area's periods (Rao and Yu 1994), with both (Marhuenda,
/// Molina and Morales 2013), or with the effects of groups of areas (Torabi and Rao 2014).
/// </summary>
public sealed class SpaceTimeFayHerriot : Estimator
{
    /// <summary>The areas' neighbours. Without them the area effects are independent.</summary>
    public Neighbours? Neighbours { get; init; }

    /// <summary>The periods. With them the result has <see cref="AreaEstimates.Changes"/>.</summary>
    public Panel? Panel { get; init; }

    /// <summary>Whether each period has one coefficient for all areas, in place of the AR(1) effects.</summary>
    public bool FixedPeriods { get; init; }

    /// <summary>Whether each period has one coefficient for all areas beside the AR(1) effects, so that a common trend is kept.</summary>
    public bool PeriodMeans { get; init; }

    /// <summary>Whether each area's periods follow a random walk about the periods' coefficients, in place of the AR(1) effects.</summary>
    public bool RandomWalk { get; init; }

    /// <summary>For sub-areas, a number for the group that each lies in. Every group then has an effect too.</summary>
    public IReadOnlyList<int>? Groups { get; init => field = value?.ToArray(); }

    /// <summary>How the variances and correlations are estimated: by REML, the default, by maximum likelihood, or adjusted.</summary>
    public VarianceFit VarianceFit { get; init => field = FayHerriot.OfSeveralParameters(value); }

    /// <summary>The scale on which the model holds. The results are always on that of the direct estimates.</summary>
    public Transform Transform { get; init => field = ModelScale.Checked(value); }

    /// <summary>Whether the estimate is x′β̂ alone, without the predicted effects.</summary>
    public bool FixedOnly { get; init; }

    /// <summary>Neighbours leave no part of the sample independent of the rest.</summary>
    private protected override bool HasJackknife => Neighbours is null;

    /// <summary>The data stay those of the whole formula, and the periods' coefficients are always kept.</summary>
    internal override AreaData Select(AreaData data, InformationCriterion criterion, Transform scale, Work work)
    {
        Estimation scratch = new(data, new EstimateOptions(), work);
        (Lattice lattice, int[] free, SpaceTimeModel full) = Fit(scratch);
        double Deviance(Covariates kept)
        {
            SyntheticFit start = full.Start.On(WithPeriods(kept, lattice, data));
            return new SpaceTimeModel(lattice, free, start, VarianceFit.MaximumLikelihood, full, work).Deviance;
        }

        return data.With(Stepwise.Select(data.Areas.Covariates, Stepwise.Penalty(criterion, full.Start.SampledCount), Deviance, work));
    }

    private protected override SyntheticFit? CheckedModel(Estimation run) => ModelScale.Fit(run, Transform).InLastPeriod(Panel);

    private protected override AreaEstimates Compute(Estimation run)
    {
        (run.Panel, run.CountsOverlap) = (Panel, true);
        SpaceTimeModel model = Fit(run).Model;
        if (run.MseMethod == MseMethod.Jackknife && model.PartCount < 3)
        {
            throw new EstimationException(
                Problem.BadModel, "The jackknife needs three independent areas or groups with a sample. The other errors do not.");
        }

        model.Write(run, Transform);
        return new AreaEstimates(run);
    }

    private static Covariates WithPeriods(Covariates covariates, Lattice lattice, AreaData data) => lattice.HasPeriodMeans
        ? covariates.WithPeriods(lattice.Panel, Array.ConvertAll(data.Direct.Values, h => double.IsNaN(h) ? 0.0 : 1))
        : covariates;

    private (Lattice Lattice, int[] Free, SpaceTimeModel Model) Fit(Estimation run)
    {
        PeriodEffects effects = FixedPeriods ? PeriodEffects.Fixed
            : RandomWalk ? PeriodEffects.RandomWalk
            : PeriodMeans ? PeriodEffects.Both
            : PeriodEffects.Autoregressive;
        Lattice lattice = new(new() { Neighbours = Neighbours, Panel = Panel, PeriodEffects = effects }, run.Data.Areas.Count, Groups);
        lattice.WarnOfIslands(run);

        // Each round of the working data starts from the fit of the round before.
        (int[]? free, SpaceTimeModel? model) = (null, null);
        SpaceTimeModel FitTo(SyntheticFit start)
        {
            free ??= Free(run, lattice, start);
            return model = new(lattice, free, start, VarianceFit, model, run.Work) { FixedOnly = FixedOnly };
        }

        Covariates covariates = WithPeriods(run.Data.Areas.Covariates, lattice, run.Data);
        Estimation wider = new(lattice.HasPeriodMeans ? run.Data.With(covariates) : run.Data, run.Options, run.Work);
        SyntheticFit data = ModelScale.Fit(wider, Transform, VarianceFit, FitTo);
        run.Adopt(wider);

        // The working data stand for each period's own likelihood, so the samples' overlap enters after they are settled.
        Lattice overlapping = lattice.WithCorrelationsOf(run.Data.Samples);
        (model, lattice) = (overlapping == lattice ? model : null, overlapping);
        model ??= FitTo(data);
        return (lattice, free!, model);
    }

    private int[] Free(Estimation run, Lattice lattice, SyntheticFit start)
    {
        if (VarianceFit == VarianceFit.Adjusted)
        {
            FayHerriot.RequireAreasForAdjustedFit(start, Problem.TooFewAreasForAdjustedFit, "The adjusted fit");
        }

        int[] free = lattice.Free(start.IsSampled, run.Findings);
        return start.SampledCount >= start.Regression.Basis.ColumnCount + free.Length
            ? free
            : throw new EstimationException(Problem.TooFewAreas, "The model has more parameters than there are direct estimates.");
    }
}
