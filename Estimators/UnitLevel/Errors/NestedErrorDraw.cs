namespace SaeFast.Estimators;

/// <summary>
/// One thread's samples from a fitted nested-error model, each fitted again. A fit needs only the areas' mean errors and the cross-products
/// within areas, so those are drawn from their own distribution and no unit is. β is 0, so the refitted β is its error.
/// </summary>
internal sealed class NestedErrorDraw
{
    private readonly int p, areas;
    private readonly long seed;
    private readonly double unit, area, freedom;
    private readonly double[] root, normals;

    public NestedErrorDraw(UnitFit fit, long seed)
    {
        (Model, p, areas, this.seed) = (((LinearSolver)fit.Solver).Nested!.Copy(), fit.Sample.Common.Count, fit.Sample.AreaCount, seed);
        (unit, area) = (fit.Solution.UnitVariance, fit.Solution.UnitVariance * Math.Pow(fit.Solution.Root[0], 2));
        root = [.. Enumerable.Range(0, p * p).Select(at => Model.Within[(at / p * (p + 1)) + (at % p)])];
        double units = Model.Counts.Sum();
        int rank = TinyMatrix.Factor(root, [.. Enumerable.Repeat(1e-10 * units, p)]);
        (freedom, normals) =
            (Math.Max(0, units - Model.Counts.Count(n => n > 0) - rank), new double[NormalDraws.BufferLength((2 * areas) + p)]);
    }

    public NestedError Model { get; }

    /// <summary>The refitted σ²ᵤ/σ²ₑ.</summary>
    public double Ratio { get; private set; }

    /// <summary>Draws and fits a replicate. False if the fit did not converge.</summary>
    public bool Refit(int replicate)
    {
        NormalDraws.Fill(seed, StreamPurpose.ParametricBootstrap, replicate, normals);
        Span<double> within = normals.AsSpan(2 * areas, p), means = Model.Means.AsSpan(p * areas);
        for (int j = 0; j < p; j++)
        {
            within[j] = root[(j * p) + j] > 0 ? within[j] : 0;
            Model.Within[(p * (p + 1)) + j] = Model.Within[(j * (p + 1)) + p] =
                Math.Sqrt(unit) * Spans.Dot(within[..(j + 1)], root.AsSpan(j * p));
        }

        Model.Within[^1] =
            unit * ((2 * new RandomStream(seed, StreamPurpose.ModelDraws, replicate).NextGamma(freedom / 2)) + Spans.Dot(within, within));
        for (int i = 0; i < areas; i++)
        {
            normals[i] *= Math.Sqrt(area);
            means[i] = Model.Counts[i] > 0 ? normals[i] + (normals[areas + i] * Math.Sqrt(unit / Model.Counts[i])) : 0;
        }

        (Ratio, Convergence convergence) = Model.Search();
        return convergence.Converged;
    }

    public double TrueEffect(int i) => normals[i];

    /// <summary>The mean error of the area's sampled units.</summary>
    public double SampleError(int i) => Model.Means[(p * areas) + i] - normals[i];

    /// <summary>The area's predicted effect.</summary>
    public double Effect(int i) =>
        Model.Counts[i] * Ratio / (1 + (Model.Counts[i] * Ratio)) * (Model.Means[(p * areas) + i] - Fitted(Model.Means, i));

    /// <summary>The refitted β times an area's row of some columns.</summary>
    public double Fitted(double[] columns, int i)
    {
        double sum = 0;
        for (int j = 0; j < p; j++)
        {
            sum += columns[(j * areas) + i] * Model.Beta[j];
        }

        return sum;
    }
}
