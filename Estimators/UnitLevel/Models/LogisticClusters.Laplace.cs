using static SaeFast.Kernel.TinyMatrix;

namespace SaeFast.Estimators;

/// <summary>The clusters' part in the gradient of Laplace's term. U is the covariance of an area's effects, times its copies.</summary>
internal sealed partial class LogisticClusters
{
    // Columns of clusters: −AU, the covariance of c with u; and gP + AUA′, that of c.
    private double[] WithArea => field ??= PerCluster(size * locals);

    private double[] Variances => field ??= PerCluster(size * size);

    /// <summary>Each cluster's a = Σt of the units' tilts, and after <see cref="RootGradient"/> the move that it gives c.</summary>
    public double[] Pulls => field ??= PerCluster(size);

    /// <summary>If it is set, <see cref="RootGradient"/> keeps there what gives the curvature in Λ.</summary>
    public RootCurvature? Curvature { get; set; }

    /// <summary>Finds the covariances of the clusters' effects, given each area's U.</summary>
    public void BeginLaplace(double[] areaCovariances)
    {
        double[] u = new double[locals * locals], withArea = new double[size * locals], variance = new double[size * size];
        for (int c = 0; c < clusters.None; c++)
        {
            AreaBlock.Gather(areaCovariances, clusters.Areas[c], areas, u);
            Array.Clear(withArea);
            AddProduct(Of(absorbed, c), u, locals, -1, withArea);
            Spans.Scale(Of(covariances, c), CopiesOf(c), variance);
            AddRowProducts(withArea, Of(absorbed, c), -1, variance);
            AreaBlock.Scatter(withArea, c, count, WithArea);
            AreaBlock.Scatter(variance, c, count, Variances);
        }

        Array.Clear(Pulls);
    }

    /// <summary>Adds to each unit what its cluster gives the covariance of two of its predictors.</summary>
    public void AddLeverages(ModelRows rows, int k, int l, Span<double> cell)
    {
        Grouped.MultiplyAdd(rows.Clusters, Column(Variances, (k * size) + l), ModelRows.Ones, cell);
        for (int m = 0; m < q; m++)
        {
            Grouped.MultiplyAdd(rows.Clusters, Column(WithArea, (k * locals) + (l * q) + m), rows.Local(m), cell);
            Grouped.MultiplyAdd(rows.Clusters, Column(WithArea, (l * locals) + (k * q) + m), rows.Local(m), cell);
        }
    }

    public void AddPulls(ModelRows rows, double[] tilts)
    {
        for (int k = 0; k < size; k++)
        {
            Grouped.AddProducts(rows.Clusters, units.Column(tilts, k), ModelRows.Ones, Column(Pulls, k));
        }
    }

    /// <summary>Takes A′a out of an area's own pull.</summary>
    public void AbsorbPulls(int area, Span<double> areaPull)
    {
        for ((int c, int end) = clusters.In(area); c < end; c++)
        {
            AreaBlock.Gather(Pulls, c, count, vector);
            AddCrossProduct(Of(absorbed, c), vector, size, -1, areaPull);
        }
    }

    /// <summary>
    /// Σ[rr′ − gLD + (LB)U(LB)′ − ½(dr′ + rd′)]Λ/g, with L = I − DP and d = L(a − Bv), where v is the move of the area's effects.
    /// </summary>
    public void RootGradient(double[] areaCovariances, double[] areaMoves, Span<double> gradient)
    {
        double[] u = new double[locals * locals], v = new double[locals], d = new double[size];
        double[] left = new double[size * locals], spread = new double[left.Length];
        double[] sum = new double[size * size], square = new double[sum.Length];
        for (int c = 0; c < clusters.None; c++)
        {
            double share = 1 / CopiesOf(c);
            Load(c);
            Of(covariances, c).CopyTo(block.Covariance);
            AreaBlock.Gather(areaCovariances, clusters.Areas[c], areas, u);
            AreaBlock.Gather(areaMoves, clusters.Areas[c], areas, v);
            AreaBlock.Gather(Pulls, c, count, vector);
            AddProduct(ownMixed, v, locals, -1, vector);
            Product(block.Covariance, vector, size, change);
            AreaBlock.Scatter(change, c, count, Pulls);

            block.Leave(vector, d);
            block.Leave(block.Information, square);
            block.Leave(ownMixed, left);
            Product(left, u, locals, spread);
            AddCrossProduct(r, r, 1, share, sum);
            Curvature?.Keep(c, square, CopiesOf(c));
            AddProduct([-1], square, 1, 1, sum);
            AddRowProducts(spread, left, share, sum);
            AddCrossProduct(d, r, 1, -share / 2, sum);
            AddCrossProduct(r, d, 1, -share / 2, sum);
        }

        Curvature?.KeepGradient(sum);
        Product(sum, Root, size, square);
        AreaBlock.Pack(square, size, gradient);
    }

    /// <summary>sum += scale·ab′, where each has a row for each predictor and a column for each of the area's effects.</summary>
    private void AddRowProducts(ReadOnlySpan<double> a, ReadOnlySpan<double> b, double scale, Span<double> sum)
    {
        for (int k = 0; k < size; k++)
        {
            AddProduct(b, a.Slice(k * locals, locals), locals, scale, sum.Slice(k * size, size));
        }
    }
}
