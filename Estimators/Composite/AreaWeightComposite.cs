namespace SaeFast.Estimators;

/// <summary>The composite whose weight each area estimates alone: λ = 1 − ψ/(S − H)² (Čiginas 2020, eq. 9).</summary>
public sealed class AreaWeightComposite : CompositeEstimator
{
    private protected override Composition Tune(Estimation run, SyntheticFit fit) => new LinearComposition(Weigh);

    private static void Weigh(SyntheticFit fit, double[] weights)
    {
        for (int i = 0; i < weights.Length; i++)
        {
            double gap = fit.Values[i] - fit.Direct[i];
            weights[i] = 1 - (fit.Smoothed[i] / (gap * gap));
        }
    }
}
