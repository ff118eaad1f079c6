using System.Runtime.CompilerServices;

namespace SaeFast.Estimators;

/// <summary>A chain's moves of the <see cref="SamplingEffect"/>s, one of their standard scores z at a time.</summary>
/// <remarks>
/// Each z has two moves. One keeps the predictors η, which suits an area with few cases. The other keeps η + e and so the likelihood,
/// which suits one whose cases pin that sum down.
/// </remarks>
internal sealed class EffectSampler
{
    // With more factors than this, a sweep takes only some of the areas, so that it costs no more than the model's other moves.
    private const int FactorsInSweep = 4;

    private readonly BayesModel model;
    private readonly SamplingEffect effect;
    private readonly double[][] scores;
    private readonly int r;
    private int sweeps;

    public EffectSampler(BayesModel model)
    {
        (this.model, effect, r) = (model, model.SamplingEffect!, model.Likelihoods.Length);
        scores = Array.ConvertAll(effect.Factors, _ => new double[model.Areas.Count]);
        Errors = [.. model.Likelihoods.Select((own, k) =>
            own.Data.Select((_, i) => -Math.Pow(effect.ScaleOf(i), 2) * effect.VarianceOf(k) / 2).ToArray())];
    }

    /// <summary>Each outcome's e in each area.</summary>
    public double[][] Errors { get; }

    /// <summary>Moves e and η. The caller then evaluates the states again.</summary>
    /// <param name="states">Each outcome's state.</param>
    /// <param name="effects">Each outcome's area effects v, which move with η.</param>
    /// <param name="precision">Σ⁻¹.</param>
    /// <param name="stream">The chain's random numbers.</param>
    [MethodImpl(Simd.Hot)]
    public void Sweep(AreaState[] states, double[][] effects, double[] precision, ref RandomStream stream)
    {
        double[][] pulls = Array.ConvertAll(effect.Factors, _ => new double[r]);
        double[] stiffness = new double[pulls.Length];
        for (int j = 0; j < pulls.Length; j++)
        {
            SmallMatrix.Multiply(precision, effect.Factors[j], pulls[j]);
            stiffness[j] = Spans.Dot(effect.Factors[j], pulls[j]);
        }

        (double[] counts, double[] means, double[] v) = (new double[r], new double[r], new double[r]);
        (double[] moved, double[] traded, double[] trial) = (new double[r], new double[r], new double[r]);
        int stride = 1 + (Math.Max(0, pulls.Length - 1) / FactorsInSweep);
        for (int i = sweeps++ % stride; i < model.Areas.Count; i += stride)
        {
            double scale = effect.ScaleOf(i);
            for (int k = 0; k < r; k++)
            {
                AreaLikelihood own = model.Likelihoods[k];
                counts[k] = own.Precisions[i] * own.Data[i];
                means[k] = own.Precisions[i] * own.Exposures[i] * Math.Exp(states[k].Predictors[i] + Errors[k][i]);
                (v[k], moved[k], traded[k]) = (effects[k][i], 0, 0);
            }

            for (int j = 0; scale > 0 && j < pulls.Length; j++)
            {
                double[] factor = effect.Factors[j];
                double step = Walk(factor, scale, scores[j][i], (counts, means, trial), ref stream);
                scores[j][i] += step;

                // Along z + d and v − d√a·L both priors are normal, so d can be drawn outright.
                double curvature = 1 + (scale * scale * stiffness[j]);
                double centre = ((scale * Spans.Dot(pulls[j], v)) - scores[j][i]) / curvature;
                double trade = centre + (stream.NextNormal() / Math.Sqrt(curvature));
                scores[j][i] += trade;
                Spans.MultiplyAdd(factor, scale * (step + trade), moved, moved);
                Spans.MultiplyAdd(factor, scale * trade, traded, traded);
                Spans.MultiplyAdd(factor, -scale * trade, v, v);
            }

            for (int k = 0; k < r; k++)
            {
                Errors[k][i] += moved[k];
                states[k].Predictors[i] -= traded[k];
            }
        }
    }

    /// <summary>A Metropolis step of one z. It returns the step, or 0 if that is refused, and keeps the counts' means up to date.</summary>
    [MethodImpl(Simd.Hot)]
    private static double Walk(
        double[] factor, double scale, double z, (double[] Counts, double[] Means, double[] Trial) area, ref RandomStream stream)
    {
        double information = scale * scale * Spans.Dot(area.Counts, factor, factor);
        double step = 2.4 * stream.NextNormal() / Math.Sqrt(1 + information);
        double log = -step * (z + (step / 2));
        for (int k = 0; k < factor.Length; k++)
        {
            double change = scale * step * factor[k];
            area.Trial[k] = area.Means[k] * Math.Exp(change);
            log += (area.Counts[k] * change) - area.Trial[k] + area.Means[k];
        }

        if (!(Math.Log(stream.NextUniform()) < log))
        {
            return 0;
        }

        area.Trial.CopyTo(area.Means, 0);
        return step;
    }
}
