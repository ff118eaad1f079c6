namespace SaeFast.Estimators;

/// <summary>The generalised least squares fit at one value of the parameters. It serves one thread.</summary>
internal sealed class SpaceTimeRegression(Lattice lattice, double[][] x)
{
    private readonly double[] block = SideBySide(x), products = new double[x.Length * Blocks.Width];
    private double[] solved = [];
    private double logDeterminant;

    public SpaceTimeSystem System { get; } = new(lattice);

    /// <summary>Q = (X′V⁻¹X)⁻¹.</summary>
    public double[] Inverse { get; } = new double[x.Length * x.Length];

    /// <summary>β of the latest y that was predicted from.</summary>
    public double[] Beta { get; } = new double[x.Length];

    public SpaceTimeRegression At(double[] parameters)
    {
        System.At(parameters).Solve(block, Room(block));
        double[] row = new double[block.Length / x[0].Length];
        for (int j = 0; j < x.Length; j++)
        {
            Blocks.Combine(x[j], solved, 1, 0, row);
            Array.Copy(row, 0, Inverse, j * x.Length, x.Length);
        }

        logDeterminant = SmallMatrix.TryInvert(Inverse, new double[x.Length], out double ofX) ? ofX + System.LogDeterminant : double.NaN;
        return this;
    }

    /// <summary>y′Py, or its sum over a block.</summary>
    public double Squares(double[] y)
    {
        System.Solve(y, Room(y));
        (int width, double sum) = (y.Length / x[0].Length, Spans.Dot(y, solved));
        for (int j = 0; j < x.Length; j++)
        {
            Span<double> own = products.AsSpan(j * width, width);
            Blocks.Combine(x[j], solved, 1, 0, own);
            for (int k = 0; k <= j; k++)
            {
                sum -= (k < j ? 2 : 1) * Inverse[(j * x.Length) + k] * Spans.Dot(own, products.AsSpan(k * width));
            }
        }

        return sum;
    }

    /// <summary>−2 times the restricted log-likelihood, less a constant, given y′Py.</summary>
    public double Deviance(double squares) => logDeterminant + squares;

    /// <summary>The EBLUP in every cell.</summary>
    public double[] Predict(double[] y)
    {
        _ = Squares(y);
        SmallMatrix.Multiply(Inverse, products.AsSpan(0, x.Length), Beta);
        (double[] residuals, double[] predicted) = ([.. y], new double[y.Length]);
        foreach ((double[] column, double beta) in x.Zip(Beta))
        {
            Spans.MultiplyAdd(column, -beta, residuals, residuals);
        }

        System.Solve(residuals, solved, predicted);
        return [.. predicted.Select((effect, cell) => effect + y[cell] - residuals[cell])];
    }

    /// <summary>The effects that a vector or a block predicts, with β taken as 0.</summary>
    public double[] Effects(double[] y, double[] effects)
    {
        System.Solve(y, Room(y), effects);
        return effects;
    }

    private static double[] SideBySide(double[][] columns)
    {
        int width = (columns.Length + Simd.WidestCount - 1) / Simd.WidestCount * Simd.WidestCount;
        double[] block = new double[width * columns[0].Length];
        for (int at = 0; at < block.Length; at++)
        {
            block[at] = at % width < columns.Length ? columns[at % width][at / width] : 0;
        }

        return block;
    }

    private double[] Room(double[] y) => solved = solved.Length < y.Length ? new double[y.Length] : solved;
}
