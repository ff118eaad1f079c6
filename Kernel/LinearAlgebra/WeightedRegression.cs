namespace SaeFast.Kernel;

/// <summary>A workspace for repeated weighted least squares on one <see cref="OrthogonalBasis"/>. A refit allocates nothing.</summary>
internal sealed class WeightedRegression(OrthogonalBasis basis)
{
    private readonly double[] inverse = new double[basis.ColumnCount * basis.ColumnCount];
    private readonly double[] coefficients = new double[basis.ColumnCount];
    private readonly double[] scratch = new double[basis.ColumnCount];

    public OrthogonalBasis Basis => basis;

    /// <summary>Q = (Z′WZ)⁻¹ under the weights last set.</summary>
    public ReadOnlySpan<double> Inverse => inverse;

    /// <summary>log |Z′WZ|, which equals log |X′WX| because T has a unit diagonal.</summary>
    public double LogDeterminant { get; private set; }

    /// <summary>The coefficients of Z from the last <see cref="Solve"/>.</summary>
    public ReadOnlySpan<double> Coefficients => coefficients;

    /// <summary>Prepares for solves under these weights. False if they make the columns collinear.</summary>
    public bool TrySetWeights(ReadOnlySpan<double> weights)
    {
        CrossProducts.Weighted(basis.Columns, basis.ColumnCount, weights, inverse);
        bool regular = SmallMatrix.TryInvert(inverse, scratch, out double logDeterminant);
        LogDeterminant = logDeterminant;
        return regular;
    }

    /// <summary>Regresses y, which must be finite even where its weight is 0, and writes every row's residual.</summary>
    public void Solve(ReadOnlySpan<double> weights, ReadOnlySpan<double> y, Span<double> residuals)
    {
        for (int j = 0; j < scratch.Length; j++)
        {
            scratch[j] = Spans.Dot(basis.Column(j), weights, y);
        }

        SmallMatrix.Multiply(inverse, scratch, coefficients);
        Elementwise.Sum(new ResidualStep(basis, coefficients, y, residuals), basis.RowCount);
    }

    /// <summary>Writes every row's fitted value from the last <see cref="Solve"/>. Equal rows get equal values.</summary>
    public void Predict(Span<double> fitted)
    {
        fitted.Clear();
        for (int j = 0; j < coefficients.Length; j++)
        {
            Spans.MultiplyAdd(basis.Column(j), coefficients[j], fitted, fitted);
        }
    }

    /// <summary>Writes z′Mz for every row z. With M = <see cref="Inverse"/> that is the variance of the fitted value.</summary>
    public void QuadraticForms(ReadOnlySpan<double> matrix, Span<double> forms) =>
        Elementwise.Sum(new QuadraticStep(basis, matrix, forms), basis.RowCount);

    /// <summary>Q(Z′DZ)Q for the diagonal D. Threads can share a finished fit for this.</summary>
    public double[] Sandwich(ReadOnlySpan<double> diagonal)
    {
        int p = basis.ColumnCount;
        double[] filling = new double[p * p], sandwich = new double[p * p], column = new double[p];
        CrossProducts.Weighted(basis.Columns, p, diagonal, filling);
        for (int j = 0; j < p; j++)
        {
            SmallMatrix.Multiply(filling, inverse.AsSpan(j * p, p), column);
            SmallMatrix.Multiply(inverse, column, sandwich.AsSpan(j * p, p));
        }

        return sandwich;
    }

    private readonly ref struct ResidualStep(OrthogonalBasis basis, double[] coefficients, ReadOnlySpan<double> y, Span<double> to)
        : IElementStep
    {
        private readonly nint rows = basis.RowCount;
        private readonly ref double z0 = ref MemoryMarshal.GetReference(basis.Columns);
        private readonly ref double y0 = ref Elementwise.Start(y, basis.RowCount), to0 = ref Elementwise.Start(to, basis.RowCount);

        [MethodImpl(AggressiveInlining)]
        public V At<V>(nint i)
            where V : unmanaged, ILanes<V>
        {
            V residual = V.Load(in y0, i);
            nint at = i;
            foreach (double coefficient in coefficients)
            {
                residual = V.MultiplyAdd(V.Load(in z0, at), -coefficient, residual);
                at += rows;
            }

            V.Store(residual, ref to0, i);
            return default;
        }
    }

    private readonly ref struct QuadraticStep(OrthogonalBasis basis, ReadOnlySpan<double> matrix, Span<double> to) : IElementStep
    {
        private readonly nint rows = basis.RowCount, p = basis.ColumnCount;
        private readonly ref double z0 = ref MemoryMarshal.GetReference(basis.Columns);
        private readonly ref double m0 = ref Elementwise.Start(matrix, basis.ColumnCount * basis.ColumnCount);
        private readonly ref double to0 = ref Elementwise.Start(to, basis.RowCount);

        [MethodImpl(AggressiveInlining)]
        public V At<V>(nint i)
            where V : unmanaged, ILanes<V>
        {
            V form = 0.0;
            for (nint j = 0; j < p; j++)
            {
                V z = V.Load(in z0, (j * rows) + i), below = 0.0;
                for (nint k = 0; k < j; k++)
                {
                    below = V.MultiplyAdd(V.Load(in z0, (k * rows) + i), Unsafe.Add(ref m0, (j * p) + k), below);
                }

                form = V.MultiplyAdd(z, V.MultiplyAdd(z, Unsafe.Add(ref m0, (j * p) + j), below + below), form);
            }

            V.Store(form, ref to0, i);
            return default;
        }
    }
}
