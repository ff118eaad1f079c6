namespace SaeFast.Estimators;

/// <summary>The Fay-Herriot MSE as the mean squared error over data drawn from the fitted model and fitted again.</summary>
/// <remarks>The predictor's error does not depend on β, so the data are drawn with β = 0.</remarks>
internal sealed class ParametricBootstrap
{
    private const int Parts = 16;

    private readonly AreaVarianceSearch search;
    private readonly double[] normals, y;

    private ParametricBootstrap(SyntheticFit start, VarianceFit fit)
    {
        search = new AreaVarianceSearch(start, fit);
        y = new double[start.Smoothed.Length];
        normals = new double[NormalDraws.BufferLength(2 * y.Length)];
    }

    public static void Mse(Estimation run, VarianceFit fit, double variance)
    {
        SyntheticFit start = run.Data.Synthetic;
        double[] errors = Array.ConvertAll(start.Smoothed, psi => double.IsFinite(psi) ? Math.Sqrt(psi) : 0);
        int count = run.Options.Replicates, parts = Math.Min(Parts, count), failed = 0;
        double[][] sums = new double[parts][];
        run.Work.Run(parts, () => new ParametricBootstrap(start, fit), (part, workspace) =>
        {
            sums[part] = new double[errors.Length];
            for ((int r, int end) = Work.Share(count, parts, part); r < end; r++)
            {
                run.Work.Cancellation.ThrowIfCancellationRequested();
                if (!workspace.TryAdd(run.Options.Seed, r, Math.Sqrt(variance), errors, sums[part]))
                {
                    Interlocked.Increment(ref failed);
                }
            }
        });

        Array.Clear(run.Mse);
        foreach (double[] sum in sums)
        {
            Spans.MultiplyAdd(sum, 1.0 / (count - failed), run.Mse, run.Mse);
        }

        run.WarnOfFailedReplicates(failed, count);
    }

    private bool TryAdd(long seed, int replicate, double effectDeviation, double[] errorDeviations, double[] sums)
    {
        NormalDraws.Fill(seed, StreamPurpose.ParametricBootstrap, replicate, normals);
        ReadOnlySpan<double> effects = normals.AsSpan(0, y.Length);
        Spans.Multiply(errorDeviations, normals.AsSpan(y.Length), y);
        Spans.MultiplyAdd(effects, effectDeviation, y, y);
        (double variance, bool converged, _) = search.Find(y);
        (double[] weights, double[] residuals) = (search.Weights, search.Residuals);
        for (int i = 0; converged && i < sums.Length; i++)
        {
            double error = y[i] - ((1 - (variance * weights[i])) * residuals[i]) - (effectDeviation * effects[i]);
            sums[i] += error * error;
        }

        return converged;
    }
}
