namespace SaeFast.Estimators;

/// <summary>An estimator that works on the sampled units, and so needs <see cref="AreaData.Units"/>.</summary>
public abstract class UnitEstimator : Estimator
{
    private protected UnitEstimator()
    {
    }

    /// <summary>
    /// For an estimator with no variance formula of its own. Model, the default, takes the expected squared error under an area-level model
    /// of the residuals. Common and PerArea add that squared bias to the variance of design replicates.
    /// </summary>
    public SquaredBias Bias
    {
        get;
        init => field =
            Guard.That(value is SquaredBias.Model or SquaredBias.Common or SquaredBias.PerArea, value, "Model, Common or PerArea");
    }

    /// <summary>Writes the errors of an estimator that can be biased.</summary>
    /// <param name="run">The run, with its estimates.</param>
    /// <param name="model">Gives the posterior of the true values, if the sample allows one.</param>
    /// <param name="resample">Runs the design bootstrap.</param>
    /// <param name="ofUnsampled">The squared bias of an unsampled area without that posterior.</param>
    private protected void SetErrors(
        Estimation run, Func<AreaPosterior?> model, Func<ResampledMse> resample, Func<int, double>? ofUnsampled = null)
    {
        run.Posterior = new(model);
        if (run.MseMethod != MseMethod.None && Bias == SquaredBias.Model
            && run.Posterior.WriteIntervals(run, run.Estimates) is AreaPosterior posterior)
        {
            double[]? variances = run.MseMethod == MseMethod.Bootstrap ? resample().Variances : null;
            for (int i = 0; i < run.Mse.Length; i++)
            {
                double expected = posterior.SquaredError(i, run.Estimates[i]);
                run.Mse[i] = variances?[i] > expected ? variances[i] : expected;
            }
        }
        else if (Resamples(run))
        {
            resample().AddBias(Bias, ofUnsampled);
            if (Bias == SquaredBias.Model)
            {
                run.Warn(Problem.Substitution, "The sample is too thin for a model of the errors, so they take the common squared bias.");
            }
        }
    }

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
    /// <param name="run">The run, with its estimates.</param>
    /// <param name="variance">Gives an area's variance.</param>
    /// <param name="residuals">The residuals that the variance is of, whose skewness shapes the intervals.</param>
    private protected static void SetDesignVariances(Estimation run, Func<int, double> variance, AreaSamples? residuals = null)
    {
        double[] psus = run.Data.Direct.PsuCounts!;
        for (int i = 0; i < psus.Length; i++)
        {
            bool exists = psus[i] > 1 && !double.IsNaN(run.Estimates[i]);
            run.Mse[i] = exists ? DirectEstimates.WithoutNoise(variance(i), run.Estimates[i]) : double.NaN;
            run.Notes[i] |= psus[i] == 1 ? AreaNotes.OnePsu : AreaNotes.None;
        }

        DesignErrors.Flag(run);
        run.Intervals = residuals is null ? null : DirectIntervals.Of(run, residuals);
    }

    /// <summary>The one covariate of a ratio estimator.</summary>
    private protected static UnitCovariates RequireOneCovariate(AreaData data) =>
        data.RequireUnits("A ratio estimator").WithoutVarianceColumns() is { Names: [_] } one
        ? one
        : throw new EstimationException(Problem.BadModel, "A ratio estimator takes exactly one covariate, which is a number, as in y ~ x.");

    /// <summary>Notes the sampled areas that are left without an estimate.</summary>
    private protected static void FlagGaps(Estimation run, string reason) => run.Flag(
        i => double.IsNaN(run.Estimates[i]) && !double.IsNaN(run.Data.Direct.Values[i]),
        AreaNotes.NotEstimable, Problem.NoEstimate, reason);
}
