namespace SaeFast.Estimators;

/// <summary>The Horvitz-Thompson estimate: Σwy over the area's units for a total, and that over the area's size for a mean.</summary>
public sealed class HorvitzThompson : Estimator
{
    private protected override bool SumsWeights => true;

    private protected override AreaEstimates Compute(Estimation run)
    {
        const string Name = "The Horvitz-Thompson estimator";
        AreaData data = run.Data;
        AreaSamples samples = data.RequireSamples(Name);
        if (data.Areas.AreBasesEstimated)
        {
            throw new EstimationException(Problem.NeedsSubpopulationSizes,
                $"{Name} divides by the known size of the subpopulation or total of the denominator. With estimated ones it is direct.");
        }

        double[]? sizes = data.Target == Target.Mean ? data.Areas.RequireBases($"{Name} of a mean") : data.Areas.Bases;
        PopulationWeights.Require(run, Name);
        if (PopulationWeights.WithBlanksFilled(data, samples) is Survey filled && filled != samples.Survey)
        {
            data = new AreaData(data.Areas, filled, Smoothing.None);
        }

        run.AreTotals = sizes is null;
        double[]? variances = run.MseMethod == MseMethod.None ? null
            : run.MseMethod == MseMethod.Bootstrap ? data.Replicates(run.Options, run.Work).TotalVariances()
            : data.Samples!.TotalVariances();
        for (int i = 0; i < run.Estimates.Length; i++)
        {
            double divisor = sizes?[i] ?? 1;
            run.Estimates[i] = data.Direct.Values[i] * data.Direct.WeightSums![i] / divisor;
            run.Mse[i] = (variances?[i] ?? double.NaN) / (divisor * divisor);
        }

        double[] factors = [.. run.Estimates.Select((_, i) => 1 / (sizes?[i] ?? 1))];
        (run.Covariance, run.OfUnits) = (new DesignCovariance(data.Samples!, data.Direct.Values, factors), this);
        return DesignErrors.Finish(run);
    }
}
