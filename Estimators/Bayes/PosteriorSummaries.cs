namespace SaeFast.Estimators;

/// <summary>What follows from a posterior's moments, however those were computed.</summary>
/// <param name="model">The model.</param>
/// <param name="outcome">The index of the outcome that is estimated.</param>
/// <param name="run">The run, with the posterior's means, variances and parameters.</param>
internal sealed class PosteriorSummaries(BayesModel model, int outcome, Estimation run)
{
    private readonly AreaLikelihood likelihood = model.Likelihoods[outcome];

    private ModelScale Scale => likelihood.Form switch
    {
        LikelihoodForm.Identity => new(Transform.None, false),
        LikelihoodForm.Logit or LikelihoodForm.Binomial => new(Transform.Logit, true),
        _ => new(Transform.Log, likelihood.Ceiling == 1),
    };

    /// <summary>
    /// The regression alone (Kubacki 2004): the mean value of areas that have these covariates, at the parameters' posterior means.
    /// </summary>
    public double[] Regression()
    {
        (int areas, int p) = (model.Areas.Count, model.Covariates.Names.Length);
        double[] values = new double[areas];
        for (int j = 0; j < p; j++)
        {
            double beta = run.Coefficients[(outcome * p) + j].Estimate;
            Spans.MultiplyAdd(model.Covariates.Values.AsSpan(j * areas, areas), beta, values, values);
        }

        // Under a curved link the effects do not average out, so the link's inverse of x′β alone would be biased.
        double variance = Scale.IsLinear ? 0 : EffectVariance();
        Scale.Undo(values, [.. Enumerable.Repeat(variance, areas)]);
        for (int i = 0; i < areas; i++)
        {
            double value = likelihood.Form == LikelihoodForm.LogShare ? MeanOdds(values[i], variance) : values[i];
            values[i] = model.Areas.IsPublished(i) ? likelihood.Exposures[i] * value : double.NaN;
        }

        run.Flag(i => double.IsNaN(values[i]), AreaNotes.NotEstimable, Problem.NoEstimate,
            "the regression gives a share near 1, where the value has no bound.");
        return values;
    }

    /// <summary>The true values, which are kept apart from the run's results.</summary>
    public FittedTruth Truth() => new([.. run.Estimates], [.. run.Mse], run.Covariance!, Scale) { Exposures = likelihood.Exposures };

    /// <summary>
    /// The mean of s/(1 − s) = s + s² + …, for a lognormal share s. The terms count while they fall: the later ones are those of the
    /// far tail, where s would pass 1.
    /// </summary>
    private static double MeanOdds(double mean, double variance)
    {
        (double term, double sum) = (mean, mean);
        for (int k = 1; mean * Math.Exp(k * variance) is double ratio and < 1 && term > 1e-16 * sum; k++)
        {
            term *= ratio;
            sum += term;
        }

        return mean * Math.Exp(variance) < 1 ? sum : double.NaN;
    }

    /// <summary>The variance of all the effects of one area in one period.</summary>
    private double EffectVariance()
    {
        double Square(string name) => Math.Pow(run.Parameters.GetValueOrDefault(name), 2);
        double ofAreas = Square(model.Names[outcome] is string name ? $"sd[{name}]" : "area_sd");
        return double.IsFinite(ofAreas)
            ? ofAreas + Square("period_sd") + Square("area_period_sd")
            : throw new EstimationException(
                Problem.ImproperPosterior, "With so few areas their effects have no mean size, which the regression alone needs.");
    }
}
