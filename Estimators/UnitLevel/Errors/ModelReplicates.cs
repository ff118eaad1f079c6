namespace SaeFast.Estimators;

/// <summary>What the estimators on a model need of one outcome in each area: Ŷ, Σwe, N̂ and H.</summary>
internal sealed record ModelSums(double[] Synthetic, double[] Residuals, double[] WeightSums, double[] Direct)
{
    public static ModelSums Of(CountedUnits units, double[] weights, ReadOnlySpan<double> residuals, double[] synthetic)
    {
        (double[] weightSums, double[] direct) = units.Hajek(weights);
        return new(synthetic, units.Sums(weights, residuals), weightSums, direct);
    }
}

/// <summary>A model fitted again in every design replicate.</summary>
/// <remarks>
/// The variances keep their values. A replicate's area means hold the sample's noise and the replicate's own, so a refit would
/// overstate the variance between areas.
/// </remarks>
internal sealed class ModelReplicates
{
    private readonly ModelSums[]?[] sums;

    public ModelReplicates(UnitFit fit, AreaData data, EstimateOptions options, Work work)
    {
        UnitSample sample = fit.Sample;
        double[][] fitting = sample.FittingWeights;
        Design = new UnitReplicates(data, sample.Outcomes, options);
        (Solution? Fit, ModelSums[]? Sums)[] results = CellMoments.Of(fit, Design, work) is CellMoments cells
            ? Design.RunOnGroups(1, cells.NewRefit, work.Stage(0, 0.9))
            : Design.Run(NewRefit, work.Stage(0, 0.9));
        double[][]?[] synthetic = fit.PopulationMeans([.. results.Select(result => result.Fit)], work);
        sums = [.. results.Select((result, r) => result.Sums?.Select((own, k) => own with { Synthetic = synthetic[r]![k] }).ToArray())];

        Func<double[], (Solution?, ModelSums[]?)> NewRefit()
        {
            (ModelSolver solver, double[][] weights, double[][] residuals) =
                (ModelSolver.Of(sample, work), sample.NewColumns(), sample.NewColumns());
            return factors =>
            {
                for (int k = 0; k < weights.Length; k++)
                {
                    Spans.Multiply(factors, fitting[k], weights[k]);
                }

                if (solver.Solve(fit.Answers, weights, fit.Solution, keepsVariances: true) is not Solution refit)
                {
                    return (null, null);
                }

                sample.Residuals(refit.Effects, fit.Answers, residuals);
                return (refit, [.. sample.Outcomes.Select((units, k) =>
                {
                    Spans.Multiply(factors, units.Weights, weights[k]);
                    return ModelSums.Of(units, weights[k], residuals[k], []);
                })]);
            };
        }
    }

    public UnitReplicates Design { get; }

    /// <summary>Null if the model could not be fitted in the replicate.</summary>
    public ModelSums? Of(int replicate, int outcome) => sums[replicate]?[outcome];
}
