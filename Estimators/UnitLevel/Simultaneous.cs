using MathNet.Numerics.Distributions;

namespace SaeFast.Estimators;

/// <summary>
/// Zhang's (2004) simultaneous estimator under the nested-error model. EBLUPs vary less than the true means, so the sampled areas'
/// effects are spread to the variance σ̂²ᵤ. The errors come from his residual bootstrap.
/// </summary>
public sealed class Simultaneous : ModelEstimator
{
    /// <summary>How the effects are spread.</summary>
    public Ensemble Ensemble { get; init => field = Guard.That(value is Ensemble.Stretch or Ensemble.Normal, value, "Stretch or Normal"); }

    private protected override bool NeedsRandomEffects => true;

    /// <summary>The expected order statistics of a standard normal sample, by the trapezoid rule on each one's density.</summary>
    internal static double[] NormalScores(int count) => [.. Enumerable.Range(1, count).Select(rank =>
    {
        double share = (rank - 0.375) / (count + 0.25), centre = Normal.InvCDF(0, 1, share);
        double step = Math.Sqrt(share * (1 - share) / count) / Normal.PDF(0, 1, centre) / 4, mass = 0, moment = 0;
        double Log(double z) =>
            ((rank - 1) * Math.Log(Normal.CDF(0, 1, z))) + ((count - rank) * Math.Log(Normal.CDF(0, 1, -z))) - (z * z / 2);
        double peak = Log(centre);
        for (int k = -48; k <= 48; k++)
        {
            double z = centre + (k * step), density = Math.Exp(Log(z) - peak);
            (mass, moment) = (mass + density, moment + (z * density));
        }

        return moment / mass;
    })];

    /// <summary>The values, stretched about their mean to a standard deviation.</summary>
    internal static double[] Stretch(double[] values, double deviation)
    {
        double mean = values.Average();
        double spread = Math.Sqrt(values.Sum(value => (value - mean) * (value - mean)) / (values.Length - 1));
        return Array.ConvertAll(values, value => mean + (spread > 0 ? (value - mean) * deviation / spread : 0));
    }

    private protected override void Compute(Estimation run, UnitFit fit, int outcome)
    {
        if (!fit.Sample.Model.HasLinearIntercepts)
        {
            throw new EstimationException(
                Problem.BadModel, "The simultaneous estimator needs a linear model with only a random intercept.");
        }

        int[] sampled = [.. Enumerable.Range(0, run.Estimates.Length).Where(i => run.Data.Direct.SampleSizes![i] > 0)];
        double[]? scores = Ensemble == Ensemble.Normal ? NormalScores(sampled.Length) : null;
        SpreadEffects model = new(fit, run.Data.Areas.Sizes, solution => Spread(solution, sampled, scores));
        model.Predict(run.Estimates);
        if (Resamples(run))
        {
            double[]?[]? kept = ModelBootstrap.RoomForErrors(run);
            ModelBootstrap.Of(run, model, kept).CopyTo(run.Mse, 0);
            AllowForDesign(run, fit, outcome, kept);
        }
    }

    /// <summary>Each area's effect, which is 0 without a sample. Areas that tie share their normal scores.</summary>
    private static double[] Spread(Solution fit, int[] sampled, double[]? scores)
    {
        (double[] predicted, double[] effects) =
            (Array.ConvertAll(sampled, i => fit.Effects.Local[i]), new double[fit.Effects.Local.Length]);
        (double deviation, int[] areas) = (fit.Root[0] * Math.Sqrt(fit.UnitVariance), [.. sampled]);
        Array.Sort(predicted, areas);
        double[] spread = scores is null ? Stretch(predicted, deviation) : [];
        for (int start = 0, end = 1; start < areas.Length; start = end++)
        {
            while (scores is not null && end < areas.Length && predicted[end] - predicted[start] <= 1e-12 * deviation)
            {
                end++;
            }

            double effect = scores is null ? spread[start] : deviation * Spans.Sum(scores.AsSpan(start..end)) / (end - start);
            Array.ForEach(areas[start..end], area => effects[area] = effect);
        }

        return effects;
    }
}
