namespace SaeFast.Estimators;

/// <summary>The composite whose weight each area estimates alone: λ = 1 − ψ/(S − H)² (Čiginas 2020, eq. 9).</summary>
public sealed class AreaWeightComposite : CompositeEstimator
{
    /// <summary>A fixed λ for each area, from 0 to 1. Null, the default, estimates them.</summary>
    public IReadOnlyList<double>? Weights
    {
        get;
        init => field = value is null ? null : [.. Guard.That(value.All(weight => weight is >= 0 and <= 1), value, "from 0 to 1")];
    }

    internal override CompositeEstimator Oracle(KnownSamples samples, Work work) =>
        new AreaWeightComposite { Weights = samples.BestWeights(samples.Truth.Length, area => area) };

    private protected override Composition Tune(Estimation run, SyntheticFit fit)
    {
        if (Weights is not null)
        {
            double[] given = Guard.Copy(Weights, fit.Values.Length);
            return new LinearComposition((_, weights) => given.CopyTo(weights, 0));
        }

        // Where S is under two errors from an end of its range, H can be far from it on one side only.
        bool IsNearEnd(int i) => fit.IsSampled(i) && Math.Pow(Math.Min(fit.Values[i], 1 - fit.Values[i]), 2) < 4 * fit.Smoothed[i];
        if (run.AreProportions && 2 * Enumerable.Range(0, fit.Values.Length).Count(IsNearEnd) > fit.SampledCount)
        {
            run.Warn(Problem.OneSidedWeights, "Most areas expect few cases, so mainly those with too many by chance keep their own data. "
                + "That biases the estimates of the rarer answer upwards.");
        }

        return new LinearComposition(Weigh);
    }

    private static void Weigh(SyntheticFit fit, double[] weights)
    {
        for (int i = 0; i < weights.Length; i++)
        {
            double gap = fit.Values[i] - fit.Direct[i];
            weights[i] = 1 - (fit.Smoothed[i] / (gap * gap));
        }
    }
}
