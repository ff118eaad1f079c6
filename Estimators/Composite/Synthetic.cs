namespace SaeFast.Estimators;

/// <summary>The regression-synthetic estimator S = x′β̂, by generalised least squares (Čiginas 2020, eq. 4).</summary>
public sealed class Synthetic : CompositeEstimator
{
    private protected override Composition Tune(Estimation run, SyntheticFit fit) => LinearComposition.Synthetic;
}
