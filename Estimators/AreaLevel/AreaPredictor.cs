namespace SaeFast.Estimators;

/// <summary>
/// The best predictor of each area's value at given β and A, and its variance g. On the model's scale the value is normal with the
/// mean θ = γy + (1 − γ)x′β and the variance (1 − γ)A. A transform is undone by integrating over that distribution.
/// </summary>
internal sealed class AreaPredictor(SyntheticFit start, Transform transform, bool fixedOnly)
{
    // The trapezoid rule is exact to 1e-8 for the logistic function at these steps, in standard deviations and in log odds.
    private const double WidestStep = 0.7, Reach = 6.3;

    public SyntheticFit Start => start;

    public bool IsLinear => transform == Transform.None;

    /// <summary>Writes the predictions from a search's latest fit, and their variances if there is room for them.</summary>
    [System.Runtime.CompilerServices.MethodImpl(Simd.Hot)]
    public void Predict(double[] y, AreaVarianceSearch search, double variance, double[] estimates, Span<double> variances)
    {
        (double[] residuals, double[] smoothed) = (search.Residuals, start.Smoothed);
        for (int i = 0; i < estimates.Length; i++)
        {
            double share = fixedOnly ? 0 : variance / (variance + smoothed[i]);
            (double mean, double spread) = (y[i] - residuals[i] + (share * residuals[i]), (1 - share) * variance);
            (estimates[i], spread) = transform == Transform.None ? (mean, spread) : Moments(mean, spread);
            if (!variances.IsEmpty)
            {
                variances[i] = spread;
            }
        }
    }

    /// <summary>A value of the model's scale on that of the direct estimates.</summary>
    public double Undo(double value) => transform switch
    {
        Transform.None => value,
        Transform.Log => Math.Exp(value),
        Transform.Arcsin => Math.Pow(Math.Sin(value), 2),
        _ => 1 / (1 + Math.Exp(-value)),
    };

    /// <summary>The intervals about the estimates on the model's scale, with their ends transformed back.</summary>
    public (double[] Lower, double[] Upper) Intervals(AreaVarianceSearch search, double variance, AreaPosterior posterior, double level)
    {
        double[] estimates = new double[posterior.Means.Length];
        new AreaPredictor(start, Transform.None, fixedOnly).Predict(start.Response, search, variance, estimates, []);
        (double[] lower, double[] upper) = posterior.About(estimates, level);
        Predict(start.Response, search, variance, estimates, []);
        double Back(double end) => Undo(transform == Transform.Arcsin ? Math.Clamp(end, 0, Math.PI / 2) : end);
        for (int i = 0; !IsLinear && i < estimates.Length; i++)
        {
            (lower[i], upper[i]) = (Math.Min(Back(lower[i]), estimates[i]), Math.Max(Back(upper[i]), estimates[i]));
        }

        return (lower, upper);
    }

    private (double Mean, double Variance) Moments(double mean, double variance)
    {
        if (transform == Transform.Log)
        {
            double value = Math.Exp(mean + (variance / 2));
            return (value, value * value * (Math.Exp(variance) - 1));
        }

        if (transform == Transform.Arcsin)
        {
            (double cosine, double damping) = (Math.Cos(2 * mean), Math.Exp(-4 * variance));
            return ((1 - (cosine * Math.Sqrt(damping))) / 2, (1 - damping) * (1 - (((2 * cosine * cosine) - 1) * damping)) / 8);
        }

        (double deviation, double centre, double mass, double first, double second) = (Math.Sqrt(variance), Undo(mean), 0, 0, 0);
        double step = WidestStep / Math.Clamp(deviation, 1, 30);
        for (double z = -Math.Floor(Reach / step) * step; z <= Reach; z += step)
        {
            double weight = Math.Exp(-z * z / 2), gap = Undo(mean + (deviation * z)) - centre;
            (mass, first, second) = (mass + weight, first + (weight * gap), second + (weight * gap * gap));
        }

        return (centre + (first / mass), Math.Max(0, (second / mass) - Math.Pow(first / mass, 2)));
    }
}
