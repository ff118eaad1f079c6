namespace SaeFast.Estimators;

/// <summary>Normal equations, from the cross-products of the p columns of X with y as one more.</summary>
internal sealed class GlsSystem(int p)
{
    private readonly double[] scratch = new double[p], contrast = new double[p + 1], sensitivity = new double[(p + 1) * (p + 1)];

    public int Size => p;

    public double[] Beta { get; } = new double[p];

    public double[] Inverse { get; } = new double[p * p];

    public double LogDeterminant { get; private set; }

    /// <summary>The residual sum of squares.</summary>
    public double Squares { get; private set; }

    /// <summary>(−β, 1), which turns a row of X and y into its residual.</summary>
    public double[] Contrast => contrast;

    public bool TrySolve(double[] moments)
    {
        for (int j = 0; j < p; j++)
        {
            moments.AsSpan(j * (p + 1), p).CopyTo(Inverse.AsSpan(j * p));
        }

        bool regular = SmallMatrix.TryInvert(Inverse, scratch, out double logDeterminant);
        ReadOnlySpan<double> last = moments.AsSpan(p * (p + 1));
        SmallMatrix.Multiply(Inverse, last[..p], Beta);
        Spans.Scale(Beta, -1, contrast);
        contrast[p] = 1;
        (LogDeterminant, Squares) = (logDeterminant, Spans.Dot(contrast, last));
        return regular;
    }

    /// <summary>The derivative in the cross-products of freedom·log(squares), plus the log determinant under REML.</summary>
    public double[] Sensitivity(bool restricted, double freedom)
    {
        Array.Clear(sensitivity);
        for (int j = 0; restricted && j < p; j++)
        {
            Inverse.AsSpan(j * p, p).CopyTo(sensitivity.AsSpan(j * (p + 1)));
        }

        TinyMatrix.AddCrossProduct(contrast, contrast, 1, freedom / Squares, sensitivity);
        return sensitivity;
    }
}
