namespace SaeFast.Estimators;

/// <summary>
/// A normal datum z with the variance ψ for each area's predictor η, which stands in for its quasi-likelihood ℓ. A linear model of these
/// data gives every η its exact posterior mean and variance, and β and A their maximum likelihood (expectation propagation, Minka 2001).
/// </summary>
/// <remarks>
/// Over an area's posterior, 1/ψ = cov(−ℓ′, η)/var η and z = Eη + ψ·Eℓ′. The posterior depends on the fit, so they take turns.
/// </remarks>
internal sealed class WorkingData
{
    // The trapezoid rule reaches 8 standard deviations to each side.
    private const int Nodes = 49, MostRounds = 200;
    private const double Step = 1.0 / 3, Tolerance = 1e-8;

    // Where a group of areas has no case, log odds have no maximum. So small a pull towards the mean gives them one.
    private const double Flattening = 1e-8;

    private readonly AreaLikelihood likelihood, atNodes;
    private readonly double[] predictors = new double[Nodes], shares = new double[Nodes], slopes = new double[Nodes];
    private readonly double[] unused = new double[Nodes];
    private readonly double[] data, variances;
    private readonly double overall, leastVariance;

    private WorkingData(AreaLikelihood likelihood)
    {
        this.likelihood = likelihood;
        atNodes = new(likelihood.Form, new double[Nodes], new double[Nodes], Covariates.Ones(Nodes));
        (double Predictor, double Precision)[] peaks = [.. likelihood.Data.Select((_, i) => likelihood.Peak(i))];
        data = Array.ConvertAll(peaks, peak => peak.Precision > 0 ? peak.Predictor : double.NaN);
        variances = Array.ConvertAll(peaks, peak => 1 / peak.Precision);
        overall = Spans.Dot(likelihood.Data, likelihood.Precisions) / Spans.Sum(likelihood.Precisions);
        leastVariance = 1e-8 * variances.Min();
    }

    public static SyntheticFit Fit(Estimation run, EffectiveSample sample, VarianceFit fit)
    {
        WorkingData working = new(sample.Likelihood);
        SyntheticFit Regression() => SyntheticFit.Of(run.Data.Areas.Covariates, working.data, working.variances, sample.Smoother);
        (double[] means, double variance) = (new double[working.data.Length], 0);
        (double damping, double before) = (1, double.MaxValue);
        for (int round = 0; ; round++)
        {
            run.Work.Cancellation.ThrowIfCancellationRequested();
            SyntheticFit regression = Regression();
            AreaVarianceSearch search = new(regression, LikelihoodFit(fit, regression));
            double found = search.Find(regression.Response).Variance;

            // The move of x′β and A, against each area's total variance.
            double[] moves = [.. means.Select((mean, i) => regression.Response[i] - search.Residuals[i] - mean)];
            double change = search.Weights.Zip(moves, (w, move) => Math.Abs((found - variance) * w) + Math.Abs(move * Math.Sqrt(w))).Max();
            if (round > 0 && (change < Tolerance || round == MostRounds))
            {
                working.Report(run, means, change);
                return regression;
            }

            // Turns that circle are shortened.
            damping = round > 4 && change >= before ? Math.Max(0.1, damping / 2) : Math.Min(1, 1.1 * damping);
            Spans.MultiplyAdd(moves, damping, means, means);
            (variance, before) = (variance + (damping * (found - variance)), change);
            for (int i = 0; i < means.Length; i++)
            {
                working.Update(i, means[i], Math.Max(variance, working.leastVariance));
            }
        }
    }

    /// <summary>The moment fits have no likelihood of their own, and take the data of REML.</summary>
    private static VarianceFit LikelihoodFit(VarianceFit fit, SyntheticFit regression)
    {
        if (fit == VarianceFit.Adjusted)
        {
            FayHerriot.RequireAreasForAdjustedFit(regression, Problem.TooFewAreasForAdjustedFit, "The adjusted fit");
        }

        return fit is VarianceFit.Moment or VarianceFit.PrasadRao ? VarianceFit.Reml : fit;
    }

    /// <summary>Finds an area's datum under the prior N(mean, variance), on nodes that its last datum places.</summary>
    private void Update(int area, double mean, double variance)
    {
        if (likelihood.Precisions[area] == 0)
        {
            return;
        }

        double gamma = variance / (variance + variances[area]);
        double centre = mean + (gamma * (data[area] - mean));
        double spacing = Step * Math.Sqrt(gamma * variances[area]);
        for (int k = 0; k < Nodes; k++)
        {
            predictors[k] = centre + (spacing * (k - (Nodes / 2)));
        }

        bool hasEnds = likelihood.Form is LikelihoodForm.Binomial or LikelihoodForm.Poisson;
        Array.Fill(atNodes.Data, double.Lerp(likelihood.Data[area], overall, hasEnds ? Flattening : 0));
        Array.Fill(atNodes.Precisions, likelihood.Precisions[area]);
        atNodes.Evaluate(predictors, unused, shares, slopes);
        ToPosterior(mean, variance);

        // From here on the predictors and the slopes are about their posterior means.
        (double expected, double slope) = (Spans.Dot(shares, predictors), Spans.Dot(shares, slopes));
        for (int k = 0; k < Nodes; k++)
        {
            (predictors[k], slopes[k]) = (predictors[k] - expected, slopes[k] - slope);
        }

        double precision = -Spans.Dot(shares, slopes, predictors) / Spans.Dot(shares, predictors, predictors);
        double least = 1e-10 * likelihood.Peak(area).Precision;
        variances[area] = 1 / (precision > least ? precision : least);
        data[area] = expected + (variances[area] * slope);
    }

    /// <summary>Turns the nodes' log-likelihoods into their shares of the posterior. None is quite 0, so they have a spread.</summary>
    private void ToPosterior(double mean, double variance)
    {
        double peak = double.MinValue;
        for (int k = 0; k < Nodes; k++)
        {
            shares[k] -= (predictors[k] - mean) * (predictors[k] - mean) / (2 * variance);
            peak = Math.Max(peak, shares[k]);
        }

        for (int k = 0; k < Nodes; k++)
        {
            shares[k] = Math.Exp(Math.Max(-60, shares[k] - peak));
        }

        Spans.Scale(shares, 1 / Spans.Sum(shares), shares);
    }

    private void Report(Estimation run, double[] means, double change)
    {
        if (change > 1e-4)
        {
            run.Warn(Problem.NotConverged, "The fit on the model's scale did not converge.");
        }

        bool IsSeparated(int i) => likelihood.Precisions[i] > 0 && likelihood.UnitVariance(likelihood.Data[i]) == 0
            && likelihood.UnitVariance(likelihood.ValueAt(i, means[i])) < 1e-6 * likelihood.UnitVariance(overall)
            && variances[i] * likelihood.Peak(i).Precision > 1e4;
        run.Flag(IsSeparated, AreaNotes.None, Problem.Separation,
            "the fit shows separation: the covariates single out areas whose answers all agree, so the model cannot bound them.");
    }
}
