using System.Runtime.CompilerServices;

namespace SaeFast.Estimators;

/// <summary>One value of each unit, and the column that it stands in. A factor's indicators so take one slot together.</summary>
/// <param name="First">The first of its columns.</param>
/// <param name="Offsets">Each unit's column, counted from that one, or −1 for none. Without them all have the first.</param>
/// <param name="Values">Each unit's value. Without them it is 1.</param>
internal readonly record struct Slot(int First, int[]? Offsets, double[]? Values);

/// <summary>A matrix X with a row for each sampled unit, which is 0 outside its slots. Work grows with those, not with its width.</summary>
internal sealed record UnitColumns(int Width, Slot[] Slots)
{
    // The columns of so many units stay in the cache.
    private const int Block = 2048;

    private static readonly double[] Ones = Covariates.Ones(Block);
    private static readonly int[] Zeros = new int[Block];

    public static UnitColumns Of(params double[][] columns) =>
        new(columns.Length, [.. columns.Select((column, j) => new Slot(j, null, column))]);

    /// <summary>These columns, and then some others.</summary>
    public UnitColumns And(UnitColumns others) =>
        new(Width + others.Width, [.. Slots, .. others.Slots.Select(slot => slot with { First = Width + slot.First })]);

    /// <summary>Adds some units' rows to some totals, each times its factor if there are any.</summary>
    [MethodImpl(Simd.Hot)]
    public void AddRows(ReadOnlySpan<int> units, double[]? factors, Span<double> totals)
    {
        foreach ((int first, int[]? offsets, double[]? values) in Slots)
        {
            double sum = 0;
            foreach (int unit in offsets is null ? units : [])
            {
                sum += (factors is null ? 1 : factors[unit]) * (values is null ? 1 : values[unit]);
            }

            totals[first] += sum;
            foreach (int unit in offsets is null ? [] : units)
            {
                if (offsets![unit] is int offset and >= 0)
                {
                    totals[first + offset] += (factors is null ? 1 : factors[unit]) * (values is null ? 1 : values[unit]);
                }
            }
        }
    }

    /// <summary>X′f: the columns' totals, with a factor on each unit.</summary>
    public double[] Totals(double[] factors) => TotalsBy(null, 1, factors);

    /// <summary>Those totals for one group after another. A unit whose group is −1 is in none. It may have a second factor.</summary>
    public double[] TotalsBy(int[]? groups, int groupCount, double[] factors, double[]? others = null)
    {
        double[] totals = new double[groupCount * Width];
        for (int start = 0; start < factors.Length; start += Block)
        {
            foreach (Slot slot in Slots)
            {
                AddProducts(new(0, groups, others), slot, start, factors, totals);
            }
        }

        return totals;
    }

    /// <summary>X′FX, with these factors on the diagonal of F.</summary>
    public double[] CrossProducts(double[] factors)
    {
        double[] matrix = new double[Width * Width];
        for (int start = 0; start < factors.Length; start += Block)
        {
            for (int a = 0; a < Slots.Length; a++)
            {
                for (int b = a; b < Slots.Length; b++)
                {
                    AddProducts(Slots[a], Slots[b], start, factors, matrix);
                }
            }
        }

        // The slots are in the order of their columns, so that filled the upper triangle.
        for (int i = 0; i < Width; i++)
        {
            for (int j = 0; j < i; j++)
            {
                matrix[(i * Width) + j] = matrix[(j * Width) + i];
            }
        }

        return matrix;
    }

    /// <summary>Writes Xb.</summary>
    [MethodImpl(Simd.Hot)]
    public void Combine(ReadOnlySpan<double> coefficients, double[] result)
    {
        Array.Clear(result);
        foreach ((int first, int[]? offsets, double[]? values) in Slots)
        {
            if (offsets is null && values is not null)
            {
                Spans.MultiplyAdd(values, coefficients[first], result, result);
                continue;
            }

            for (int unit = 0; unit < result.Length; unit++)
            {
                int offset = offsets is null ? 0 : offsets[unit];
                result[unit] += offset < 0 ? 0 : coefficients[first + offset] * (values is null ? 1 : values[unit]);
            }
        }
    }

    /// <summary>Adds a block of units' f·a·b to a matrix, in the row of a and the column of b.</summary>
    [MethodImpl(Simd.Hot)]
    private void AddProducts(Slot a, Slot b, int start, double[] factors, double[] matrix)
    {
        int count = Math.Min(Block, factors.Length - start);
        ReadOnlySpan<double> f = factors.AsSpan(start, count);
        ReadOnlySpan<double> x = a.Values is null ? Ones.AsSpan(0, count) : a.Values.AsSpan(start, count);
        ReadOnlySpan<double> y = b.Values is null ? Ones.AsSpan(0, count) : b.Values.AsSpan(start, count);
        Span<double> corner = matrix.AsSpan((a.First * Width) + b.First);
        if (a.Offsets is null && b.Offsets is null)
        {
            corner[0] += Spans.Dot(f, x, y);
            return;
        }

        // Units that stand together mostly share their area. Their sum is kept in a register.
        if (a.Offsets is int[] groups && b.Offsets is null && groups[start] == groups[start + (count / 400)])
        {
            AddRuns(groups.AsSpan(start, count), f, x, y, corner);
            return;
        }

        ReadOnlySpan<int> rows = a.Offsets is null ? Zeros.AsSpan(0, count) : a.Offsets.AsSpan(start, count);
        ReadOnlySpan<int> columns = b.Offsets is null ? Zeros.AsSpan(0, count) : b.Offsets.AsSpan(start, count);
        for (int k = 0, width = Width; k < rows.Length; k++)
        {
            if ((rows[k] | columns[k]) >= 0)
            {
                corner[(rows[k] * width) + columns[k]] += f[k] * x[k] * y[k];
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void AddRuns(
        ReadOnlySpan<int> rows, ReadOnlySpan<double> f, ReadOnlySpan<double> x, ReadOnlySpan<double> y, Span<double> column)
    {
        for (int k = 0; k < rows.Length;)
        {
            (int row, double sum) = (rows[k], 0);
            for (; k < rows.Length && rows[k] == row; k++)
            {
                sum += f[k] * x[k] * y[k];
            }

            if (row >= 0)
            {
                column[row * Width] += sum;
            }
        }
    }
}
