namespace SaeFast.Estimators;

/// <summary>Writes a weight λ for each sampled area. It need not clip them, and what it writes for other areas is ignored.</summary>
internal delegate void WeightRule(SyntheticFit fit, double[] weights);

/// <summary>C = λH + (1 − λ)S (Čiginas 2020, eq. 5), with λ clipped to [0, 1].</summary>
/// <param name="rule">The weights.</param>
/// <param name="balancedRule">The weights of the balanced squared bias, if they are not the same.</param>
internal sealed class LinearComposition(WeightRule rule, WeightRule? balancedRule = null) : Composition
{
    /// <summary>λ = 0: the synthetic estimator.</summary>
    public static LinearComposition Synthetic { get; } = new((_, weights) => Array.Clear(weights));

    /// <summary>σ̂²(C) = λ²ψ + (1 − λ)²g + 2λ(1 − λ)c, where c is the covariance of H and S. In a regression that is g.</summary>
    public static double Variance(double weight, SyntheticFit fit, int area)
    {
        (double psi, double g, double c) = (fit.Smoothed[area], fit.Variances[area], fit.Covariances[area]);
        return g + (weight * weight * (psi - g)) + (2 * weight * (1 - weight) * (c - g));
    }

    public override void Evaluate(SyntheticFit fit, double[] estimates, double[] weights, Work work)
    {
        rule(fit, weights);
        (double[] direct, double[] synthetic, double[] precisions) = (fit.Response, fit.Values, fit.Precisions);
        for (int i = 0; i < estimates.Length; i++)
        {
            // A rule gives NaN for 0/0, where H equals S and the weight does not matter.
            double weight = weights[i] = precisions[i] > 0 && weights[i] > 0 ? Math.Min(weights[i], 1) : 0;
            estimates[i] = (weight * direct[i]) + ((1 - weight) * synthetic[i]);
        }
    }

    public override ErrorTerms Errors(SyntheticFit fit, double[] weights, Work work)
    {
        ErrorTerms terms = new(weights.Length);
        weights.CopyTo(terms.BalancedWeights, 0);
        balancedRule?.Invoke(fit, terms.BalancedWeights);

        // k = x′Q(Σxx′/ψ²)Qx is the variance that area effects of variance 1 give to a regression's S.
        double[] k = new double[weights.Length];
        if (fit.Outside is null)
        {
            Spans.Multiply(fit.Precisions, fit.Precisions, k);
            fit.Regression.QuadraticForms(fit.Regression.Sandwich(k), k);
        }

        for (int i = 0; i < weights.Length; i++)
        {
            (double g, double c, double borrowed) = (fit.Variances[i], fit.Covariances[i], (1 - weights[i]) * (1 - weights[i]));
            terms.Variances[i] = fit.IsSampled(i) ? Variance(weights[i], fit, i) : g;
            terms.DifferenceVariances[i] = borrowed * (fit.Smoothed[i] - g + (2 * (g - c)));
            terms.OutsideVariances[i] = fit.IsGiven ? borrowed * g : 0;
            terms.EffectLoads[i] = borrowed * Math.Max(0, 1 - (2 * c * fit.Precisions[i]) + k[i]);
        }

        return terms;
    }
}
