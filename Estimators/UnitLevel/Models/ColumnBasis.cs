namespace SaeFast.Estimators;

/// <summary>Combinations of a model's columns that are nearly orthonormal in the sample, and span the same space.</summary>
/// <remarks>
/// They only have to keep cross-products well conditioned, so they are found on a few thousand units where those suffice.
/// </remarks>
internal sealed class ColumnBasis
{
    private readonly int[] sources;
    private readonly double[] transform, scales;

    public ColumnBasis(string[] names, UnitCovariates covariates, double[][] sample, double[] presence)
    {
        (Names, transform, scales) = (names, new double[names.Length * names.Length], new double[names.Length]);
        sources = Array.ConvertAll(names, name => name == UnitModel.Intercept ? -1
            : Array.IndexOf(covariates.Names, name) is int index and >= 0 ? index
            : throw new EstimationException(Problem.BadModel, $"The model names {name}, which is not one of the covariates."));
        int stride = Math.Max(1, presence.Length / (2000 + (50 * Count)));
        (OrthogonalBasis basis, double[] weights) = Orthogonalise(sample, presence, stride);
        (basis, weights) = basis.CollinearSets.Count > 0 && stride > 1 ? Orthogonalise(sample, presence, 1) : (basis, weights);
        if (basis.CollinearSets.Count > 0)
        {
            IEnumerable<string> sets = basis.CollinearSets.Select(
                set => set.Length == 1 ? $"{names[set[0]]} is zero in all of them" : string.Join(", ", set.Select(j => names[j])));
            throw new EstimationException(
                Problem.Collinear, $"These covariates are collinear in the sampled units: {string.Join("; ", sets)}.");
        }

        double[] identity = TinyMatrix.Diagonal(Count, 1);
        for (int j = 0; j < Count; j++)
        {
            basis.ToOriginal(identity.AsSpan(j * Count, Count), transform.AsSpan(j * Count, Count));
            scales[j] = Math.Sqrt(Spans.Sum(weights) / Spans.Dot(basis.Column(j), basis.Column(j), weights));
        }
    }

    public string[] Names { get; }

    public int Count => Names.Length;

    /// <summary>What the basis adds to log |X′VX|.</summary>
    public double LogScale => 2 * scales.Sum(Math.Log);

    /// <summary>Writes the basis in some rows, one whole column after another.</summary>
    public void Apply(double[][] covariates, int start, int rows, Span<double> result)
    {
        for (int j = 0; j < Count; j++)
        {
            Span<double> column = result.Slice(j * rows, rows);
            ReadOnlySpan<double> Source(int k) => covariates[sources[k]].AsSpan(start, rows);

            // Scaling comes last, so that a large common offset is taken off exactly.
            column.Fill(Array.IndexOf(sources, -1) is int intercept and >= 0 ? transform[(j * Count) + intercept] : 0);
            for (int k = j; k >= 0; k--)
            {
                Spans.MultiplyAdd(sources[k] < 0 ? [] : Source(k), transform[(j * Count) + k], column, column);
            }

            Spans.Scale(column, scales[j], column);
        }
    }

    /// <summary>The matrix that turns several predictors' coefficients of the basis into those of the columns.</summary>
    public double[] ToOriginal(int predictors)
    {
        int size = predictors * Count;
        double[] matrix = new double[size * size];
        for (int row = 0; row < size; row++)
        {
            for (int j = 0, first = row / Count * Count; j < Count; j++)
            {
                matrix[(row * size) + first + j] = transform[(j * Count) + (row % Count)] * scales[j];
            }
        }

        return matrix;
    }

    private (OrthogonalBasis Basis, double[] Weights) Orthogonalise(double[][] sample, double[] presence, int stride)
    {
        int rows = presence.Length / stride;
        double[] weights = stride == 1 ? presence : [.. Enumerable.Range(0, rows).Select(row => presence[row * stride])];
        double[] columns = Covariates.Ones(checked(Count * rows));
        for (int j = 0; j < Count; j++)
        {
            double[] source = sources[j] < 0 ? [] : sample[sources[j]];
            for (int row = 0, first = j * rows; row < rows && source.Length > 0; row++)
            {
                columns[first + row] = source[row * stride];
            }
        }

        return (new OrthogonalBasis(columns, Count, weights), weights);
    }
}
