namespace SaeFast.Estimators;

/// <summary>The parts of an MSE, for estimates B·H with B held fixed and the H independent with variances ψ.</summary>
internal sealed class ErrorTerms(int areas)
{
    /// <summary>σ̂²(estimate) = Σⱼ B²ᵢⱼψⱼ.</summary>
    public double[] Variances { get; set; } = new double[areas];

    /// <summary>σ̂²(estimate − H) = Σⱼ (B − I)²ᵢⱼψⱼ.</summary>
    public double[] DifferenceVariances { get; set; } = new double[areas];

    /// <summary>The part of both that comes from a given S, which no replicate of the survey shows.</summary>
    public double[] OutsideVariances { get; } = new double[areas];

    /// <summary>Σⱼ (B − I)²ᵢⱼ: the squared bias for each unit of variance in the area effects.</summary>
    public double[] EffectLoads { get; } = new double[areas];

    /// <summary>((B − I)S)²ᵢ: the squared bias when there are no area effects.</summary>
    public double[] Drifts { get; } = new double[areas];

    /// <summary>The λ of the balanced squared bias λ(1 − λ)ψ.</summary>
    public double[] BalancedWeights { get; } = new double[areas];
}

/// <summary>A rule with its constants settled, which turns the sample's or a replicate's H and S into estimates.</summary>
internal abstract class Composition
{
    /// <summary>Writes the estimates, and the weights of the areas' own data if there are such.</summary>
    public abstract void Evaluate(SyntheticFit fit, double[] estimates, double[] weights, Work work);

    /// <summary>The terms of the MSE, given the weights that <see cref="Evaluate"/> wrote.</summary>
    public abstract ErrorTerms Errors(SyntheticFit fit, double[] weights, Work work);

    /// <summary>The rule that gives an unsampled area's estimate.</summary>
    public virtual Composition Unsampled => LinearComposition.Synthetic;

    public virtual ImmutableArray<Coefficient> Coefficients(SyntheticFit fit, Covariates covariates) =>
        Coefficient.Of(fit.Regression, covariates);

    /// <summary>Runs the regression and this rule again on every design replicate.</summary>
    public ReplicateSpread Resample(SyntheticFit fit, DesignReplicates replicates, double[] estimates, Work work)
    {
        return replicates.Measure(estimates, NewEstimator, work);

        ReplicateEstimator NewEstimator()
        {
            (SyntheticFit workspace, double[] weights) = (fit.NewWorkspace(), new double[estimates.Length]);
            return (replicate, values) =>
            {
                bool fitted = workspace.TryFit(replicate, replicates, fit);
                if (fitted)
                {
                    Evaluate(workspace, values, weights, work.Nested);
                }

                return fitted;
            };
        }
    }

    /// <summary>The same, starting from this rule's estimates on the whole sample.</summary>
    public (double[] Estimates, ReplicateSpread Spread) Resample(SyntheticFit fit, DesignReplicates replicates, Work work)
    {
        double[] estimates = new double[fit.Values.Length];
        Evaluate(fit, estimates, new double[estimates.Length], work.Quiet);
        return (estimates, Resample(fit, replicates, estimates, work));
    }
}
