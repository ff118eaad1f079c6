namespace SaeFast.Kernel;

/// <summary>Matrices of a few rows, stored row by row. Unless those are long, a vector loop would cost more than it saves.</summary>
internal static class TinyMatrix
{
    /// <summary>c += scale·ab, where b has <paramref name="inner"/> rows.</summary>
    [MethodImpl(Simd.Hot)]
    public static void AddProduct(ReadOnlySpan<double> a, ReadOnlySpan<double> b, int inner, double scale, Span<double> c) =>
        Add(a, inner, 1, b, inner, scale, c);

    /// <summary>c += scale·a′b, where both have <paramref name="inner"/> rows.</summary>
    [MethodImpl(Simd.Hot)]
    public static void AddCrossProduct(ReadOnlySpan<double> a, ReadOnlySpan<double> b, int inner, double scale, Span<double> c) =>
        Add(a, 1, inner == 0 ? 0 : a.Length / inner, b, inner, scale, c);

    /// <summary>c = ab.</summary>
    public static void Product(ReadOnlySpan<double> a, ReadOnlySpan<double> b, int inner, Span<double> c)
    {
        c.Clear();
        AddProduct(a, b, inner, 1, c);
    }

    /// <summary>c = a′b.</summary>
    public static void CrossProduct(ReadOnlySpan<double> a, ReadOnlySpan<double> b, int inner, Span<double> c)
    {
        c.Clear();
        AddCrossProduct(a, b, inner, 1, c);
    }

    public static double[] Diagonal(int size, double value)
    {
        double[] matrix = new double[size * size];
        for (int k = 0; k < size; k++)
        {
            matrix[(k * size) + k] = value;
        }

        return matrix;
    }

    /// <summary>
    /// Replaces a positive semi-definite matrix by its lower Cholesky factor, and returns its rank. A column whose pivot is no more
    /// than its floor depends on the earlier ones, and becomes zero.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public static int Factor(Span<double> matrix, ReadOnlySpan<double> floors)
    {
        int size = floors.Length, rank = 0;
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                double rest = matrix[(i * size) + j], pivot = matrix[(j * size) + j];
                for (int k = 0; k < j; k++)
                {
                    rest -= matrix[(i * size) + k] * matrix[(j * size) + k];
                }

                matrix[(j * size) + i] = 0;
                matrix[(i * size) + j] = i > j ? (pivot > 0 ? rest / pivot : 0) : rest > floors[i] ? Math.Sqrt(rest) : 0;
            }

            rank += matrix[(i * size) + i] > 0 ? 1 : 0;
        }

        return rank;
    }

    /// <summary>Replaces b by L⁻¹b, for a factor L of this size. The rows of dependent columns become zero.</summary>
    [MethodImpl(Simd.Hot)]
    public static void SolveLower(ReadOnlySpan<double> factor, int size, Span<double> b)
    {
        for (int i = 0, width = size == 0 ? 0 : b.Length / size; i < size; i++)
        {
            double pivot = factor[(i * size) + i];
            if (width >= WideProduct.LeastWidth && pivot > 0)
            {
                Span<double> row = b.Slice(i * width, width);
                AddProduct(factor.Slice(i * size, i), b[..(i * width)], i, -1, row);
                Spans.Scale(row, 1 / pivot, row);
                continue;
            }

            for (int j = 0; j < width; j++)
            {
                double rest = b[(i * width) + j];
                for (int k = 0; k < i; k++)
                {
                    rest -= factor[(i * size) + k] * b[(k * width) + j];
                }

                b[(i * width) + j] = pivot > 0 ? rest / pivot : 0;
            }
        }
    }

    /// <summary>Replaces a vector v by L′⁻¹v. A row that depends on earlier ones gets 0.</summary>
    [MethodImpl(Simd.Hot)]
    public static void SolveUpper(ReadOnlySpan<double> factor, Span<double> v)
    {
        for (int i = v.Length - 1; i >= 0; i--)
        {
            for (int k = i + 1; k < v.Length; k++)
            {
                v[i] -= factor[(k * v.Length) + i] * v[k];
            }

            double pivot = factor[(i * v.Length) + i];
            v[i] = pivot == 0 ? 0 : v[i] / pivot;
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static void Add(
        ReadOnlySpan<double> a, int rowStep, int innerStep, ReadOnlySpan<double> b, int inner, double scale, Span<double> c)
    {
        if (inner == 0)
        {
            return;
        }

        if (b.Length >= WideProduct.LeastWidth * inner)
        {
            Simd.Run(new WideProduct(a, (rowStep, innerStep), b, inner, scale, c));
            return;
        }

        for (int i = 0, rows = a.Length / inner, width = b.Length / inner; i < rows; i++)
        {
            Span<double> row = c.Slice(i * width, width);
            for (int k = 0; k < inner; k++)
            {
                double factor = scale * a[(i * rowStep) + (k * innerStep)];
                ReadOnlySpan<double> other = b.Slice(k * width, width);
                for (int j = 0; j < row.Length; j++)
                {
                    row[j] += factor * other[j];
                }
            }
        }
    }
}
