using MathNet.Numerics.Distributions;

namespace SaeFast.Estimators;

/// <summary>How the simultaneous estimator gives the area effects their spread.</summary>
public enum Ensemble
{
    /// <summary>The predicted effects are stretched about their mean (eq. 3.1).</summary>
    Stretch,

    /// <summary>They are replaced, rank for rank, by the expected order statistics of a normal sample.</summary>
    Normal,
}

/// <summary>
/// Zhang's (2004) simultaneous estimator under the nested-error model. EBLUPs vary less than the true means, so the sampled areas'
/// effects are spread to the variance σ̂²ᵤ. The errors come from his residual bootstrap.
/// </summary>
public sealed class Simultaneous : ModelEstimator
{
    /// <summary>How the effects are spread.</summary>
    public Ensemble Ensemble { get; init => field = Guard.Defined(value); }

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

    private protected override void Compute(Estimation run, UnitFit fit, int outcome)
    {
        if (!fit.Sample.Model.IsNestedError)
        {
            throw new EstimationException(
                Problem.BadModel, "The simultaneous estimator needs a linear model with only a random intercept.");
        }

        int[] sampled = [.. Enumerable.Range(0, run.Estimates.Length).Where(i => run.Data.Direct.SampleSizes![i] > 0)];
        double[]? scores = Ensemble == Ensemble.Normal ? NormalScores(sampled.Length) : null;
        double[] effects = Spread(fit.Solution, sampled, scores);
        fit.Sample.Predict(fit.Solution.Effects with { Local = effects }, fit.AreaRows, run.Estimates);
        if (Resamples(run))
        {
            Bootstrap(run, fit, Array.ConvertAll(sampled, i => effects[i]), refit => Spread(refit, sampled, scores));
            SetIntervals(run, fit, outcome);
        }
    }

    private static double[] Stretch(double[] values, double deviation)
    {
        double mean = values.Average(), spread = Math.Sqrt(values.Sum(value => (value - mean) * (value - mean)) / (values.Length - 1));
        return Array.ConvertAll(values, value => mean + (spread > 0 ? (value - mean) * deviation / spread : 0));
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

    /// <summary>Draws area effects and stretched residuals with replacement. The errors do not depend on β, which is 0 here.</summary>
    private static void Bootstrap(Estimation run, UnitFit fit, double[] effects, Func<Solution, double[]> spread)
    {
        CountedUnits units = fit.Sample.Outcomes[0];
        int[] order = [.. UnitReplicates.InOrderOfValues([units], fit.Sample.Covariates).Where(unit => units.Presence[unit] > 0)];
        double[] residuals = Stretch(Array.ConvertAll(order, unit => fit.Residuals(0)[unit]), Math.Sqrt(fit.Solution.UnitVariance));
        (double[]? sizes, int[] counts) = (run.Data.Areas.Sizes, run.Data.Direct.SampleSizes!);
        double Share(int area) => sizes?[area] > 0 ? 1 / sizes[area] : 0;
        SquaredErrors.Average(run, run.Mse, () =>
        {
            (LinearSolver solver, double[] answers) = (new(fit.Sample, run.Work), new double[units.Count]);
            double[] truth = new double[units.AreaCount];
            return (r, errors) =>
            {
                RandomStream stream = new(run.Options.Seed, StreamPurpose.ModelDraws, r);
                for (int i = 0; i < truth.Length; i++)
                {
                    truth[i] = effects[stream.NextBelow(effects.Length)];
                }

                foreach (int unit in order)
                {
                    answers[unit] = truth[units.Areas[unit]] + residuals[stream.NextBelow(residuals.Length)];
                }

                if (solver.Solve([answers], [units.Presence], null, keepsVariances: false) is not { Convergence.Converged: true } refit)
                {
                    return false;
                }

                // The sampled units' errors are part of the area's true mean.
                fit.Sample.Predict(refit.Effects with { Local = spread(refit) }, fit.AreaRows, errors);
                double[] sums = units.Sums(units.Presence, answers);
                for (int i = 0; i < truth.Length; i++)
                {
                    errors[i] -= truth[i] + (Share(i) * (sums[i] - (counts[i] * truth[i])));
                }

                return true;
            };
        });

        // So are the other units', which are independent of the rest.
        for (int i = 0; i < counts.Length; i++)
        {
            run.Mse[i] += (1 - (counts[i] * Share(i))) * Share(i) * fit.Solution.UnitVariance;
        }
    }
}
