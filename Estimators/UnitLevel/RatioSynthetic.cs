namespace SaeFast.Estimators;

/// <summary>X̄·β̂ for one covariate, with β̂ = Σ(wxy/xᵖ)/Σ(wx²/xᵖ) over the whole sample (Ghangurde 2016).</summary>
public sealed class RatioSynthetic : UnitEstimator
{
    /// <summary>p, the power of x in a unit's variance: 0, 1 or 2. The default, 1, gives the ratio of the totals.</summary>
    public int VariancePower { get; init => field = Guard.That(value is 0 or 1 or 2, value, "0, 1 or 2"); } = 1;

    private protected override AreaEstimates Compute(Estimation run)
    {
        UnitCovariates covariates = RequireOneCovariate(run.Data);
        CountedUnits units = run.Data.Samples!.Counted;
        double[] x = covariates.Sample(0, units.Weights), means = covariates.AreaMeans(units.AreaCount)[0];
        double[] multipliers = [.. x.Select((value, unit) => units.Weights[unit] == 0 ? 0
            : VariancePower < 2 || value != 0 ? Math.Pow(value, 1 - VariancePower)
            : throw new EstimationException(Problem.BadUnitCovariate, "With a variance power of 2 the covariate cannot be 0.")
            { Unit = unit, Column = 0 })];
        double Slope(double[] weights) => Spans.Dot(weights, multipliers, units.Answers) / Spans.Dot(weights, multipliers, x);
        double slope = run.Parameters["ratio"] = Slope(units.Weights);
        if (!double.IsFinite(slope))
        {
            throw new EstimationException(Problem.BadModel, "The covariate sums to zero in the sample, so there is no ratio.");
        }

        Spans.Scale(means, slope, run.Estimates);
        Array.Clear(run.Weights);
        SetErrors(run, () => ResidualPosterior.Of(run), () => Resample(run, units, weights =>
            Slope(weights) is double own && double.IsFinite(own)
                ? new(Array.ConvertAll(means, x => x * own), units.Hajek(weights).Means)
                : null));
        return new AreaEstimates(run);
    }
}
