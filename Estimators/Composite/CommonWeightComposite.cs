namespace SaeFast.Estimators;

/// <summary>The composite with one weight for all areas: λ = 1 − Σψ/Σ(S − H)² (Čiginas 2020, eq. 10).</summary>
public sealed class CommonWeightComposite : CompositeEstimator
{
    /// <summary>A fixed λ, from 0 to 1. Null, the default, estimates it.</summary>
    public double? Weight { get; init => field = Guard.That(value is null or (>= 0 and <= 1), value, "from 0 to 1"); }

    internal override CompositeEstimator Oracle(KnownSamples samples, Work work) =>
        new CommonWeightComposite { Weight = samples.BestWeights(1, _ => 0)[0] };

    private protected override Composition Tune(Estimation run, SyntheticFit fit) =>
        new LinearComposition(Weight is double weight ? (_, weights) => Array.Fill(weights, weight) : Weigh);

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
