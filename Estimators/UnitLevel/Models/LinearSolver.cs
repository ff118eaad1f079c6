using static SaeFast.Kernel.TinyMatrix;

namespace SaeFast.Estimators;

/// <summary>
/// Linear models with no, fixed or random area effects. One pass over the units gives the cross-products, in all and in each area,
/// and the search over the variances uses only those.
/// </summary>
internal sealed partial class LinearSolver : ModelSolver
{
    private readonly Work work;
    private readonly int p, q, areas;
    private readonly bool restricted;
    private readonly AreaBlock block;
    private readonly GlsSystem system;
    private readonly LinearClusters? clusters;

    // [X y]′W[X y]; Z′WZ and Z′W[X y] in each area; and the first less what the area effects explain.
    private readonly double[] total, information, crossed, reduced;
    private readonly double[] own, shrunk, weighted, shifted;
    private double[] root = [];
    private double unitCount;
    private NestedError? nested;

    public LinearSolver(UnitSample sample, Work work)
        : base(sample)
    {
        (this.work, p, q, areas) = (work, sample.Common.Count, sample.Local.Count, sample.AreaCount);
        (restricted, block, system) =
            (sample.Model is { IsMixed: true, VarianceFit: VarianceFit.Reml }, new AreaBlock(q), new GlsSystem(p));
        (total, reduced) = (new double[(p + 1) * (p + 1)], new double[(p + 1) * (p + 1)]);
        (information, crossed) = (new double[q * q * areas], new double[q * (p + 1) * areas]);
        (weighted, shifted) =
            (new double[Math.Min(sample.Count, UnitSample.BlockRows)], new double[Math.Min(sample.Count, UnitSample.BlockRows)]);
        (own, shrunk) = (new double[q * (p + 1)], new double[q * (p + 1)]);
        clusters = sample.Clusters is null ? null : new LinearClusters(sample);
    }

    public override NestedError? Nested => Sample.Model.IsNestedError ? nested ??= NewNested() : null;

    private double Freedom => unitCount - (restricted ? p : 0);

    public override Solution? Solve(double[][] answers, double[][] weights, Solution? start, bool keepsVariances)
    {
        double[] offset = new double[p];
        Accumulate(answers[0], weights[0], []);

        // Answers that are far larger than their residuals would leave the cross-products few digits, so a first fit is taken off.
        if (system.TrySolve(total) && system.Squares <= 1e-4 * total[^1])
        {
            double size = total[^1];
            system.Beta.CopyTo(offset, 0);
            Accumulate(answers[0], weights[0], offset);
            if (Sample.Model.IsMixed && !keepsVariances && system.TrySolve(total) && system.Squares <= 1e-28 * size)
            {
                return null;
            }
        }

        return Finish(offset, start, keepsVariances);
    }

    /// <summary>The fit at another's variances, from the areas' cross-products of y less that one's x′β.</summary>
    /// <param name="start">The other fit.</param>
    /// <param name="fill">Writes [X y]′W[X y], Z′WZ and Z′W[X y] as this class keeps them, and returns Σw.</param>
    public Solution? Solve(Solution start, Func<double[], double[], double[], double> fill)
    {
        (nested, unitCount) = (null, fill(total, information, crossed));
        return Finish([.. start.Effects.Common], start, keepsVariances: true);
    }

    public override void Absorption(int area, Span<double> matrix)
    {
        _ = Load(area, out _);
        for (int m = 0; m < q; m++)
        {
            shrunk.AsSpan(m * (p + 1), p).CopyTo(matrix[(m * p)..]);
        }
    }

    public override EffectPosterior Posterior(Solution fit)
    {
        double[] variances = new double[areas];
        for (int area = 0; area < areas; area++)
        {
            _ = Load(area, out _);
            variances[area] = fit.UnitVariance * CopiesOf(area) * block.Covariance[0];
        }

        return new(fit.Effects.Common, fit.UnitVariance, fit.Effects.Local, variances) { Clusters = clusters?.Posterior(fit) };
    }

    /// <summary>The areas' moments of y less some fit's x′β, with that fit's clusters absorbed, and those ones' log determinant.</summary>
    public (NestedError Moments, double LogDeterminant) Reduce(double[] y, double[] weights, Effects at)
    {
        Accumulate(y, weights, at.Common);
        root = Diagonal(q, TypicalRoot);
        clusters?.Root = at.ClusterRoot[0];
        clusters?.Keep(total, information, crossed);
        double logDeterminant = clusters?.Absorb(total, information, crossed) ?? 0;
        return (NewNested(), logDeterminant);
    }

    /// <summary>After that: the clusters' effects, given the coefficients and the areas' effects in those moments.</summary>
    public double[] ClusterEffects(double[] beta, double[] local) => clusters?.Effects([.. beta.Select(own => -own), 1], local) ?? [];

    /// <summary>The fit from the cross-products, with x′·offset taken off y in those.</summary>
    private Solution? Finish(double[] offset, Solution? start, bool keepsVariances)
    {
        Solution? kept = keepsVariances ? start : null;
        root = kept?.Root ?? Diagonal(q, TypicalRoot);
        clusters?.Root = kept?.Effects.ClusterRoot[0] ?? TypicalRoot;
        clusters?.Keep(total, information, crossed);
        Convergence convergence = Sample.Model.IsMixed && !keepsVariances ? Search(start) : new Convergence(true, 1, false);
        double deviance = Profile(out int absorbed);
        if (double.IsNaN(deviance))
        {
            return null;
        }

        (double[] local, bool[]? undetermined) = LocalEffects();
        Spans.MultiplyAdd(system.Beta, 1, offset, offset);
        Effects effects = new(offset, local)
        {
            OfClusters = clusters?.Effects(system.Contrast, local) ?? [],
            ClusterRoot = clusters is null ? [] : [clusters.Root],
        };
        double variance = Math.Max(0, system.Squares) / (Sample.Model.IsMixed ? Freedom : unitCount - p - absorbed);
        double constant = (Freedom * (1 + Math.Log(Math.Tau / Freedom))) - (restricted ? Sample.Common.LogScale : 0);
        return new(effects, root, variance, [.. system.Inverse], -(deviance + constant) / 2, convergence)
        {
            Undetermined = undetermined,
        };
    }

    /// <summary>The cross-products, with x′·offset taken off y.</summary>
    private void Accumulate(double[] answers, double[] weights, double[] offset)
    {
        Array.ForEach([total, information, crossed], sums => Array.Clear(sums));
        clusters?.Clear(Copies?.Clusters);
        nested = null;
        unitCount = Spans.Sum(weights);
        foreach (ModelRows rows in Sample.Blocks)
        {
            Span<double> y = offset.Length > 0 ? shifted.AsSpan(0, rows.Count) : rows.Of(answers);
            if (offset.Length > 0)
            {
                Sample.CommonPart(offset, rows, y);
                Spans.MultiplyAdd(y, -1, rows.Of(answers), y);
            }

            CrossProducts.Bordered(rows.X, p, y, rows.Of(weights), reduced);
            Spans.MultiplyAdd(reduced, 1, total, total);
            clusters?.Add(rows, y, rows.Of(weights));
            for (int m = 0; m < q; m++)
            {
                Spans.Multiply(rows.Local(m), rows.Of(weights), weighted);
                for (int l = 0; l < q; l++)
                {
                    Grouped.AddProducts(rows.Areas, weighted, rows.Local(l), information.AsSpan(((m * q) + l) * areas, areas));
                }

                for (int j = 0; j <= p; j++)
                {
                    Span<double> sums = crossed.AsSpan(((m * (p + 1)) + j) * areas, areas);
                    Grouped.AddProducts(rows.Areas, weighted, j < p ? rows.Common(j) : y, sums);
                }
            }
        }
    }

    /// <summary>Solves for β at the present Λ, and returns the deviance less a constant. It is NaN if β is undetermined.</summary>
    private double Profile(out int absorbed)
    {
        double logDeterminant = clusters?.Absorb(total, information, crossed) ?? 0;
        absorbed = 0;
        total.CopyTo(reduced, 0);
        for (int area = 0; q > 0 && area < areas; area++)
        {
            logDeterminant += Load(area, out bool determined);
            absorbed += determined ? q : 0;
            AddCrossProduct(own, shrunk, q, -1, reduced);
        }

        bool regular = system.TrySolve(reduced);
        for (int j = 0; !Sample.Model.IsMixed && j < p; j++)
        {
            regular &= system.Inverse[(j * p) + j] * total[(j * (p + 1)) + j] < 1e11;
        }

        return !regular ? double.NaN
            : logDeterminant + (restricted ? system.LogDeterminant : 0) + (Freedom * Math.Log(Math.Max(0, system.Squares)));
    }

    /// <summary>Sets up an area's block with B = Z′W[X y] and PB, and returns its log determinant.</summary>
    private double Load(int area, out bool determined)
    {
        AreaBlock.Gather(information, area, areas, block.Information);
        AreaBlock.Gather(crossed, area, areas, own);
        determined = Sample.Model.IsMixed || block.Invert();
        double logDeterminant = Sample.Model.IsMixed ? block.Shrink(root, CopiesOf(area)) : 0;
        Product(block.Covariance, own, q, shrunk);
        return logDeterminant;
    }

    private double CopiesOf(int area) => Copies?.Areas[area] ?? 1;

    private (double[] Local, bool[]? Undetermined) LocalEffects()
    {
        (double[] local, double[] effects, bool[] undetermined) = (new double[q * areas], new double[q], new bool[areas]);
        for (int area = 0; q > 0 && area < areas; area++)
        {
            _ = Load(area, out bool determined);
            Product(shrunk, system.Contrast, p + 1, effects);
            AreaBlock.Scatter(effects, area, areas, local);
            undetermined[area] = !determined;
        }

        return (local, Sample.Model.AreaEffects.Count > 0 ? undetermined : null);
    }
}
