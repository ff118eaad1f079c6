namespace SaeFast.Kernel;

/// <summary>A symmetric matrix that stores each row from its first entry to the diagonal. Its Cholesky factor needs no more room.</summary>
/// <param name="firsts">The column of each row's first entry.</param>
internal sealed class EnvelopeMatrix(int[] firsts)
{
    private const int Width = Blocks.Width;

    private readonly double[][] rows = [.. firsts.Select((first, row) => new double[row - first + 1])];
    private readonly double[] column = new double[firsts.Length];
    private double[] block = [];

    /// <summary>
    /// An order of a graph's nodes that keeps neighbours close, and so an envelope narrow: Cuthill and McKee's, reversed. Each connected
    /// part starts from a node at its far end.
    /// </summary>
    public static int[] Order(IReadOnlyList<int>[] neighbours)
    {
        (List<int> order, int[] marks, int mark) = ([], new int[neighbours.Length], 0);
        List<int> Sweep(int start)
        {
            List<int> met = [start];
            marks[start] = ++mark;
            for (int k = 0; k < met.Count; k++)
            {
                foreach (int next in neighbours[met[k]].Where(node => marks[node] != mark).OrderBy(node => neighbours[node].Count))
                {
                    marks[next] = mark;
                    met.Add(next);
                }
            }

            return met;
        }

        for (int node = 0; node < marks.Length; node++)
        {
            order.AddRange(marks[node] == 0 ? Sweep(Sweep(Sweep(node)[^1])[^1]) : []);
        }

        order.Reverse();
        return [.. order];
    }

    public void Clear() => Array.ForEach(rows, row => Array.Clear(row));

    /// <summary>Adds to an entry on or below the diagonal.</summary>
    public void Add(int row, int column, double value) => rows[row][column - firsts[row]] += value;

    /// <summary>
    /// Solves a positive semi-definite system in place, and leaves the factor in the matrix. A row that depends on earlier ones gets 0.
    /// </summary>
    public void Solve(double[] right)
    {
        _ = Factor();
        SolveLower(right);
        SolveUpper(right);
    }

    /// <summary>Replaces the matrix by L, where it is LL′. Returns its log determinant, which is infinite if it is singular.</summary>
    /// <remarks>Some rows at a time stand side by side in a block, whose row j is their column j.</remarks>
    [MethodImpl(Simd.Hot)]
    public double Factor()
    {
        double logDeterminant = 0;
        for (int top = 0; top < rows.Length; top += Width)
        {
            int end = Math.Min(rows.Length, top + Width), start = firsts[top..end].Min();
            block = block.Length < (end - start) * Width ? new double[2 * (end - start) * Width] : block;
            Array.Clear(block, 0, (end - start) * Width);
            for (int i = top; i < end; i++)
            {
                for (int k = 0, at = ((firsts[i] - start) * Width) + i - top; k < rows[i].Length; k++, at += Width)
                {
                    block[at] = rows[i][k];
                }
            }

            for (int j = start; j < end; j++)
            {
                (double[] row, int from) = (rows[j], Math.Max(start, firsts[j]));
                if (j >= top)
                {
                    for (int k = 0, at = ((from - start) * Width) + j - top; k < row.Length - 1; k++, at += Width)
                    {
                        row[k] = block[at];
                    }

                    double pivot = row[^1] - Spans.Dot(row.AsSpan(..^1), row);
                    row[^1] = pivot > 1e-14 * row[^1] ? Math.Sqrt(pivot) : double.PositiveInfinity;
                    logDeterminant += 2 * Math.Log(row[^1]);
                }

                Blocks.Combine(row.AsSpan((from - firsts[j])..^1), block.AsSpan((from - start) * Width), -1 / row[^1], 1 / row[^1],
                    block.AsSpan((j - start) * Width, Width));
            }
        }

        return logDeterminant;
    }

    /// <summary>Multiplies a vector, or a block of them, by L⁻¹ in place.</summary>
    [MethodImpl(Simd.Hot)]
    public void SolveLower(Span<double> right)
    {
        for (int i = 0, width = right.Length / Math.Max(1, rows.Length); i < rows.Length; i++)
        {
            double inverse = 1 / rows[i][^1];
            Blocks.Combine(rows[i].AsSpan(..^1), right[(firsts[i] * width)..], -inverse, inverse, right.Slice(i * width, width));
        }
    }

    /// <summary>The same for L′⁻¹. A block needs first columns that never fall.</summary>
    [MethodImpl(Simd.Hot)]
    public void SolveUpper(Span<double> right)
    {
        int width = right.Length / Math.Max(1, rows.Length);
        for (int i = rows.Length - 1, last = i; i >= 0; i--)
        {
            double inverse = 1 / rows[i][^1];
            if (width == 1)
            {
                Span<double> earlier = right[firsts[i]..i];
                Spans.MultiplyAdd(rows[i].AsSpan(..^1), -(right[i] *= inverse), earlier, earlier);
            }
            else
            {
                Blocks.Combine(Below(i, ref last), right[((i + 1) * width)..], -inverse, inverse, right.Slice(i * width, width));
            }
        }
    }

    /// <summary>The diagonal of the inverse, from the factor, by Takahashi's recursion. It needs first columns that never fall.</summary>
    [MethodImpl(Simd.Hot)]
    public double[] InverseDiagonal()
    {
        double[][] inverse = Array.ConvertAll(rows, row => new double[row.Length]);
        double[] image = new double[rows.Length];
        for (int j = rows.Length - 1, last = j; j >= 0; j--)
        {
            // The inverse's block below and right of j is known, and its column j is that block times L's, over minus the pivot.
            Span<double> l = Below(j, ref last), sum = image.AsSpan(0, l.Length);
            Spans.Scale(l, 1 / rows[j][^1], l);
            for (int k = 0; k < l.Length; k++)
            {
                int i = j + 1 + k;
                ReadOnlySpan<double> known = inverse[i].AsSpan(j + 1 - firsts[i]);
                sum[k] = Spans.Dot(known, l);
                Spans.MultiplyAdd(known[..k], l[k], sum, sum);
            }

            for (int k = 0; k < l.Length; k++)
            {
                inverse[j + 1 + k][j - firsts[j + 1 + k]] = -sum[k];
            }

            inverse[j][^1] = (1 / (rows[j][^1] * rows[j][^1])) + Spans.Dot(l, sum);
        }

        return Array.ConvertAll(inverse, row => row[^1]);
    }

    /// <summary>A copy of column j under the diagonal. Its last row is sought upwards, from that of the next column.</summary>
    [MethodImpl(Simd.Hot)]
    private Span<double> Below(int j, ref int last)
    {
        while (firsts[last] > j)
        {
            last--;
        }

        Span<double> below = column.AsSpan(0, last - j);
        for (int k = 0; k < below.Length; k++)
        {
            below[k] = rows[j + 1 + k][j - firsts[j + 1 + k]];
        }

        return below;
    }
}
