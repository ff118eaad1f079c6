namespace SaeFast.Estimators;

/// <summary>The Fay-Herriot MSE as the mean squared error over data drawn from the fitted model and fitted again.</summary>
internal static class ParametricBootstrap
{
    public static void Mse(Estimation run, AreaPredictor predictor, VarianceFit fit, AreaVarianceSearch fitted, double variance)
    {
        int areas = run.Mse.Length;
        double[] deviations = Array.ConvertAll(predictor.Start.Smoothed, psi => double.IsFinite(psi) ? Math.Sqrt(psi) : 0);
        double[] means = new double[areas];

        // Without a transform the error does not depend on β, which then stays 0.
        if (!predictor.Scale.IsLinear)
        {
            fitted.Regression.Predict(means);
        }

        SquaredErrors.Average(run, run.Mse, () =>
        {
            (AreaVarianceSearch search, double[] y) = (new(predictor.Start, fit), new double[areas]);
            double[] spreads = new double[areas];
            double[] normals = new double[NormalDraws.BufferLength(2 * areas)];
            return (replicate, errors) =>
            {
                NormalDraws.Fill(run.Options.Seed, StreamPurpose.ParametricBootstrap, replicate, normals);
                Span<double> truth = normals.AsSpan(0, areas);
                Spans.MultiplyAdd(truth, Math.Sqrt(variance), means, truth);
                Spans.Multiply(deviations, normals.AsSpan(areas), y);
                Spans.MultiplyAdd(truth, 1, y, y);
                (double refitted, bool converged, _) = search.Find(y);
                predictor.Predict(y, search, refitted, errors, spreads);
                for (int i = 0; !predictor.Scale.IsLinear && i < areas; i++)
                {
                    truth[i] = predictor.Scale.Undo(truth[i]);
                }

                Spans.MultiplyAdd(truth, -1, errors, errors);
                return converged;
            };
        });
    }
}
