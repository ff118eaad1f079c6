namespace SaeFast.Estimators;

/// <summary>The direct estimate: Hájek's weighted mean Σwy/Σw of the area's units, or the estimate that was given.</summary>
public sealed class Hajek : Estimator
{
    private protected override AreaEstimates Compute(Estimation run)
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

        return DesignErrors.Finish(run, run.Data.Samples);
    }
}
