namespace SaeFast.Kernel;

/// <summary>A workspace for repeated weighted least squares on one <see cref="OrthogonalBasis"/>. A refit allocates nothing.</summary>
internal sealed class WeightedRegression(OrthogonalBasis basis)
{
    private readonly double[] inverse = new double[basis.ColumnCount * basis.ColumnCount];
    private readonly double[] coefficients = new double[basis.ColumnCount];
    private readonly double[] scratch = new double[basis.ColumnCount];
    private readonly double[] bordered = new double[(basis.ColumnCount + 1) * (basis.ColumnCount + 1)];

    public OrthogonalBasis Basis => basis;

    /// <summary>Q = (Z′WZ)⁻¹ of the last fit.</summary>
    public ReadOnlySpan<double> Inverse => inverse;

    /// <summary>log |Z′WZ|, which equals log |X′WX| because T has a unit diagonal.</summary>
    public double LogDeterminant { get; private set; }

    /// <summary>The coefficients of Z from the last fit.</summary>
    public ReadOnlySpan<double> Coefficients => coefficients;

    /// <summary>Regresses y, which must be finite even where its weight is 0. False if the weights make the columns collinear.</summary>
    public bool TryFit(ReadOnlySpan<double> weights, ReadOnlySpan<double> y)
    {
        int p = basis.ColumnCount;
        CrossProducts.Bordered(basis.Columns, p, y, weights, bordered);
        for (int j = 0; j < p; j++)
        {
            bordered.AsSpan(j * (p + 1), p).CopyTo(inverse.AsSpan(j * p));
        }

        bool regular = SmallMatrix.TryInvert(inverse, scratch, out double logDeterminant);
        LogDeterminant = logDeterminant;
        SmallMatrix.Multiply(inverse, bordered.AsSpan(p * (p + 1), p), coefficients);
        return regular;
    }

    /// <summary>Writes every row's residual from the last fit.</summary>
    public void Residuals(ReadOnlySpan<double> y, Span<double> residuals) =>
        Elementwise.Sum(new ResidualStep(basis, coefficients, y, residuals), basis.RowCount);

    /// <summary>For a diagonal D and the last fit's residuals r: tr(QZ′DZ) and r′Dr, in one pass.</summary>
    /// <remarks>The second is a difference of sums, so y should be about as small as r: the residuals of some earlier fit.</remarks>
    public (double Trace, double Squares) Weigh(ReadOnlySpan<double> diagonal, ReadOnlySpan<double> y)
    {
        int p = basis.ColumnCount;
        CrossProducts.Bordered(basis.Columns, p, y, diagonal, bordered);
        (double trace, double squares) = (0, bordered[^1]);
        for (int j = 0; j < p; j++)
        {
            ReadOnlySpan<double> row = bordered.AsSpan(j * (p + 1), p + 1);
            trace += Spans.Dot(inverse.AsSpan(j * p, p), row);
            squares += coefficients[j] * (Spans.Dot(coefficients, row) - (2 * row[p]));
        }

        return (trace, squares);
    }

    /// <summary>Writes every row's fitted value from the last fit. Equal rows get equal values.</summary>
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
