namespace SaeFast.Estimators;

/// <summary>An estimator that works on the sampled units, and so needs <see cref="AreaData.Units"/>.</summary>
public abstract class UnitEstimator : Estimator
{
    private protected UnitEstimator()
    {
    }

    /// <summary>The squared bias that is added to a variance from design replicates: common, the default, or per area.</summary>
    public SquaredBias Bias
    {
        get;
        init => field = Guard.That(value is SquaredBias.Common or SquaredBias.PerArea, value, "Common or PerArea");
    } = SquaredBias.Common;

    /// <summary>For an estimator with no formula: the errors come from a bootstrap. False if none are wanted.</summary>
    private protected static bool Resamples(Estimation run)
    {
        run.UseMse(MseMethod.Bootstrap, "There is no formula for its errors, so they come from a bootstrap.");
        return run.MseMethod != MseMethod.None;
    }

    /// <summary>Runs an estimator of the units' weights on every design replicate.</summary>
    private protected static ResampledMse Resample(Estimation run, CountedUnits units, Func<double[], Redraw?> estimate)
    {
        UnitReplicates replicates = new(run.Data, [units], run.Options);
        Redraw?[] draws = replicates.Run<Redraw?>(
            () => factors =>
            {
                Spans.Multiply(factors, units.Weights, factors);
                return estimate(factors);
            },
            run.Work);
        return new ResampledMse(run, replicates, r => draws[r]);
    }

    /// <summary>Takes the variances of a design-based estimator, which has none with fewer than two PSUs.</summary>
    private protected static void SetDesignVariances(Estimation run, Func<int, double> variance)
    {
        double[] psus = run.Data.Direct.PsuCounts!;
        for (int i = 0; i < psus.Length; i++)
        {
            bool exists = psus[i] > 1 && !double.IsNaN(run.Estimates[i]);
            run.Mse[i] = exists ? DirectEstimates.WithoutNoise(variance(i), run.Estimates[i]) : double.NaN;
            run.Notes[i] |= psus[i] == 1 ? AreaNotes.OnePsu : AreaNotes.None;
        }

        DirectEstimator.FlagDesignErrors(run);
    }

    /// <summary>The one covariate of a ratio estimator.</summary>
    private protected static UnitCovariates RequireOneCovariate(AreaData data) =>
        data.RequireUnits("A ratio estimator") is { Names: [_] } one
        ? one
        : throw new EstimationException(Problem.BadModel, "A ratio estimator takes exactly one covariate, which is a number, as in y ~ x.");

    /// <summary>Notes the sampled areas that are left without an estimate.</summary>
    private protected static void FlagGaps(Estimation run, string reason) => run.Flag(
        i => double.IsNaN(run.Estimates[i]) && !double.IsNaN(run.Data.Direct.Values[i]),
        AreaNotes.NotEstimable, Problem.NoEstimate, reason);
}
