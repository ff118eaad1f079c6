namespace SaeFast.Estimators;

/// <summary>The composite with one weight for all areas: λ = 1 − Σψ/Σ(S − H)² (Čiginas 2020, eq. 10).</summary>
public sealed class CommonWeightComposite : CompositeEstimator
{
    private protected override Composition Tune(Estimation run, SyntheticFit fit) => new LinearComposition(Weigh);

    private static void Weigh(SyntheticFit fit, double[] weights)
    {
        double variances = 0, gaps = 0;
        for (int i = 0; i < weights.Length; i++)
        {
            if (fit.IsSampled(i))
            {
                variances += fit.Smoothed[i];
                gaps += (fit.Values[i] - fit.Direct[i]) * (fit.Values[i] - fit.Direct[i]);
            }
        }

        Array.Fill(weights, 1 - (variances / gaps));
    }
}
