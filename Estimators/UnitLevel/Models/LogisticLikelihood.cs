using static SaeFast.Kernel.TinyMatrix;

namespace SaeFast.Estimators;

/// <summary>
/// The log-likelihood of logistic and multinomial models, with each area's effects at their mode, and its derivatives. For a mixed
/// model it is Laplace's approximation. Every step is a pass over whole columns, in which all areas advance together.
/// </summary>
internal sealed class LogisticLikelihood
{
    private const int MostSteps = 200;

    private readonly UnitSample sample;
    private readonly ModelRows rows;
    private readonly int n, p, q, predictors, areas, locals;
    private readonly AreaBlock block;

    // Columns of units, one for each predictor.
    private readonly double[] common, probabilities, residuals;
    private readonly double[] curvature, product;

    // Columns of areas: b, u = Λb, Z′r, Z′WZ, Z′WX, and the largest |z|.
    private readonly double[] modes, scores, information, crossed, reaches;

    public LogisticLikelihood(UnitSample sample)
    {
        (this.sample, rows, n, areas) = (sample, sample.Rows, sample.Rows.Count, sample.AreaCount);
        (p, q, predictors, locals) = (sample.Common.Count, sample.Local.Count, sample.Predictors, sample.Predictors * sample.Local.Count);
        (common, probabilities, residuals) = (new double[predictors * n], new double[predictors * n], new double[predictors * n]);
        (curvature, product, block) = (new double[n], new double[n], new AreaBlock(locals));
        (modes, Local, scores) = (new double[locals * areas], new double[locals * areas], new double[locals * areas]);
        (information, crossed) = (new double[locals * locals * areas], new double[locals * predictors * p * areas]);
        reaches = new double[q * areas];
        for (int at = 0; at < q * n; at++)
        {
            ref double reach = ref reaches[(at / n * areas) + rows.Areas[at % n]];
            reach = Math.Max(reach, Math.Abs(rows.Z[at]));
        }
    }

    /// <summary>For each predictor.</summary>
    public double[][] Answers { get; set; } = [];

    public double[][] Weights { get; set; } = [];

    public double[] Root { get; set; } = [];

    /// <summary>u at the mode.</summary>
    public double[] Local { get; }

    /// <summary>Starts the next search for the modes from zero, so that no result depends on the fits before it.</summary>
    public void Reset() => Array.Clear(modes);

    /// <summary>Finds the modes, and returns the log-likelihood less ½|b|². It is NaN if they were not found.</summary>
    public double AtModes(ReadOnlySpan<double> beta)
    {
        sample.CommonPart(beta, rows, common);
        Span<double> b = stackalloc double[locals], u = stackalloc double[locals];
        for (int step = 0; step < MostSteps; step++)
        {
            for (int area = 0; locals > 0 && area < areas; area++)
            {
                AreaBlock.Gather(modes, area, areas, b);
                Product(Root, b, locals, u);
                AreaBlock.Scatter(u, area, areas, Local);
            }

            double value = Pass() - (Spans.Dot(modes, modes) / 2);
            if (locals == 0 || !Advance())
            {
                return value;
            }
        }

        Reset();
        return double.NaN;
    }

    /// <summary>After <see cref="AtModes"/>: the gradient in β.</summary>
    public void Score(Span<double> gradient)
    {
        for (int j = 0; j < predictors * p; j++)
        {
            gradient[j] = Spans.Dot(rows.Common(j % p), Column(residuals, j / p));
        }
    }

    /// <summary>After <see cref="AtModes"/>: β's information, X′WX − X′WZ·P·Z′WX.</summary>
    public double[] Information()
    {
        int size = predictors * p;
        double[] matrix = new double[size * size], part = new double[p * p];
        foreach ((int k, int l) in Pairs())
        {
            CrossProducts.Weighted(rows.X, p, Curvature(k, l), part);
            for (int at = 0; at < part.Length; at++)
            {
                matrix[(((k * p) + (at / p)) * size) + (l * p) + (at % p)] = part[at];
            }

            for (int m = 0; m < q; m++)
            {
                Spans.Multiply(curvature, rows.Local(m), product);
                for (int j = 0; j < p; j++)
                {
                    Grouped.Dot(rows.Areas, product, rows.Common(j), crossed.AsSpan(((((k * q) + m) * size) + (l * p) + j) * areas, areas));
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

        double[] tilts = Tilts(covariances);
        for (int m = 0; m < locals; m++)
        {
            Grouped.Dot(rows.Areas, Column(tilts, m / q), rows.Local(m % q), pulls.AsSpan(m * areas, areas));
        }

        RootGradient(pulls, ofRoot);
        Array.Clear(common);
        sample.AddLocalPart(pulls, rows, common);
        AddCurved(common, -1, tilts);
        Spans.MultiplyAdd(tilts, -0.5, residuals, residuals);
        Score(ofBeta);
        return -logDeterminant / 2;
    }

    private Span<double> Column(double[] columns, int k) => columns.AsSpan(k * n, n);

    /// <summary>The pairs of predictors that share a softmax, which are those with a cell in W.</summary>
    private IEnumerable<(int K, int L)> Pairs() => Enumerable.Range(0, predictors)
        .SelectMany(k => Enumerable.Range(k / sample.BlockSize * sample.BlockSize, sample.BlockSize).Select(l => (k, l)));

    /// <summary>The units' cell of W: weight·pₖ(δₖₗ − pₗ).</summary>
    private double[] Curvature(int k, int l)
    {
        Spans.Multiply(Weights[k], Column(probabilities, k), product);
        Spans.Multiply(product, Column(probabilities, l), curvature);
        if (k == l)
        {
            Spans.MultiplyAdd(curvature, -1, product, curvature);
        }
        else
        {
            Spans.Scale(curvature, -1, curvature);
        }

        return curvature;
    }

    /// <summary>sums += scale·W·values, in each unit.</summary>
    private void AddCurved(double[] values, double scale, double[] sums)
    {
        foreach ((int k, int l) in Pairs())
        {
            Spans.Multiply(Curvature(k, l), Column(values, l), product);
            Spans.MultiplyAdd(product, scale, Column(sums, k), Column(sums, k));
        }
    }

    /// <summary>The probabilities, weighted residuals, Z′r and Z′WZ at the present u. Returns the log-likelihood.</summary>
    private double Pass()
    {
        double value = 0;
        common.CopyTo(probabilities, 0);
        sample.AddLocalPart(Local, rows, probabilities);
        for (int k = 0; k < predictors; k++)
        {
            value += Spans.Dot(Weights[k], Answers[k], Column(probabilities, k));
        }

        for (int k = 0; k < predictors; k++)
        {
            value -= k % sample.BlockSize == 0 ? Softmax.Apply(probabilities.AsSpan(k * n, sample.BlockSize * n), Weights[k]) : 0;
            Spans.MultiplyAdd(Column(probabilities, k), -1, Answers[k], product);
            Spans.Multiply(product, Weights[k], Column(residuals, k));
        }

        for (int m = 0; m < locals; m++)
        {
            Grouped.Dot(rows.Areas, Column(residuals, m / q), rows.Local(m % q), scores.AsSpan(m * areas, areas));
        }

        foreach ((int k, int l) in q > 0 ? Pairs() : [])
        {
            _ = Curvature(k, l);
            for (int at = 0; at < q * q; at++)
            {
                Spans.Multiply(curvature, rows.Local(at / q), product);
                Grouped.Dot(rows.Areas, product, rows.Local(at % q), information.AsSpan(CellOf(k, l, at) * areas, areas));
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

    /// <summary>t = W(diag h − 2hp) in each unit, where h = ZPZ′.</summary>
    private double[] Tilts(double[] covariances)
    {
        double[] tilts = new double[predictors * n];
        Array.Clear(common);
        foreach ((int k, int l) in Pairs())
        {
            Array.Clear(curvature);
            for (int at = 0; at < q * q; at++)
            {
                Spans.Multiply(rows.Local(at / q), rows.Local(at % q), product);
                Grouped.MultiplyAdd(rows.Areas, covariances.AsSpan(CellOf(k, l, at) * areas, areas), product, curvature);
            }

            Spans.Multiply(curvature, Column(probabilities, l), product);
            Spans.MultiplyAdd(product, -2, Column(common, k), Column(common, k));
            Spans.MultiplyAdd(curvature, k == l ? 1 : 0, Column(common, k), Column(common, k));
        }

        AddCurved(common, 1, tilts);
        return tilts;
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
