namespace SaeFast.Estimators;

/// <summary>MSE = σ̂²(estimate) + a squared bias, with σ̂² from a formula or from design replicates.</summary>
internal static class CompositeMse
{
    /// <param name="run">The run, with its estimates.</param>
    /// <param name="scale">What they are made from.</param>
    /// <param name="composition">How.</param>
    /// <param name="bias">The squared bias.</param>
    /// <param name="posterior">The true values' distribution under the model, if the sample allows one.</param>
    public static void Compute(Estimation run, CompositeScale scale, Composition composition, SquaredBias bias, AreaPosterior? posterior)
    {
        // Another method's S holds an unknown share of the areas' effects, so its model's error is taken whole, as a unit-level one's is.
        SyntheticFit fit = scale.Fit;
        bool isOfMethod = fit.Outside?.Replicates is not null;
        if (isOfMethod && bias == SquaredBias.Model && posterior is null)
        {
            run.Warn(Problem.Substitution, "The sample is too thin for a model of the errors, so they take the common squared bias.");
            bias = SquaredBias.Common;
        }

        ErrorTerms terms = Terms(run, fit, composition, run.Estimates, run.Weights, run.Work.Stage(0.85, 1), out int failed);
        double areaVariance = bias == SquaredBias.Model && !isOfMethod ? run.Parameters["area_variance"] = scale.AreaVariance : 0;
        double common = bias is SquaredBias.Common or SquaredBias.CommonSimple
            ? run.Parameters["squared_bias"] = Common(fit, run.Estimates, terms, bias)
            : 0;

        // An unsampled area has the synthetic estimate, so it has that estimator's MSE. Only the model gives it a bias of its own.
        double unsampled = 0;
        if (bias != SquaredBias.Model && fit.SampledCount < run.Mse.Length)
        {
            (double[] values, double[] weights) = (new double[run.Mse.Length], new double[run.Mse.Length]);
            composition.Unsampled.Evaluate(fit, values, weights, run.Work.Quiet);
            unsampled = Common(fit, values, Terms(run, fit, composition.Unsampled, values, weights, run.Work.Quiet, out _), bias);
        }

        for (int i = 0; i < run.Mse.Length; i++)
        {
            run.Mse[i] = terms.Variances[i] + bias switch
            {
                SquaredBias.Model when isOfMethod => Math.Max(0, posterior!.SquaredError(i, run.Estimates[i]) - terms.Variances[i]),
                SquaredBias.Model => (areaVariance * scale.Stretch(i) * terms.EffectLoads[i]) + terms.Drifts[i],
                _ when !fit.IsSampled(i) => unsampled,
                SquaredBias.Balanced => terms.BalancedWeights[i] * (1 - terms.BalancedWeights[i]) * fit.Smoothed[i],
                SquaredBias.PerArea => Math.Pow(run.Estimates[i] - fit.Direct[i], 2) - terms.DifferenceVariances[i],
                _ => common,
            };
        }

        if (run.MseMethod == MseMethod.Bootstrap)
        {
            WarnOfReplicates(run, fit.ReplicatesIn(run), failed, isOfMethod && bias == SquaredBias.Model);
        }

        run.DropNegativeMse();
    }

    private static ErrorTerms Terms(
        Estimation run, SyntheticFit fit, Composition composition, double[] estimates, double[] weights, Work work, out int failed)
    {
        bool resample = run.MseMethod == MseMethod.Bootstrap;
        ErrorTerms terms = composition.Errors(fit, weights, resample ? work.Quiet : work);
        failed = 0;
        if (resample)
        {
            (terms.Variances, terms.DifferenceVariances, failed) = composition.Resample(fit, fit.ReplicatesIn(run), estimates, work);
            Spans.MultiplyAdd(terms.OutsideVariances, 1, terms.Variances, terms.Variances);
            Spans.MultiplyAdd(terms.OutsideVariances, 1, terms.DifferenceVariances, terms.DifferenceVariances);
        }

        return terms;
    }

    /// <summary>Eq. 20 of Čiginas (2020), or eq. 21, which takes ψ + σ̂²(estimate) for the variance of the difference.</summary>
    private static double Common(SyntheticFit fit, double[] estimates, ErrorTerms terms, SquaredBias bias)
    {
        double sum = 0, count = 0;
        for (int i = 0; i < estimates.Length; i++)
        {
            double noise = bias == SquaredBias.CommonSimple ? fit.Smoothed[i] + terms.Variances[i] : terms.DifferenceVariances[i];
            if (fit.IsSampled(i) && !double.IsNaN(noise))
            {
                sum += Math.Pow(estimates[i] - fit.Direct[i], 2) - noise;
                count++;
            }
        }

        return Math.Max(0, sum / count);
    }

    private static void WarnOfReplicates(Estimation run, DesignReplicates replicates, int failed, bool areOnlyAFloor)
    {
        run.WarnOfFailedReplicates(failed, replicates.Count);
        run.Flag(i => double.IsNaN(run.Mse[i]) && !double.IsNaN(run.Estimates[i]), AreaNotes.NoVariance, Problem.FailedReplicates,
            "no replicate gave an estimate, so there is no MSE.");
        if (areOnlyAFloor)
        {
            return;
        }

        replicates.WarnOfEmptiedAreas(run);
        run.Flag(
            i => run.Data.Direct.PsuCounts![i] == 1 && run.Weights[i] != 0,
            AreaNotes.OnePsu,
            Problem.OnePsuBootstrap,
            "the sample lies in one PSU. Replicates cannot vary such a direct estimate, so the MSE there may be too small.");
    }
}
