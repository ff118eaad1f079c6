namespace SaeFast.Estimators;

/// <summary>The mean squared error over data drawn from a fitted model.</summary>
internal static class SquaredErrors
{
    private const int Parts = 16;

    /// <summary>Writes the MSE of each of a run's quantities.</summary>
    /// <param name="run">The run.</param>
    /// <param name="mse">Receives them.</param>
    /// <param name="create">Makes, for one thread, what writes a replicate's errors. That returns false if the fit failed.</param>
    public static void Average(Estimation run, double[] mse, Func<Func<int, double[], bool>> create)
    {
        int count = run.Options.Replicates, failed = 0;
        double[][] sums = new double[Math.Min(Parts, count)][];
        run.Work.Run(sums.Length, create, (part, draw) =>
        {
            (double[] own, double[] errors) = (sums[part] = new double[mse.Length], new double[mse.Length]);
            for ((int r, int end) = Work.Share(count, sums.Length, part); r < end; r++)
            {
                run.Work.Cancellation.ThrowIfCancellationRequested();
                if (draw(r, errors))
                {
                    Spans.Multiply(errors, errors, errors);
                    Spans.MultiplyAdd(errors, 1, own, own);
                }
                else
                {
                    Interlocked.Increment(ref failed);
                }
            }
        });

        Array.Clear(mse);
        foreach (double[] sum in sums)
        {
            Spans.MultiplyAdd(sum, 1.0 / (count - failed), mse, mse);
        }

        run.WarnOfFailedReplicates(failed, count);
    }
}
