namespace SaeFast.Estimators;

/// <summary>What a joint fit's data say of G: the information ½Σtr(WEₐWEᵦ), where Eₐ is G's derivative in one of its entries.</summary>
internal sealed class JointInformation
{
    private readonly int r, size;

    // Over the areas, the sum of the products of each two of W's distinct entries.
    private readonly double[] products;

    public JointInformation(double[][] weights, int outcomes)
    {
        (r, size) = (outcomes, AreaBlock.ParameterCount(outcomes));
        (double[] columns, double[] entries) = (new double[size * weights.Length], new double[size]);
        foreach ((int area, double[] w) in weights.Index())
        {
            AreaBlock.Pack(w, r, entries);
            AreaBlock.Scatter(entries, area, weights.Length, columns);
        }

        products = new double[size * size];
        CrossProducts.Weighted(columns, size, Covariates.Ones(weights.Length), products);
    }

    /// <summary>Which of a symmetric matrix's distinct entries a cell is.</summary>
    public static int Entry(int row, int column) => AreaBlock.ParameterCount(Math.Max(row, column)) + Math.Min(row, column);

    /// <summary>The information of G's distinct entries.</summary>
    public double[] OfCovariance()
    {
        (int Row, int Column)[] cells = [.. Enumerable.Range(0, r).SelectMany(k => Enumerable.Range(0, k + 1), (k, l) => (k, l))];
        double[] information = new double[size * size];
        for (int a = 0; a < size; a++)
        {
            (int i, int j) = cells[a];
            for (int b = 0; b < size; b++)
            {
                // An entry off the diagonal fills two cells, and one on it a single cell.
                (int k, int l) = cells[b];
                double both = products[(Entry(i, k) * size) + Entry(j, l)] + products[(Entry(i, l) * size) + Entry(j, k)];
                information[(a * size) + b] = both * (i == j ? 0.5 : 1) * (k == l ? 0.5 : 1);
            }
        }

        return information;
    }

    /// <summary>
    /// The curvature of half the deviance in Λ, where G = ΛΛ′. It is the information, and the bend of ΛΛ′ itself, which is all that is
    /// left on a boundary.
    /// </summary>
    /// <param name="root">Λ.</param>
    /// <param name="slope">The deviance's gradient in G.</param>
    public double[] Curvature(double[] root, double[] slope)
    {
        double[] half = Chained(OfCovariance(), root), turned = new double[size * size];
        for (int at = 0; at < turned.Length; at++)
        {
            turned[at] = half[(at % size * size) + (at / size)];
        }

        double[] curvature = Chained(turned, root);
        for (int cell = 0; cell < r * r; cell++)
        {
            (int i, int k) = Math.DivRem(cell, r);
            for (int j = 0; j <= Math.Min(i, k); j++)
            {
                curvature[(Entry(i, j) * size) + Entry(k, j)] += slope[cell];
            }
        }

        return curvature;
    }

    /// <summary>Turns a row for each entry of G into one for each of Λ. Λᵢⱼ moves Gᵢₖ by Λₖⱼ, and Gᵢᵢ by twice that.</summary>
    private double[] Chained(double[] rows, double[] root)
    {
        double[] chained = new double[size * size];
        for (int i = 0; i < r; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                Span<double> own = chained.AsSpan(Entry(i, j) * size, size);
                for (int k = j; k < r; k++)
                {
                    Spans.MultiplyAdd(rows.AsSpan(Entry(i, k) * size, size), (k == i ? 2 : 1) * root[(k * r) + j], own, own);
                }
            }
        }

        return chained;
    }
}
