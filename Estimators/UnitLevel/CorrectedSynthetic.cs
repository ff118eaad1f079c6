namespace SaeFast.Estimators;

/// <summary>Ŷ, the population mean of the predictions, plus some share of the area's weighted residuals (Lehtonen et al. 2003).</summary>
public abstract class CorrectedSynthetic : ModelEstimator
{
    private protected CorrectedSynthetic()
    {
    }

    private protected override bool HasModelErrors => false;

    /// <summary>What is added to Ŷ in a sampled area, given the sums of the sample or of a replicate. Null if nothing is.</summary>
    private protected abstract Func<ModelSums, int, double>? Correction(Estimation run, UnitFit fit, int outcome);

    /// <summary>What Σwe is divided by: the area's size, times the share of its weight that has answers.</summary>
    private protected static double[] Divisors(Estimation run, string name)
    {
        (double[] sizes, AreaSamples samples) = (run.Data.Areas.RequireSizes(name), run.Data.Samples!);
        PopulationWeights.Require(run, name);
        Survey filled = PopulationWeights.WithBlanksFilled(run.Data, samples);
        double[] whole = (filled == samples.Survey ? samples : new(filled, run.Data.Areas)).Direct.WeightSums!;
        return [.. sizes.Select((size, i) => size * (samples.Direct.WeightSums![i] / whole[i]))];
    }

    /// <summary>Writes the errors, given a way to run the design bootstrap.</summary>
    private protected virtual void Errors(Estimation run, UnitFit fit, int outcome, Func<ResampledMse> resample) => SetErrors(
        run, () => ResidualPosterior.Of(run, fit, outcome), resample, fit.Sample.Model.IsMixed ? i => fit.AreaVariance(outcome, i) : null);

    private protected sealed override void Compute(Estimation run, UnitFit fit, int outcome)
    {
        (CountedUnits units, double[] direct) = (fit.Sample.Outcomes[outcome], run.Data.Direct.Values);
        Func<ModelSums, int, double>? correction = Correction(run, fit, outcome);
        Redraw Combine(ModelSums sums) => correction is null ? new(sums.Synthetic, sums.Direct) : new(
            [.. sums.Synthetic.Select((mean, i) => double.IsNaN(direct[i]) ? mean : mean + correction(sums, i))], sums.Direct,
            sums.Synthetic);
        Combine(ModelSums.Of(units, units.Weights, fit.Residuals(outcome), fit.Synthetic[outcome])).Estimates.CopyTo(run.Estimates, 0);
        Errors(run, fit, outcome, () =>
        {
            ModelReplicates replicates = fit.Shared("design", run.Options, () => new ModelReplicates(fit, run.Data, run.Options, run.Work));
            return new ResampledMse(run, replicates.Design, r => replicates.Of(r, outcome) is ModelSums sums ? Combine(sums) : null);
        });
    }
}

/// <summary>Ŷ alone (eq. 3.1). Under a mixed model it holds the predicted area effects.</summary>
public sealed class UnitSynthetic : CorrectedSynthetic
{
    private protected override Func<ModelSums, int, double>? Correction(Estimation run, UnitFit fit, int outcome) => null;
}

/// <summary>The generalised regression estimator Ŷ + Σwe/N (eq. 3.2), which is nearly unbiased whatever the model.</summary>
public sealed class Greg : CorrectedSynthetic
{
    private protected override ModelUse Use => ModelUse.Unsampled;

    private protected override Func<ModelSums, int, double> Correction(Estimation run, UnitFit fit, int outcome)
    {
        double[] divisors = Divisors(run, "The GREG estimator");
        if (!run.Options.InStudy)
        {
            RegressionWeights.Report(run, fit);
        }

        return (sums, area) => sums.Residuals[area] / divisors[area];
    }

    private protected override void Errors(Estimation run, UnitFit fit, int outcome, Func<ResampledMse> resample)
    {
        if (run.MseMethod != MseMethod.None)
        {
            AreaSamples residuals = fit.Sample.Outcomes[outcome].With(fit.Residuals(outcome), run.Data.Areas);
            Survey filled = PopulationWeights.WithBlanksFilled(run.Data, residuals);
            AreaSamples whole = filled == residuals.Survey ? residuals : new(filled, run.Data.Areas);
            double[] sizes = run.Data.Areas.Sizes!;
            double[] variances = run.MseMethod == MseMethod.Bootstrap
                ? resample().Variances
                : [.. whole.TotalVariances().Zip(sizes, (variance, size) => variance / (size * size))];
            run.Covariance = new DesignCovariance(whole, whole.Direct.Values, Array.ConvertAll(sizes, size => 1 / size));
            run.HasUncentredVariances = true;
            SetDesignVariances(run, area => variances[area], residuals);
        }
    }
}

/// <summary>Eurarea's form of the GREG estimator, Ŷ + Σwe/N̂, which needs no sizes and does not vary with the area's sample size.</summary>
public sealed class HajekGreg : CorrectedSynthetic
{
    private protected override ModelUse Use => ModelUse.Unsampled;

    private protected override Func<ModelSums, int, double> Correction(Estimation run, UnitFit fit, int outcome) =>
        (sums, area) => sums.Residuals[area] / sums.WeightSums[area];
}

/// <summary>Ŷ + γ·Σwe/N on a mixed model, with γ = σ²ᵤ/(σ²ᵤ + σ²ₑ/n) (eq. 3.3).</summary>
public sealed class UnitComposite : CorrectedSynthetic
{
    private protected override bool NeedsRandomEffects => true;

    private protected override Func<ModelSums, int, double> Correction(Estimation run, UnitFit fit, int outcome)
    {
        // Categories share one weight, so that their shares still add up to 1.
        int[] together = fit.Sample.FirstPredicted == 0 ? [outcome] : [.. Enumerable.Range(0, fit.Sample.Outcomes.Length)];
        double[] divisors = Divisors(run, "The unit-level composite");
        for (int i = 0; i < divisors.Length; i++)
        {
            double between = run.Data.Direct.SampleSizes![i] * together.Sum(k => fit.AreaVariance(k, i));
            run.Weights[i] = between > 0 ? between / (between + together.Sum(k => fit.UnitVariance(k, i))) : 0;
        }

        return (sums, area) => run.Weights[area] * sums.Residuals[area] / divisors[area];
    }
}
