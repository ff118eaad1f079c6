using MathNet.Numerics.Distributions;

namespace SaeFast.Estimators;

/// <summary>
/// The empirical best linear unbiased predictor of a finite area's mean: the sampled units' own answers, and a mixed model's
/// predictions for the rest. With a logistic model it is the plug-in predictor. With <see cref="UnitModel.Weighted"/> it is
/// the pseudo-EBLUP of You and Rao (2002), which predicts all units.
/// </summary>
public sealed class Eblup : ModelEstimator
{
    /// <summary>Whether the estimate is the mean of the model's predictions without the area's effects or its own answers.</summary>
    public bool FixedOnly { get; init; }

    private protected override bool NeedsRandomEffects => true;

    /// <summary>f = n/N, the share of each area for which the estimate takes the sample's own answers.</summary>
    /// <remarks>The pseudo-EBLUP takes them only where they are the whole area.</remarks>
    internal static double[] OwnShares(UnitFit fit, int outcome, double[]? sizes) =>
        [.. fit.Sample.Outcomes[outcome].Counts.Select((n, i) => IsCensus(n, sizes?[i]) ? 1
            : n > 0 && sizes is not null && !fit.Sample.Model.Weighted ? n / sizes[i]
            : 0)];

    /// <summary>The estimates of one outcome.</summary>
    internal static double[] Means(UnitFit fit, int outcome, double[]? sizes, bool fixedOnly, Work work)
    {
        if (fixedOnly)
        {
            return fit.CommonPart(work).Means[outcome];
        }

        CountedUnits units = fit.Sample.Outcomes[outcome];
        double[] f = OwnShares(fit, outcome, sizes);
        double[] residuals = units.Sums(units.Presence, fit.Residuals(outcome));
        double[] answers = units.Sums(units.Presence, units.Answers);
        return [.. units.Counts.Select((n, i) => IsCensus(n, sizes?[i])
            ? answers[i] / n
            : fit.Synthetic[outcome][i] + (f[i] * residuals[i] / Math.Max(1, n)))];
    }

    private protected override void Compute(Estimation run, UnitFit fit, int outcome)
    {
        (double[] counts, double[]? sizes) = (fit.Sample.Outcomes[outcome].Counts, run.Data.Areas.Sizes);
        Means(fit, outcome, sizes, FixedOnly, run.Work.Quiet).CopyTo(run.Estimates, 0);
        SetWeights(run, fit, OwnShares(fit, outcome, sizes));
        if (sizes is null)
        {
            run.Warn(Problem.NeedsSizes, "Without the areas' sizes, each sample counts as a negligible share of its area.");
        }

        bool IsKnown(int i) => !FixedOnly && IsCensus(counts[i], sizes?[i]);
        (int[]? earlier, double[]? moments) = (fit.Sample.Links?.Lattice.Earlier, Errors(run, fit, outcome, out double[]?[]? kept));
        for (int i = 0; moments is not null && i < earlier?.Length; i++)
        {
            // An area that is sampled in full has no error in its changes either.
            moments[i] = IsKnown(i) ? 0 : moments[i];
            moments[counts.Length + i] = IsKnown(i) || (earlier[i] >= 0 && IsKnown(earlier[i])) ? 0 : moments[counts.Length + i];
        }

        ModelErrors.Write(run, earlier, moments);
        AllowForDesign(run, fit, outcome, kept);
        if (run.MseMethod != MseMethod.None && fit.Sample is { IsLinear: false, Clusters: not null })
        {
            AllowForSkewness(run, fit.CommonPart(run.Work.Quiet).Means[outcome]);
        }

        for (int i = 0; run.MseMethod != MseMethod.None && i < counts.Length; i++)
        {
            run.Mse[i] = IsKnown(i) ? 0 : run.Mse[i];
            if (IsKnown(i) && run.Intervals is var (lower, upper))
            {
                lower[i] = upper[i] = run.Estimates[i];
            }
        }
    }

    private static bool IsCensus(double n, double? size) => n > 0 && n == size;

    /// <summary>
    /// The error of a share grows with it, which matters where clusters leave each area little information. The intervals are therefore
    /// widened to hold those that are normal on the logit scale.
    /// </summary>
    /// <param name="run">The run, with its MSE. That is a mean over all the effects that an area could have.</param>
    /// <param name="typical">Each area's share without an effect of its own, at which the MSE is carried to the logit scale.</param>
    private static void AllowForSkewness(Estimation run, double[] typical)
    {
        double z = Normal.InvCDF(0, 1, (1 + run.Options.Level) / 2);
        (double[] lower, double[] upper) = run.Intervals ?? ([.. run.Estimates], [.. run.Estimates]);
        for (int i = 0; i < typical.Length; i++)
        {
            // Lognormal odds with this relative variance have the variance log(1 + that) on the logit scale.
            double relative = run.Mse[i] / Math.Pow(typical[i] * (1 - typical[i]), 2);
            double factor = Math.Exp(z * Math.Sqrt(Math.Log(1 + relative)));
            double p = run.Estimates[i];
            lower[i] = double.MinNumber(lower[i], p / (p + ((1 - p) * factor)));
            upper[i] = double.MaxNumber(upper[i], p / (p + ((1 - p) / factor)));
            (lower[i], upper[i]) = double.IsNaN(run.Mse[i]) ? (double.NaN, double.NaN) : (lower[i], upper[i]);
        }

        run.Intervals = (lower, upper);
    }

    /// <summary>f + (1 − f)γ, under the nested-error model.</summary>
    private void SetWeights(Estimation run, UnitFit fit, double[] f)
    {
        if (FixedOnly)
        {
            Array.Clear(run.Weights);
        }
        else if (fit.Solver.Nested is NestedError model)
        {
            double ratio = Math.Pow(fit.Solution.Root[0], 2);
            for (int i = 0; i < f.Length; i++)
            {
                run.Weights[i] = 1 - ((1 - f[i]) / (1 + (model.Counts[i] * ratio)));
            }
        }
    }

    /// <summary>The moments of one outcome's errors. Null if none is wanted.</summary>
    /// <param name="run">The run.</param>
    /// <param name="fit">The fit.</param>
    /// <param name="outcome">The outcome's index.</param>
    /// <param name="kept">The replicates' errors, if there are any and the run needs them.</param>
    private double[]? Errors(Estimation run, UnitFit fit, int outcome, out double[]?[]? kept)
    {
        kept = null;
        (double[]? sizes, bool isNested) = (run.Data.Areas.Sizes, fit.Solver.Nested is not null);
        if (isNested && run.MseMethod == MseMethod.Analytic)
        {
            return new NestedErrorEblup(fit, sizes, FixedOnly).AnalyticErrors(run);
        }

        if (LinkedEblupMse.Serves(fit, FixedOnly) && run.MseMethod == MseMethod.Analytic)
        {
            return LinkedEblupMse.Of(run, fit);
        }

        if (!Resamples(run))
        {
            return null;
        }

        if (isNested && !FixedOnly)
        {
            return ModelBootstrap.Of(run, new NestedErrorEblup(fit, sizes, FixedOnly), kept = ModelBootstrap.RoomForErrors(run));
        }

        double[]?[]? room = ModelBootstrap.RoomForErrors(run);
        ((double[] mse, int failed), kept) = fit.Shared($"model {FixedOnly} {room is null}", run.Options, () =>
            (ModelBootstrap.Of(new MixedEblup(fit, sizes, FixedOnly, run.Options, run.Work), run.Options, run.Work.Quiet, room), room));
        run.WarnOfFailedReplicates(failed, run.Options.Replicates);
        return ModelErrors.Part(mse, outcome, fit.Sample.Outcomes.Length, run.Mse.Length);
    }
}
