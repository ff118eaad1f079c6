namespace SaeFast.Estimators;

/// <summary>
/// The direct estimates as means of e independent units, whose variance V(θ) follows from the area's true value. Only e is taken from the
/// direct variances, so an area's weight is not tied to its own error, and an estimate of 0 is evidence like any other.
/// </summary>
/// <param name="Likelihood">The quasi-likelihoods, with e for their precisions.</param>
/// <param name="Smoother">The rule that gave 1/e.</param>
internal sealed record EffectiveSample(AreaLikelihood Likelihood, VarianceSmoother Smoother)
{
    /// <summary>Whether the information that an area has of its predictor depends on its true value.</summary>
    public bool IsOfCounts => Likelihood.Form is LikelihoodForm.Binomial or LikelihoodForm.Poisson;

    /// <summary>Whether its mean lies inside its range.</summary>
    public bool HasBothAnswers =>
        Likelihood.UnitVariance(Spans.Dot(Likelihood.Data, Likelihood.Precisions) / Spans.Sum(Likelihood.Precisions)) > 0;

    /// <summary>V(θ) is θ(1 − θ) under the logit and the arcsine. Under the logarithm it is θ², or θ where there are zeros.</summary>
    /// <param name="run">The run, which gets the warnings.</param>
    /// <param name="transform">The scale.</param>
    /// <param name="areRates">Whether the estimates are rates of counts, whose V(θ) is θ with zeros or without.</param>
    public static EffectiveSample Of(Estimation run, Transform transform, bool areRates = false)
    {
        (AreaData data, DirectEstimates direct) = (run.Data, run.Data.Direct);
        if (transform != Transform.Log)
        {
            ModelScale.RequireProportions(run);
        }

        run.Flag(i => direct.Values[i] < 0, AreaNotes.NotPositive, Problem.NoLogarithm,
            "the direct estimate is negative, so the model treats the area as unsampled.");
        double[] values = Array.ConvertAll(direct.Values, h => h >= 0 ? h : 0);
        if (values.All(h => h == 0) || (transform != Transform.Log && !direct.Values.Any(h => h < 1)))
        {
            throw new EstimationException(Problem.BadFamily, transform == Transform.Log
                ? "No direct estimate is positive, so there is nothing to model."
                : "The proportions are all 0 or all 1, so there is nothing to model.");
        }

        LikelihoodForm form = transform switch
        {
            Transform.Logit => LikelihoodForm.Binomial,
            Transform.Arcsin => LikelihoodForm.ArcsineBinomial,
            _ => areRates || run.AreProportions || direct.Values.Contains(0) ? LikelihoodForm.Poisson : LikelihoodForm.Gamma,
        };
        AreaLikelihood likelihood = new(form, values, new double[values.Length], Covariates.Ones(values.Length))
        {
            Ceiling = run.AreProportions ? 1 : double.MaxValue,
        };
        VarianceSmoother smoother = VarianceSmoother.Of(data, likelihood, h => h < 0 || IsAtEnd(h, likelihood, direct));
        double[] inverseSizes = new double[values.Length];
        smoother.Apply(direct, data.Areas.Sizes, inverseSizes);

        // Without smoothing e is V(H)/v. An estimate at an end of its range has no such ratio, and takes the pooled one.
        Lazy<double> dispersion = new(() => VarianceSmoother.Fit(Smoothing.Pooled, direct, null, likelihood) is { IsFitted: true } pooled
            ? pooled.Scale
            : 1);
        for (int i = 0; i < values.Length; i++)
        {
            likelihood.Precisions[i] = !(direct.Values[i] >= 0) ? 0
                : smoother.Rule != Smoothing.None ? 1 / inverseSizes[i]
                : IsAtEnd(values[i], likelihood, direct) ? 1 / (dispersion.Value * direct.Concentrations![i])
                : OwnUnitVariance(values[i], likelihood) / direct.Variances[i];
        }

        return new(likelihood, smoother);
    }

    /// <summary>
    /// New estimates of counts about these true values. Since e need not be whole, they are beta or gamma with the variances V(θ)/e.
    /// </summary>
    public EffectiveSample Draw(double[] truth, RandomStream stream)
    {
        double[] values = new double[truth.Length];
        for (int i = 0; i < values.Length; i++)
        {
            (double theta, double e) = (truth[i], Likelihood.Precisions[i]);
            if (e > 0 && Likelihood.Form == LikelihoodForm.Poisson)
            {
                values[i] = stream.NextGamma(e * theta) / e;
            }
            else if (e > 0)
            {
                double yes = stream.NextGamma(Math.Max(0, e - 1) * theta);
                double no = stream.NextGamma(Math.Max(0, e - 1) * (1 - theta));
                values[i] = yes + no > 0 ? yes / (yes + no) : stream.NextUniform() < theta ? 1 : 0;
            }
        }

        return this with { Likelihood = Likelihood with { Data = values } };
    }

    private static bool IsAtEnd(double h, AreaLikelihood likelihood, DirectEstimates direct) =>
        direct.PsuCounts is not null && (h == 0 || h == likelihood.Ceiling);

    /// <summary>A table may give a variance for an estimate of 0 or 1. That is then taken at the mean of the other estimates.</summary>
    private static double OwnUnitVariance(double h, AreaLikelihood likelihood) => likelihood.UnitVariance(h) is double own and > 0
        ? own
        : likelihood.UnitVariance(likelihood.Data.Where(other => likelihood.UnitVariance(other) > 0).DefaultIfEmpty(0.5).Average());
}
