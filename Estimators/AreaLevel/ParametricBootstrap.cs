namespace SaeFast.Estimators;

/// <summary>The Fay-Herriot MSE as the mean squared error over data drawn from the fitted model and fitted again.</summary>
/// <remarks>The predictor's error does not depend on β, so the data are drawn with β = 0.</remarks>
internal sealed class ParametricBootstrap
{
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
        SquaredErrors.Average(run, () =>
        {
            ParametricBootstrap workspace = new(start, fit);
            return (replicate, misses) => workspace.TryDraw(run.Options.Seed, replicate, Math.Sqrt(variance), errors, misses);
        });
    }

    private bool TryDraw(long seed, int replicate, double effectDeviation, double[] errorDeviations, double[] errors)
    {
        NormalDraws.Fill(seed, StreamPurpose.ParametricBootstrap, replicate, normals);
        ReadOnlySpan<double> effects = normals.AsSpan(0, y.Length);
        Spans.Multiply(errorDeviations, normals.AsSpan(y.Length), y);
        Spans.MultiplyAdd(effects, effectDeviation, y, y);
        (double variance, bool converged, _) = search.Find(y);
        (double[] weights, double[] residuals) = (search.Weights, search.Residuals);
        for (int i = 0; converged && i < errors.Length; i++)
        {
            errors[i] = y[i] - ((1 - (variance * weights[i])) * residuals[i]) - (effectDeviation * effects[i]);
        }

        return converged;
    }
}
