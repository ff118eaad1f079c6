namespace SaeFast.Estimators;

/// <summary>
/// Any mixed model with the survey's weights, by the pseudo-likelihood of <see cref="Copies"/>. Under the nested-error model its
/// β̂ and û are those of You and Rao (2002).
/// </summary>
/// <param name="sample">The sample.</param>
/// <param name="model">The solver of the model itself.</param>
internal sealed class WeightedSolver(UnitSample sample, ModelSolver model) : ModelSolver(sample)
{
    private readonly double[][] scaled = sample.NewColumns();
    private double[][]? residuals;

    public override NestedError? Nested => model.Nested;

    public override Solution? Solve(double[][] answers, double[][] weights, Solution? start, bool keepsVariances)
    {
        if (keepsVariances)
        {
            return Solve(answers, weights, start!.Copies!, start, keepsVariances);
        }

        // Likelihoods can be compared only if the groups count equally often in them.
        if (Copies is Copies given)
        {
            return Solve(answers, weights, given, start, keepsVariances);
        }

        Copies copies = Copies.Of(Sample, weights, RelativeVariances);
        return Sample.Model.HasWeightedVariances
            ? WithWeightedVariances(answers, weights, copies, start)
            : WithUnweightedVariances(answers, weights, copies, start);
    }

    public override void Absorption(int area, Span<double> matrix) => model.Absorption(area, matrix);

    public override Effects DrawEffects(Solution fit, ReadOnlySpan<double> normals, long seed, int replicate) =>
        model.DrawEffects(fit, normals, seed, replicate);

    public override EffectPosterior Posterior(Solution fit) => model.Posterior(fit);

    /// <summary>You and Rao's two steps: the variances without weights, and then the coefficients with them.</summary>
    private Solution? WithUnweightedVariances(double[][] answers, double[][] weights, Copies copies, Solution? start)
    {
        model.Copies = null;
        if (model.Solve(answers, [Sample.Outcomes[0].Presence], start, keepsVariances: false) is not Solution plain
            || Solve(answers, weights, copies, plain, keepsVariances: true) is not Solution weighted)
        {
            return null;
        }

        return plain with { Effects = weighted.Effects, InverseInformation = weighted.InverseInformation, Copies = copies };
    }

    /// <summary>A rough fit gives the residuals that the weights are scaled by, and the start of the real one.</summary>
    private Solution? WithWeightedVariances(double[][] answers, double[][] weights, Copies copies, Solution? start)
    {
        if (Solve(answers, weights, copies, null, keepsVariances: true) is not Solution rough)
        {
            return null;
        }

        residuals ??= Sample.NewColumns();
        Sample.Errors(rough.Effects, answers, residuals);
        return Solve(answers, weights, copies.For(Sample, weights, residuals, RelativeVariances), start ?? rough, keepsVariances: false);
    }

    private Solution? Solve(double[][] answers, double[][] weights, Copies copies, Solution? start, bool keepsVariances)
    {
        for (int k = 0; k < scaled.Length; k++)
        {
            Spans.Scale(weights[k], copies.Scales[k], scaled[k]);
        }

        model.Copies = copies;
        return model.Solve(answers, scaled, start, keepsVariances) is Solution fit
            ? fit with { Effects = Centred(fit.Effects, copies), Copies = copies }
            : null;
    }

    /// <summary>
    /// A design that favours poor clusters leaves richer ones unsampled, and those are predicted as 0. So that all the effects still
    /// average out, the sampled ones are moved by their weighted mean less their plain one. Equal weights move nothing.
    /// </summary>
    private Effects Centred(Effects effects, Copies copies)
    {
        if (Sample.Clusters is not SampledClusters clusters)
        {
            return effects;
        }

        double[] centred = [.. effects.OfClusters];
        ReadOnlySpan<double> g = copies.Clusters.AsSpan(0, clusters.None);
        for (int start = 0; start < centred.Length; start += clusters.Count)
        {
            Span<double> c = centred.AsSpan(start, clusters.None);
            double shift = (Spans.Dot(g, c) / Spans.Sum(g)) - (Spans.Sum(c) / c.Length);
            foreach (ref double effect in c)
            {
                effect += shift;
            }
        }

        return effects with { OfClusters = centred, Uncentred = effects.OfClusters };
    }
}
