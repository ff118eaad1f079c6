namespace SaeFast.Kernel;

/// <summary>Arithmetic between rows and the groups that they belong to. The rows may come in any order.</summary>
internal static class Grouped
{
    /// <summary>Adds each row's ab to its group's sum. Four rows of one group wait only once for that sum.</summary>
    [MethodImpl(Simd.Hot)]
    public static void AddProducts(ReadOnlySpan<int> groups, ReadOnlySpan<double> a, ReadOnlySpan<double> b, Span<double> sums)
    {
        a = a[..groups.Length];
        b = b[..groups.Length];
        for (int row = 0; row < groups.Length;)
        {
            int group = groups[row];
            if (row + 3 < groups.Length && ((groups[row + 1] ^ group) | (groups[row + 2] ^ group) | (groups[row + 3] ^ group)) == 0)
            {
                sums[group] += (a[row] * b[row]) + (a[row + 1] * b[row + 1]) + ((a[row + 2] * b[row + 2]) + (a[row + 3] * b[row + 3]));
                row += 4;
            }
            else
            {
                sums[group] += a[row] * b[row];
                row++;
            }
        }
    }

    /// <summary>Adds to each row its x times its group's value.</summary>
    [MethodImpl(Simd.Hot)]
    public static void MultiplyAdd(ReadOnlySpan<int> groups, ReadOnlySpan<double> values, ReadOnlySpan<double> x, Span<double> rows)
    {
        x = x[..groups.Length];
        rows = rows[..groups.Length];
        for (int row = 0; row < groups.Length; row++)
        {
            rows[row] += x[row] * values[groups[row]];
        }
    }
}
