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
        double[]? sizes = data.Target == Target.Mean ? data.Areas.RequireSizes($"{Name} of a mean") : data.Areas.Sizes;
        samples.RequireWeights(Name);
        run.AreTotals = sizes is null;
        double[]? variances = run.MseMethod == MseMethod.None ? null
            : run.MseMethod == MseMethod.Bootstrap ? run.Replicates.TotalVariances()
            : samples.TotalVariances();
        for (int i = 0; i < run.Estimates.Length; i++)
        {
            double divisor = sizes?[i] ?? 1;
            run.Estimates[i] = data.Direct.Values[i] * data.Direct.WeightSums![i] / divisor;
            run.Mse[i] = (variances?[i] ?? double.NaN) / (divisor * divisor);
        }

        return DesignErrors.Finish(run);
    }
}
