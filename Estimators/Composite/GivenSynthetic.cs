namespace SaeFast.Estimators;

/// <summary>Synthetic estimates from outside the survey. An area's true value is its S, an error of variance g, and an effect.</summary>
internal sealed class GivenSynthetic : SyntheticPart
{
    private readonly double[] estimates, variances;

    public GivenSynthetic(IReadOnlyList<double> estimates, IReadOnlyList<double>? variances)
    {
        ArgumentNullException.ThrowIfNull(estimates);
        this.estimates = [.. estimates];
        this.variances = variances is null ? new double[estimates.Count] : Guard.Copy(variances, estimates.Count);
        for (int i = 0; i < estimates.Count; i++)
        {
            double deviation = Math.CopySign(Math.Sqrt(Math.Abs(this.variances[i])), this.variances[i]);
            (string? message, int column) = Guard.FaultOf(this.estimates[i]) is string fault ? ($"A synthetic estimate {fault}.", 0)
                : Guard.FaultOfAmount(deviation) is string ofVariance ? ($"A synthetic estimate's variance {ofVariance}.", 1)
                : (null, 0);
            if (message is not null)
            {
                throw new EstimationException(Problem.BadSynthetic, message) { Area = i, Column = column };
            }
        }
    }

    internal override bool SharesSample => false;

    /// <summary>
    /// Â, the variance of the effects: the maximum of A times the likelihood of the differences H − S, whose mean is 0 and whose
    /// variances are A + ψ + g. A bias that all areas share so counts too.
    /// </summary>
    public static double AreaVariance(SyntheticFit fit)
    {
        int[] areas = [.. Enumerable.Range(0, fit.Values.Length).Where(fit.IsSampled)];
        double[] squares = Array.ConvertAll(areas, i => Math.Pow(fit.Direct[i] - fit.Values[i], 2));
        double[] noise = Array.ConvertAll(areas, i => fit.Smoothed[i] + fit.Variances[i]);
        double scale = noise.Min();
        double Deviance(double logRatio, Work _)
        {
            double[] precisions = new double[noise.Length];
            Spans.Reciprocal(noise, scale * Math.Exp(logRatio), precisions);
            return Spans.Dot(precisions, squares) - Spans.SumOfLogs(precisions) - (2 * logRatio);
        }

        // Outside these limits the adjusted likelihood has no peak.
        (double least, double most) = (-Math.Log(areas.Length), Math.Log(4 * (squares.Max() + noise.Max()) / scale));
        double[] grid = [.. Enumerable.Range(0, 41).Select(k => double.Lerp(least, most, k / 40.0))];
        return scale * Math.Exp(GlobalMinimum.Find(Deviance, grid, 1e-9, new Work(1)).Argument);
    }

    internal override SyntheticFit Fit(Estimation run, bool needsVariances)
    {
        (double[] means, double[] ofMeans) = (OnScaleOfMeans(run, estimates, 1), OnScaleOfMeans(run, variances, 2));
        SyntheticFit direct = Direct(run.Data);
        PosteriorSource posterior = new(() => Model(run, direct).Posterior, new(Transform.None, run.AreProportions));
        return direct.With(new OutsideEstimates(means, ofMeans, new double[means.Length], posterior));
    }

    internal override SyntheticFit CheckedModel(Estimation run) => Model(run, Direct(run.Data)).Synthetic;

    private static double[] OnScaleOfMeans(Estimation run, double[] values, int power)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(values.Length, run.Estimates.Length, nameof(estimates));
        return run.ScalesToTotals
            ? [.. values.Zip(run.Data.Areas.Bases!, (total, size) => size > 0 ? total / Math.Pow(size, power) : 0)]
            : values;
    }

    /// <summary>The data with S for their covariate, unless it is constant or the areas are too few.</summary>
    private AreaData Model(Estimation run, SyntheticFit direct)
    {
        Covariates line = new([Covariates.Intercept, "synthetic"], [Covariates.Ones(estimates.Length), OnScaleOfMeans(run, estimates, 1)]);
        return run.Data.With(direct.SampledCount >= 6 && direct.On(line.Values) is not null ? line : direct.Covariates!);
    }
}
