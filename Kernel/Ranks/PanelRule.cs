namespace SaeFast.Kernel;

/// <summary>Interpolation and integration on [−1, 1] from a function's values at 24 Chebyshev nodes.</summary>
/// <remarks>
/// Gauss-Legendre quadrature would need new nodes between every two neighbouring means. The polynomial through these nodes
/// serves every mean in a panel, and every stretch between two of them.
/// </remarks>
internal static unsafe class PanelRule
{
    /// <summary>The number of nodes: three of the widest vectors.</summary>
    public const int Nodes = 3 * Simd.WidestCount;

    /// <summary>The length of a row that holds two functions at the nodes, one after the other.</summary>
    public const int Row = 2 * Nodes;

    // Row m holds, for each node, the coefficient of Tₘ in the node's Lagrange polynomial and then in that one's integral.
    private static readonly double* Coefficients = Tabulate();

    /// <summary>The nodes, ascending, as fractions of the way through a panel.</summary>
    public static double* Fractions => Coefficients + ((Nodes + 1) * Row);

    /// <summary>Writes the weights that give the polynomial's value at x, and then those that give its integral up to x.</summary>
    /// <remarks>The integral's lower end is arbitrary, so only differences count.</remarks>
    [MethodImpl(Simd.Hot)]
    public static void Weights<V>(double x, double* weights)
        where V : unmanaged, ILanes<V>
    {
        const int Third = Simd.WidestCount;
        for (int lane = 0; lane < Third; lane += V.Count)
        {
            V a = 0.0, b = 0.0, c = 0.0, d = 0.0, e = 0.0, f = 0.0;
            V chebyshev = 1.0, negatedBefore = -x, twice = 2 * x;
            double* row = Coefficients + lane;
            for (int m = 0; m <= Nodes; m++, row += Row)
            {
                a = V.MultiplyAdd(chebyshev, *(V*)row, a);
                b = V.MultiplyAdd(chebyshev, *(V*)(row + Third), b);
                c = V.MultiplyAdd(chebyshev, *(V*)(row + (2 * Third)), c);
                d = V.MultiplyAdd(chebyshev, *(V*)(row + (3 * Third)), d);
                e = V.MultiplyAdd(chebyshev, *(V*)(row + (4 * Third)), e);
                f = V.MultiplyAdd(chebyshev, *(V*)(row + (5 * Third)), f);
                (chebyshev, negatedBefore) = (V.MultiplyAdd(twice, chebyshev, negatedBefore), chebyshev ^ -0.0);
            }

            *(V*)(weights + lane) = a;
            *(V*)(weights + lane + Third) = b;
            *(V*)(weights + lane + (2 * Third)) = c;
            *(V*)(weights + lane + (3 * Third)) = d;
            *(V*)(weights + lane + (4 * Third)) = e;
            *(V*)(weights + lane + (5 * Third)) = f;
        }
    }

    /// <summary>Writes a row for each normal value: its chance of being below each node of a panel, then its density on [−1, 1].</summary>
    [MethodImpl(Simd.Hot)]
    public static void Evaluate<V>(RankProblem problem, ReadOnlySpan<int> values, double left, double right, double* row)
        where V : unmanaged, ILanes<V>
    {
        double width = right - left;
        double* fractions = Fractions;
        foreach (int i in values)
        {
            double precision = 1 / problem.Deviations[i];
            V atLeft = (left - problem.Means[i]) * precision, span = width * precision, halfSpan = span * 0.5;
            for (int n = 0; n < Nodes; n += V.Count)
            {
                *(V*)(row + n) = VectorMath.NormalCdf(V.MultiplyAdd(*(V*)(fractions + n), span, atLeft), out V density);
                *(V*)(row + Nodes + n) = density * halfSpan;
            }

            row += Row;
        }
    }

    /// <summary>The size of the last two Chebyshev coefficients, summed over the first function of each row.</summary>
    [MethodImpl(Simd.Hot)]
    public static double Roughness<V>(double* rows, int count)
        where V : unmanaged, ILanes<V>
    {
        double* even = Coefficients + ((Nodes - 2) * Row), odd = even + Row;
        double total = 0;
        for (double* row = rows; row < rows + (count * Row); row += Row)
        {
            V first = 0.0, second = 0.0;
            for (int n = 0; n < Nodes; n += V.Count)
            {
                first = V.MultiplyAdd(*(V*)(row + n), *(V*)(even + n), first);
                second = V.MultiplyAdd(*(V*)(row + n), *(V*)(odd + n), second);
            }

            total += Math.Abs(V.Sum(first)) + Math.Abs(V.Sum(second));
        }

        return total;
    }

    /// <summary>The sum over the nodes of a·b, for the lanes that start at these two addresses.</summary>
    [MethodImpl(AggressiveInlining)]
    public static V Dot<V>(double* a, double* b)
        where V : unmanaged, ILanes<V>
    {
        const int Third = Simd.WidestCount;
        V sum = V.MultiplyAdd(*(V*)(a + Third), *(V*)(b + Third), *(V*)a * *(V*)b);
        return V.MultiplyAdd(*(V*)(a + (2 * Third)), *(V*)(b + (2 * Third)), sum);
    }

    private static double* Tabulate()
    {
        // The table lives as long as the process.
        const int Length = ((Nodes + 1) * Row) + Nodes;
        double* table = new AlignedBuffer().Reserve(Length);
        new Span<double>(table, Length).Clear();
        for (int n = 0; n < Nodes; n++)
        {
            double angle = Math.PI * (Nodes - n - 0.5) / Nodes;
            table[((Nodes + 1) * Row) + n] = (1 + Math.Cos(angle)) / 2;
            for (int m = 0; m < Nodes; m++)
            {
                // ∫T₀ = T₁, ∫T₁ = T₂/4 and ∫Tₘ = Tₘ₊₁/2(m + 1) − Tₘ₋₁/2(m − 1), up to constants.
                double coefficient = (m == 0 ? 1.0 : 2.0) * Math.Cos(m * angle) / Nodes;
                table[(m * Row) + n] = coefficient;
                table[((m + 1) * Row) + Nodes + n] += m == 0 ? coefficient : coefficient / (2 * (m + 1));
                if (m > 1)
                {
                    table[((m - 1) * Row) + Nodes + n] -= coefficient / (2 * (m - 1));
                }
            }
        }

        return table;
    }
}
