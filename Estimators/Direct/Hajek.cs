namespace SaeFast.Estimators;

/// <summary>The direct estimate: Hájek's weighted mean Σwy/Σw of the area's units, or the estimate that was given.</summary>
public sealed class Hajek : Estimator
{
    internal static AreaEstimates Of(Estimation run)
    {
        DirectEstimates direct = run.Data.Direct;
        bool fromSurvey = run.Data.Samples is not null;
        direct.Values.CopyTo(run.Estimates, 0);
        if (run.MseMethod == MseMethod.Bootstrap && !fromSurvey)
        {
            run.MseMethod = MseMethod.Analytic;
            run.Warn(Problem.NothingToResample, "There are no units to resample, so the variances are those that were given.");
        }

        double[] variances = run.MseMethod == MseMethod.Bootstrap ? run.Replicates.HajekVariances() : direct.Variances;
        for (int i = 0; i < variances.Length; i++)
        {
            bool lacking = double.IsNaN(direct.Variances[i]);
            run.Mse[i] = lacking ? double.NaN : variances[i];
            if (lacking && !double.IsNaN(direct.Values[i]) && run.MseMethod != MseMethod.None)
            {
                run.Notes[i] |= direct.PsuCounts?[i] == 1 ? AreaNotes.OnePsu : AreaNotes.NoVariance;
            }
        }

        if (run.MseMethod == MseMethod.Bootstrap)
        {
            run.Replicates.WarnOfEmptiedAreas(run);
        }
        else if (run.MseMethod == MseMethod.Analytic)
        {
            run.Data.Samples?.Given?.WarnOfEmptiedAreas(run);
        }

        (run.Covariance, run.OfUnits) = (CovarianceOf(run), new Hajek());
        return DesignErrors.Finish(run, run.Data.Samples);
    }

    private protected override AreaEstimates Compute(Estimation run) => Of(run);

    private static SamplingCovariance CovarianceOf(Estimation run) => run.Data.Samples switch
    {
        null => new TableCovariance(run.Data.Direct.Variances, run.Panel),
        AreaSamples samples when samples.Given is not null || run.MseMethod == MseMethod.Bootstrap =>
            new ReplicateCovariance(run.Replicates, samples),
        AreaSamples samples =>
            new DesignCovariance(samples, new double[run.Mse.Length], Array.ConvertAll(samples.Direct.WeightSums!, sum => 1 / sum)),
    };
}
