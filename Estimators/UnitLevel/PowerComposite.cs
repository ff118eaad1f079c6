namespace SaeFast.Estimators;

/// <summary>
/// Tikkiwal and Ghiya's (2004) composite λ·ȳₐ(x̄ₐ/X̄ₐ)^β₁ + (1 − λ)·ȳ(x̄/X̄ₐ)^β₂ on weighted means, for one positive covariate.
/// A constant that is not given minimises the estimated MSE.
/// </summary>
public sealed class PowerComposite : UnitEstimator
{
    /// <summary>β₁, from −10 to 10. −1 gives the area's ratio estimator. Null, the default, takes one for each area.</summary>
    public double? DirectPower { get; init => field = Guard.That(value is null or (>= -10 and <= 10), value, "from -10 to 10"); }

    /// <summary>β₂, from −10 to 10. −1 gives the ratio-synthetic estimator. Null, the default, takes one for all areas.</summary>
    public double? SyntheticPower { get; init => field = Guard.That(value is null or (>= -10 and <= 10), value, "from -10 to 10"); }

    /// <summary>λ, from 0 to 1. Null, the default, takes one for each area.</summary>
    public double? DirectWeight { get; init => field = Guard.That(value is null or (>= 0 and <= 1), value, "from 0 to 1"); }

    /// <summary>Groups within which both parts are formed, and then added up by their shares of the area (eq. 5.2).</summary>
    public GroupedPopulation? Groups { get; init; }

    private protected override AreaEstimates Compute(Estimation run)
    {
        UnitCovariates covariates = RequireOneCovariate(run.Data);
        CountedUnits units = run.Data.Samples!.Counted;
        PowerCells cells = new(run.Data, units, covariates, Groups);
        PowerTuning tuning = new(run, cells);
        double[] powers = DirectPower is double given ? [.. run.Estimates.Select(_ => given)] : tuning.DirectPowers();
        double power = run.Parameters["synthetic_power"] = SyntheticPower ?? tuning.SyntheticPower(powers);
        double[] weights = DirectWeight is double weight
            ? [.. run.Estimates.Select(_ => weight)]
            : tuning.Weights(powers, DirectPower is null, power);
        Redraw Combine(double[] unitWeights)
        {
            (double[] direct, double[] synthetic) = cells.Parts(cells.Sum(unitWeights), powers, power);
            double Mixed(int i) => run.Weights[i] == 0 ? synthetic[i] : (weights[i] * direct[i]) + ((1 - weights[i]) * synthetic[i]);
            return new([.. direct.Select((_, i) => Mixed(i))], units.Hajek(unitWeights).Means, synthetic);
        }

        for (int i = 0; i < weights.Length; i++)
        {
            run.Weights[i] = double.IsNaN(run.Data.Direct.Values[i]) ? 0 : weights[i];
        }

        Combine(units.Weights).Estimates.CopyTo(run.Estimates, 0);
        FlagGaps(run, "the covariate's mean in the sample is not positive, so it has no power and there is no estimate.");
        run.Flag(i => run.Weights[i] > 0 && cells.HasEmptyCell(i), AreaNotes.None, Problem.Substitution,
            "a group has no sample, so the direct part takes that group's synthetic value.");
        SetErrors(run, () => ResidualPosterior.Of(run), () => Resample(run, units, Combine));
        return new AreaEstimates(run);
    }
}
