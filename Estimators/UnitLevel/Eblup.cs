namespace SaeFast.Estimators;

/// <summary>
/// The empirical best linear unbiased predictor of a finite area's mean: the sampled units' own answers, and a mixed model's
/// predictions for the rest. With a logistic model it is the plug-in predictor.
/// </summary>
public sealed class Eblup : ModelEstimator
{
    /// <summary>Whether the estimate is the mean of the model's predictions without the area's effects or its own answers.</summary>
    public bool FixedOnly { get; init; }

    private protected override bool NeedsRandomEffects => true;

    private protected override void Compute(Estimation run, UnitFit fit, int outcome)
    {
        (CountedUnits units, double[]? sizes) = (fit.Sample.Outcomes[outcome], run.Data.Areas.Sizes);
        int[] counts = run.Data.Direct.SampleSizes!;
        double[] fractions = [.. counts.Select((n, i) => n > 0 && sizes is not null ? n / sizes[i] : 0)];
        (double[] residuals, double[] answers) =
            (units.Sums(units.Presence, fit.Residuals(outcome)), units.Sums(units.Presence, units.Answers));
        for (int i = 0; i < counts.Length; i++)
        {
            run.Estimates[i] = fractions[i] == 1 ? answers[i] / counts[i]
                : fit.Synthetic[outcome][i] + (fractions[i] * residuals[i] / Math.Max(1, counts[i]));
            double odds = counts[i] * Math.Pow(fit.Solution.Root[0], 2);
            run.Weights[i] = fit.Sample.Model.IsNestedError ? 1 - ((1 - fractions[i]) / (1 + odds)) : double.NaN;
        }

        if (FixedOnly)
        {
            fit.PopulationMeans([fit.Solution.WithoutLocalEffects()], run.Work.Quiet)[0]![outcome].CopyTo(run.Estimates, 0);
            Array.Clear(run.Weights);
        }

        if (sizes is null)
        {
            run.Warn(Problem.NeedsSizes, "Without the areas' sizes, each sample counts as a negligible share of its area.");
        }

        if (fit.Sample.Model.IsNestedError && run.MseMethod == MseMethod.Analytic)
        {
            new NestedErrorMse(fit, fractions).Analytic(run.Mse, sizes, FixedOnly);
        }
        else if (fit.Sample.Model.IsNestedError && run.MseMethod == MseMethod.Bootstrap && !FixedOnly)
        {
            new NestedErrorMse(fit, fractions).Bootstrap(run, sizes);
        }
        else if (Resamples(run))
        {
            MixedBootstrap bootstrap = fit.Shared(
                FixedOnly ? "fixed part" : "model", run.Options, () => new MixedBootstrap(fit, sizes, FixedOnly, run.Options, run.Work));
            bootstrap.Mse[outcome].CopyTo(run.Mse, 0);
            run.WarnOfFailedReplicates(bootstrap.Failed, run.Options.Replicates);
        }

        SetIntervals(run, fit, outcome);
        for (int i = 0; run.MseMethod != MseMethod.None && !FixedOnly && i < counts.Length; i++)
        {
            run.Mse[i] = fractions[i] == 1 ? 0 : run.Mse[i];
            if (fractions[i] == 1 && run.Intervals is var (lower, upper))
            {
                lower[i] = upper[i] = run.Estimates[i];
            }
        }
    }
}
