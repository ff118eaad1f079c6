namespace SaeFast.Estimators;

/// <summary>
/// Čiginas's (2021, eq. 10) two steps. The first composite, with λ₁ = g/(ψ + g), takes S to be unbiased. The second combines H with
/// the first, with λ₂ = m₁/(ψ + m₁), where m₁ is the first one's balanced MSE. Together λ = λ₂ + (1 − λ₂)λ₁.
/// </summary>
public sealed class TwoStepComposite : CompositeEstimator
{
    private protected override bool TunesOnVariances => true;

    /// <summary>Its aim is each area's best weight (Čiginas 2021, eq. 2).</summary>
    internal override CompositeEstimator? Oracle(KnownSamples samples, Work work) => new AreaWeightComposite().Oracle(samples, work);

    private protected override Composition Tune(Estimation run, SyntheticFit fit)
    {
        double[]? resampled = TuningReplicates(run, fit, "the weights") is DesignReplicates replicates
            ? new LinearComposition(FirstStep).Resample(fit, replicates, run.Work.Stage(0.2, 0.8)).Spread.Variances
            : null;
        run.Flag(i => fit.IsGiven && fit.IsSampled(i) && fit.Variances[i] == 0, AreaNotes.None, Problem.Substitution,
            "the synthetic estimate has no variance, so the two steps give the direct one no weight.");
        return new LinearComposition(BothSteps, SecondStep);

        void SecondStep(SyntheticFit sample, double[] weights)
        {
            FirstStep(sample, weights);
            for (int i = 0; i < weights.Length; i++)
            {
                weights[i] = Second(sample, i, weights[i], resampled);
            }
        }

        void BothSteps(SyntheticFit sample, double[] weights)
        {
            FirstStep(sample, weights);
            for (int i = 0; i < weights.Length; i++)
            {
                weights[i] += (1 - weights[i]) * Second(sample, i, weights[i], resampled);
            }
        }
    }

    private static void FirstStep(SyntheticFit fit, double[] weights)
    {
        for (int i = 0; i < weights.Length; i++)
        {
            weights[i] = fit.Variances[i] / (fit.Smoothed[i] + fit.Variances[i]);
        }
    }

    private static double Second(SyntheticFit fit, int i, double first, double[]? resampled)
    {
        double psi = fit.Smoothed[i];
        double given = fit.IsGiven ? (1 - first) * (1 - first) * fit.Variances[i] : 0;
        double mse = (first * (1 - first) * psi) + ((resampled?[i] + given) ?? LinearComposition.Variance(first, fit, i));
        return mse / (psi + mse);
    }
}
