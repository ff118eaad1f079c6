using static SaeFast.Kernel.TinyMatrix;

namespace SaeFast.Estimators;

/// <summary>
/// The log-likelihood of logistic and multinomial models, with each area's effects at their mode, and its derivatives. For a mixed
/// model it is Laplace's approximation. Every step is a pass over the units, in which all areas advance together.
/// </summary>
internal sealed class LogisticLikelihood
{
    private const int MostSteps = 200;

    private readonly UnitSample sample;
    private readonly int p, q, areas, locals;
    private readonly AreaBlock block;
    private readonly LogisticBlock units;
    private readonly double[] beta, tilts, spare, leverages;

    // Columns of areas: b, Z′r, Z′WZ, Z′WX, and the largest |z|.
    private readonly double[] modes, scores, information, crossed, reaches;

    public LogisticLikelihood(UnitSample sample)
    {
        (this.sample, p, q, areas) = (sample, sample.Common.Count, sample.Local.Count, sample.AreaCount);
        (locals, units, beta) = (sample.Predictors * q, new LogisticBlock(sample), new double[sample.Predictors * p]);
        (block, Score) = (new AreaBlock(locals), new double[beta.Length]);
        (tilts, spare, leverages) = (units.NewColumns(), units.NewColumns(), units.NewColumns());
        (modes, Local, scores) = (new double[locals * areas], new double[locals * areas], new double[locals * areas]);
        (information, crossed, reaches) =
            (new double[locals * modes.Length], new double[beta.Length * modes.Length], new double[q * areas]);
        foreach (ModelRows rows in q > 0 ? sample.Blocks : [])
        {
            for (int at = 0; at < q * rows.Count; at++)
            {
                ref double reach = ref reaches[(at / rows.Count * areas) + rows.Areas[at % rows.Count]];
                reach = Math.Max(reach, Math.Abs(rows.Z[at]));
            }
        }
    }

    public double[] Root { get; set; } = [];

    /// <summary>u = Λb at the mode.</summary>
    public double[] Local { get; }

    /// <summary>The gradient in β at the mode, without Laplace's term.</summary>
    public double[] Score { get; }

    /// <summary>
    /// Takes each predictor's answers and weights. The modes start from zero, so no result depends on the fits before it.
    /// </summary>
    public void Reset(double[][] answers, double[][] weights)
    {
        (units.Answers, units.Weights) = (answers, weights);
        Array.Clear(modes);
    }

    /// <summary>Finds the modes, and returns the log-likelihood less ½|b|². It is NaN if they were not found.</summary>
    public double AtModes(ReadOnlySpan<double> common)
    {
        common.CopyTo(beta);
        for (int step = 0; step < MostSteps; step++)
        {
            Product(Root, modes, locals, Local);
            double value = Pass() - (Spans.Dot(modes, modes) / 2);
            if (locals == 0 || !Advance())
            {
                return value;
            }
        }

        Array.Clear(modes);
        return double.NaN;
    }

    /// <summary>After <see cref="AtModes"/>: β's information, X′WX − X′WZ·P·Z′WX.</summary>
    public double[] Information()
    {
        int size = beta.Length;
        double[] matrix = new double[size * size], part = new double[p * p];
        Array.Clear(crossed);
        foreach (ModelRows rows in sample.Blocks)
        {
            _ = units.Load(rows, beta, Local);
            foreach ((int k, int l) in units.Pairs)
            {
                ReadOnlySpan<double> curvature = units.Curvature(k, l);
                CrossProducts.Weighted(rows.X.AsSpan(0, p * rows.Count), p, curvature, part);
                for (int at = 0; at < part.Length; at++)
                {
                    matrix[(((k * p) + (at / p)) * size) + (l * p) + (at % p)] += part[at];
                }

                for (int at = 0; at < q * p; at++)
                {
                    Span<double> sums = crossed.AsSpan(((((k * q) + (at / p)) * size) + (l * p) + (at % p)) * areas, areas);
                    Grouped.AddProducts(rows.Areas, units.Times(curvature, rows.Local(at / p)), rows.Common(at % p), sums);
                }
            }
        }

        double[] own = new double[locals * size], absorbed = new double[own.Length];
        for (int area = 0; locals > 0 && area < areas; area++)
        {
            Absorption(area, own, absorbed);
            AddCrossProduct(own, absorbed, locals, -1, matrix);
        }

        return matrix;
    }

    /// <summary>After <see cref="Information"/>: an area's Z′WX, and P times that.</summary>
    public void Absorption(int area, Span<double> own, Span<double> absorbed)
    {
        _ = Load(area);
        AreaBlock.Gather(crossed, area, areas, own);
        Product(block.Covariance, own, locals, absorbed);
    }

    /// <summary>
    /// After <see cref="AtModes"/>: returns Laplace's term −½Σ log |I + Λ′HΛ|, and writes the whole gradient in β and in Λ.
    /// H moves with the modes. With t = ∂tr(PH)/∂η and a = Z′t, that adds −½X′(t − WZPa) to the gradient in β.
    /// </summary>
    public double Laplace(Span<double> ofBeta, Span<double> ofRoot)
    {
        double[] covariances = new double[information.Length], pulls = new double[scores.Length];
        double logDeterminant = 0;
        for (int area = 0; area < areas; area++)
        {
            logDeterminant += Load(area);
            AreaBlock.Scatter(block.Covariance, area, areas, covariances);
        }

        ofBeta.Clear();
        foreach (ModelRows rows in sample.Blocks)
        {
            _ = units.Load(rows, beta, Local);
            Tilt(rows, covariances);
            units.AddLocalSums(tilts, pulls);
            units.AddCommonSums(tilts, ofBeta);
        }

        RootGradient(pulls, ofRoot);
        foreach (ModelRows rows in sample.Blocks)
        {
            _ = units.Load(rows, beta, Local);
            Array.ForEach([spare, tilts], columns => Array.Clear(columns));
            sample.AddLocalPart(pulls, rows, spare);
            units.AddCurved(spare, -1, tilts);
            units.AddCommonSums(tilts, ofBeta);
        }

        Spans.MultiplyAdd(ofBeta, -0.5, Score, ofBeta);
        return -logDeterminant / 2;
    }

    /// <summary>X′r, Z′r and Z′WZ at the present u. Returns the log-likelihood.</summary>
    private double Pass()
    {
        double value = 0;
        Array.ForEach([Score, scores, information], sums => Array.Clear(sums));
        foreach (ModelRows rows in sample.Blocks)
        {
            value += units.Load(rows, beta, Local);
            units.AddCommonSums(units.Residuals, Score);
            units.AddLocalSums(units.Residuals, scores);
            foreach ((int k, int l) in q > 0 ? units.Pairs : [])
            {
                ReadOnlySpan<double> curvature = units.Curvature(k, l);
                for (int at = 0; at < q * q; at++)
                {
                    Span<double> sums = information.AsSpan(CellOf(k, l, at) * areas, areas);
                    Grouped.AddProducts(rows.Areas, units.Times(curvature, rows.Local(at / q)), rows.Local(at % q), sums);
                }
            }
        }

        return value;
    }

    /// <summary>The place, in an area's matrix, of a cell of the q × q block of two predictors.</summary>
    private int CellOf(int k, int l, int at) => (((k * q) + (at / q)) * locals) + (l * q) + (at % q);

    private double Load(int area)
    {
        AreaBlock.Gather(information, area, areas, block.Information);
        return block.Shrink(Root);
    }

    /// <summary>
    /// One Newton step in each area that needs it. A step that could move a predictor by δ is cut to log(1 + δ)/δ of its length,
    /// which makes it safe for a logistic likelihood (Sun and Tran-Dinh 2019). False if no area moved.
    /// </summary>
    private bool Advance()
    {
        Span<double> b = stackalloc double[locals], slope = stackalloc double[locals], step = stackalloc double[locals];
        Span<double> change = stackalloc double[locals];
        bool moved = false;
        for (int area = 0; area < areas; area++)
        {
            AreaBlock.Gather(modes, area, areas, b);
            AreaBlock.Gather(scores, area, areas, step);
            AreaBlock.Gather(information, area, areas, block.Information);
            CrossProduct(Root, step, locals, slope);
            AddProduct([-1], b, 1, 1, slope);
            _ = block.Shrink(Root);
            slope.CopyTo(step);
            block.Solve(step);
            Product(Root, step, locals, change);
            (double gain, double longest) = (0, 0);
            for (int m = 0; m < locals; m++)
            {
                (gain, longest) = (gain + (step[m] * slope[m]), longest + (Math.Abs(change[m]) * reaches[(m % q * areas) + area]));
            }

            if (!(gain < 1e-19 * (1 + block.Information[0])))
            {
                longest *= sample.BlockSize > 1 ? 2 : 1;
                AddProduct([longest < 0.3 ? 1 : Math.Log(1 + longest) / longest], step, 1, 1, b);
                AreaBlock.Scatter(b, area, areas, modes);
                moved = true;
            }
        }

        return moved;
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

            Span<double> sum = units.Column(spare, k);
            Spans.MultiplyAdd(units.Times(cell, units.Probabilities(l)), -2, sum, sum);
            Spans.MultiplyAdd(cell, k == l ? 1 : 0, sum, sum);
        }

        units.AddCurved(spare, 1, tilts);
    }

    /// <summary>Σ[gg′ − (I − HP)H − ½(cg′ + gc′)]·Λ, with g = Z′r and c = (I − HP)a. Each area's a is replaced by Pa.</summary>
    private void RootGradient(double[] pulls, Span<double> gradient)
    {
        double[] g = new double[locals], a = new double[locals], c = new double[locals];
        double[] sum = new double[locals * locals], square = new double[sum.Length];
        for (int area = 0; area < areas; area++)
        {
            _ = Load(area);
            AreaBlock.Gather(scores, area, areas, g);
            AreaBlock.Gather(pulls, area, areas, a);
            block.Leave(a, c);
            block.Leave(block.Information, square);
            AddProduct([-1], square, 1, 1, sum);
            AddCrossProduct(g, g, 1, 1, sum);
            AddCrossProduct(c, g, 1, -0.5, sum);
            AddCrossProduct(g, c, 1, -0.5, sum);
            Product(block.Covariance, a, locals, c);
            AreaBlock.Scatter(c, area, areas, pulls);
        }

        Product(sum, Root, locals, square);
        AreaBlock.Pack(square, locals, gradient);
    }
}
