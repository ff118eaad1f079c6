using static SaeFast.Kernel.TinyMatrix;

namespace SaeFast.Estimators;

/// <summary>Laplace's term, and the gradient that it gives.</summary>
internal sealed partial class LogisticLikelihood
{
    /// <summary>If it is set, <see cref="Laplace"/> keeps there what gives the curvature in the areas' Λ.</summary>
    public RootCurvature? Curvature { get; set; }

    /// <summary>
    /// After <see cref="AtModes"/>: returns Laplace's term −½Σ log |I + Λ′HΛ|, and writes the whole gradient in β and in the areas'
    /// Λ, followed by the clusters'. H moves with the modes. With t = ∂tr(PH)/∂η and a = Z′t, that adds −½X′(t − WZPa) to the
    /// gradient in β.
    /// </summary>
    public double Laplace(Span<double> ofBeta, Span<double> ofRoots)
    {
        double[] covariances = new double[information.Length], pulls = new double[scores.Length];
        double logDeterminant = Clusters?.LogDeterminant ?? 0;
        for (int area = 0; area < areas; area++)
        {
            logDeterminant += Load(area);
            Spans.Scale(block.Covariance, CopiesOf(area), block.Covariance);
            AreaBlock.Scatter(block.Covariance, area, areas, covariances);
        }

        Clusters?.BeginLaplace(covariances);
        ofBeta.Clear();
        foreach (ModelRows rows in sample.Blocks)
        {
            _ = units.Load(rows, beta, Local, Clusters?.Effects);
            Tilt(rows, covariances);
            units.AddLocalSums(tilts, pulls);
            units.AddCommonSums(tilts, ofBeta);
            Clusters?.AddPulls(rows, tilts);
        }

        RootGradient(pulls, ofRoots);
        Clusters?.RootGradient(covariances, pulls, ofRoots[AreaBlock.ParameterCount(locals)..]);
        foreach (ModelRows rows in sample.Blocks)
        {
            _ = units.Load(rows, beta, Local, Clusters?.Effects);
            Array.ForEach([spare, tilts], columns => Array.Clear(columns));
            sample.AddLocalPart(pulls, rows, spare);
            sample.AddClusterPart(Clusters?.Pulls, rows, spare);
            units.AddCurved(spare, -1, tilts);
            units.AddCommonSums(tilts, ofBeta);
        }

        Spans.MultiplyAdd(ofBeta, -0.5, Score, ofBeta);
        return -logDeterminant / 2;
    }

    /// <summary>Writes t = W(diag h − 2hp) in each unit of a block, where h = ZPZ′.</summary>
    private void Tilt(ModelRows rows, double[] covariances)
    {
        Array.ForEach([spare, tilts], columns => Array.Clear(columns));
        Span<double> cell = units.Column(leverages, 0);
        foreach ((int k, int l) in units.Pairs)
        {
            cell.Clear();
            for (int at = 0; at < q * q; at++)
            {
                ReadOnlySpan<double> own = covariances.AsSpan(CellOf(k, l, at) * areas, areas);
                Grouped.MultiplyAdd(rows.Areas, own, units.Times(rows.Local(at / q), rows.Local(at % q)), cell);
            }

            Clusters?.AddLeverages(rows, k, l, cell);
            Span<double> sum = units.Column(spare, k);
            Spans.MultiplyAdd(units.Times(cell, units.Probabilities(l)), -2, sum, sum);
            Spans.MultiplyAdd(cell, k == l ? 1 : 0, sum, sum);
        }

        units.AddCurved(spare, 1, tilts);
    }

    /// <summary>
    /// Σ[rr′ − gLH − ½(dr′ + rd′)]Λ/g, with the area's score r and its copies g, L = I − HP and d = La. Each a is replaced by Pa.
    /// </summary>
    private void RootGradient(double[] pulls, Span<double> gradient)
    {
        double[] r = new double[locals], a = new double[locals], d = new double[locals];
        double[] sum = new double[locals * locals], square = new double[sum.Length];
        for (int area = 0; area < areas; area++)
        {
            double share = 1 / CopiesOf(area);
            _ = Load(area);
            AreaBlock.Gather(scores, area, areas, r);
            AreaBlock.Gather(pulls, area, areas, a);
            Clusters?.AbsorbPulls(area, a);
            block.Leave(a, d);
            block.Leave(block.Information, square);
            Curvature?.Keep(area, square, CopiesOf(area));
            AddProduct([-1], square, 1, 1, sum);
            AddCrossProduct(r, r, 1, share, sum);
            AddCrossProduct(d, r, 1, -share / 2, sum);
            AddCrossProduct(r, d, 1, -share / 2, sum);
            Product(block.Covariance, a, locals, d);
            AreaBlock.Scatter(d, area, areas, pulls);
        }

        Curvature?.KeepGradient(sum);
        Product(sum, Root, locals, square);
        AreaBlock.Pack(square, locals, gradient);
    }
}
