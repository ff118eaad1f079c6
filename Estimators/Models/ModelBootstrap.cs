namespace SaeFast.Estimators;

/// <summary>The parametric bootstrap: the mean squared error over data that are drawn from a fitted model and fitted again.</summary>
internal static class ModelBootstrap
{
    /// <summary>The moments of the errors, and the number of replicates whose fit failed.</summary>
    /// <param name="model">The model.</param>
    /// <param name="options">The number of replicates and their seed.</param>
    /// <param name="work">Threads, progress and cancellation.</param>
    /// <param name="kept">Room for each replicate's errors, if they are wanted for a <see cref="DrawnCovariance"/>.</param>
    public static (double[] Moments, int Failed) Of(FittedModel model, EstimateOptions options, Work work, double[]?[]? kept = null)
    {
        (double[][] sums, int failed) = ErrorSums.Of(model, options.Replicates, 1, work, workspace =>
        {
            double[] truth = new double[model.Count];
            double[] errors = new double[model.Count];
            return (replicate, own) =>
            {
                workspace.Draw(options.Seed, replicate, truth);
                if (!workspace.Refit())
                {
                    return false;
                }

                workspace.Predict(errors);
                Spans.MultiplyAdd(truth, -1, errors, errors);
                kept?[replicate] = [.. errors];
                ErrorSums.AddProducts(errors, model.Earlier, own[0]);
                return true;
            };
        });

        double[] moments = sums[0];
        Spans.Scale(moments, 1.0 / (options.Replicates - failed), moments);
        model.AddUndrawn(moments);
        return (moments, failed);
    }

    /// <summary>Room for the replicates' errors. Null if the run has no use for them.</summary>
    public static double[]?[]? RoomForErrors(Estimation run) => run.NeedsCovariance ? new double[run.Options.Replicates][] : null;

    /// <summary>The covariance of one outcome's kept errors. What the replicates leave out of the run's MSEs is independent.</summary>
    public static ErrorCovariance? CovarianceOf(Estimation run, double[]?[]? kept, int outcome = 0) =>
        kept is null ? null : new DrawnCovariance(kept, outcome * run.Mse.Length, run.Mse.Length).WidenedTo(run.Mse);

    /// <summary>The same in a run, which is warned of the failures.</summary>
    public static double[] Of(Estimation run, FittedModel model, double[]?[]? kept = null)
    {
        (double[] moments, int failed) = Of(model, run.Options, run.Work, kept);
        run.WarnOfFailedReplicates(failed, run.Options.Replicates);
        return moments;
    }
}
