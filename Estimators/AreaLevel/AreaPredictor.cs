namespace SaeFast.Estimators;

/// <summary>
/// The best predictor of each area's value at given β and A, and its variance g. On the model's scale the value is normal with the
/// mean θ = γy + (1 − γ)x′β and the variance (1 − γ)A. A transform is undone by integrating over that distribution.
/// </summary>
internal sealed class AreaPredictor(SyntheticFit start, ModelScale scale, bool fixedOnly)
{
    public SyntheticFit Start => start;

    public ModelScale Scale => scale;

    /// <summary>Writes the predictions from a search's latest fit, and their variances.</summary>
    public void Predict(double[] y, AreaVarianceSearch search, double variance, double[] estimates, double[] variances)
    {
        PredictOnScale(y, search, variance, estimates, variances);
        scale.Undo(estimates, variances);
    }

    /// <summary>The intervals about the estimates on the model's scale, with their ends transformed back.</summary>
    public (double[] Lower, double[] Upper) Intervals(Estimation run, AreaVarianceSearch search, double variance, AreaPosterior posterior)
    {
        (double[] centres, double[] variances) = (new double[posterior.Means.Length], new double[posterior.Means.Length]);
        PredictOnScale(start.Response, search, variance, centres, variances);
        return scale.Undo(run, posterior.About(centres, run.Options.Level));
    }

    [System.Runtime.CompilerServices.MethodImpl(Simd.Hot)]
    private void PredictOnScale(double[] y, AreaVarianceSearch search, double variance, double[] means, double[] variances)
    {
        (double[] residuals, double[] smoothed) = (search.Residuals, start.Smoothed);
        for (int i = 0; i < means.Length; i++)
        {
            double gamma = fixedOnly ? 0 : variance / (variance + smoothed[i]);
            means[i] = y[i] - residuals[i] + (gamma * residuals[i]);
            variances[i] = (1 - gamma) * variance;
        }
    }
}
