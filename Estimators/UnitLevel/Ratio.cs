namespace SaeFast.Estimators;

/// <summary>The area's own ratio estimator, X̄·Σwy/Σwx, for one covariate.</summary>
public sealed class Ratio : UnitEstimator
{
    private protected override AreaEstimates Compute(Estimation run)
    {
        UnitCovariates covariates = RequireOneCovariate(run.Data);
        CountedUnits units = run.Data.Samples!.Counted;
        double[] x = covariates.Sample(0, units.Weights), means = covariates.AreaMeans(units.AreaCount)[0];
        double[] Ratios(double[] weights) =>
            [.. units.Sums(weights, units.Answers).Zip(units.Sums(weights, x), (top, bottom) => bottom == 0 ? double.NaN : top / bottom)];
        double[] ratios = Ratios(units.Weights), totals = units.Sums(units.Weights, x);
        for (int i = 0; i < ratios.Length; i++)
        {
            (run.Estimates[i], run.Weights[i]) = (means[i] * ratios[i], double.IsNaN(ratios[i]) ? double.NaN : 1);
        }

        FlagGaps(run, "the covariate sums to zero in the sample, so there is no ratio.");
        if (run.MseMethod == MseMethod.None)
        {
            return new AreaEstimates(run);
        }

        // Replicate weights give a ratio's variance directly, as they do a mean's.
        bool resamples = run.MseMethod == MseMethod.Bootstrap || units.Survey.Design.ReplicateWeights is not null;
        AreaSamples residuals =
            units.With([.. x.Select((value, k) => units.Answers[k] - (ratios[units.Areas[k]] * value))], run.Data.Areas);
        double[] variances = resamples
            ? Resample(run, units, weights => new([.. Ratios(weights).Zip(means, (ratio, mean) => ratio * mean)], ratios)).Variances
            : residuals.TotalVariances();
        run.Covariance = new DesignCovariance(residuals, residuals.Direct.Values, [.. means.Zip(totals, (mean, total) => mean / total)]);
        SetDesignVariances(run, i => variances[i] * (resamples ? 1 : Math.Pow(means[i] / totals[i], 2)), residuals);
        return new AreaEstimates(run);
    }
}
