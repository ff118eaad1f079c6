namespace SaeFast.Estimators;

/// <summary>
/// A ratio Σωy/Σωx over the areas, with each one's part in its error. An area where y or x is not
/// known is left out.
/// </summary>
internal sealed class AreaRatio
{
    public AreaRatio(double[] weights, double[] y, double[] x)
    {
        int[] known = [.. Enumerable.Range(0, y.Length).Where(i => weights[i] > 0 && double.IsFinite(y[i] + x[i]))];
        double bottom = known.Sum(i => weights[i] * x[i]);
        (Weights, Influences) = (new double[y.Length], new double[y.Length]);
        if (!(bottom > 0))
        {
            return;
        }

        Value = known.Sum(i => weights[i] * y[i]) / bottom;
        foreach (int i in known)
        {
            // An area pulls the ratio towards itself, which shrinks its residual by one less its
            // leverage.
            Weights[i] = weights[i] / bottom;
            Influences[i] = Weights[i] * (y[i] - (Value * x[i])) / Math.Max(0.1, 1 - (Weights[i] * x[i]));
        }
    }

    /// <summary>The ratio, or 0 if x is 0 throughout.</summary>
    public double Value { get; }

    /// <summary>ω/Σωx.</summary>
    public double[] Weights { get; }

    /// <summary>How far each area moves the ratio: the change when it is left out.</summary>
    public double[] Influences { get; }
}
