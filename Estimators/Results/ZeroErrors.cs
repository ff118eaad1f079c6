using MathNet.Numerics.Distributions;

namespace SaeFast.Estimators;

/// <summary>A model or a bootstrap finds no error where the answers happen to agree. That is no evidence of an exact estimate.</summary>
internal static class ZeroErrors
{
    // A logistic fit to answers that agree stops this close to 0 or 1.
    private const double LeastOfProportion = 1e-14;

    /// <summary>Notes such areas. A proportion gets the interval of its own sample, and any other target none.</summary>
    public static void Replace(Estimation run, double[] lower, double[] upper)
    {
        (DirectEstimates direct, double[] mse) = (run.Data.Direct, run.Mse);
        double least = run.AreProportions ? LeastOfProportion : 0;
        bool IsZero(int i) => (mse[i] <= least || DirectEstimates.WithoutNoise(mse[i], run.Estimates[i]) == 0)
            && !(direct.SampleSizes?[i] >= run.Data.Areas.Sizes?[i]);
        run.Flag(IsZero, AreaNotes.ZeroVariance, Problem.ZeroError,
            "the error is estimated at zero, which gives no CV.");
        double z = Normal.InvCDF(0, 1, (1 + run.Options.Level) / 2);
        for (int i = 0; i < mse.Length; i++)
        {
            if ((run.Notes[i] & AreaNotes.ZeroVariance) != 0)
            {
                double inverseSize = run.AreProportions && direct.SampleSizes?[i] > 0 ? DirectIntervals.KishOrPsus(direct, i) : double.NaN;
                (lower[i], upper[i]) = DirectIntervals.Wilson(Math.Clamp(run.Estimates[i], 0, 1), z * z * inverseSize);
                mse[i] = 0;
            }
        }
    }
}
