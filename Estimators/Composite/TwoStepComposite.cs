namespace SaeFast.Estimators;

/// <summary>
/// Čiginas's (2021, eq. 10) two steps. The first composite, with λ₁ = g/(ψ + g), takes S to be unbiased. The second combines H with
/// the first, with λ₂ = m₁/(ψ + m₁), where m₁ is the first one's balanced MSE. Together λ = λ₂ + (1 − λ₂)λ₁.
/// </summary>
public sealed class TwoStepComposite : CompositeEstimator
{
    private protected override Composition Tune(Estimation run, SyntheticFit fit)
    {
        double[]? resampled = run.MseMethod == MseMethod.Bootstrap
            ? new LinearComposition(FirstStep).Resample(fit, run.Replicates, run.Work.Stage(0.2, 0.8)).Spread.Variances
            : null;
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
        double mse = (first * (1 - first) * psi) + (resampled?[i] ?? LinearComposition.Variance(first, psi, fit.Variances[i]));
        return mse / (psi + mse);
    }
}
