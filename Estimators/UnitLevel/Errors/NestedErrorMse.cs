namespace SaeFast.Estimators;

/// <summary>The MSE of the EBLUP of a finite area's mean, under the nested-error model.</summary>
internal sealed class NestedErrorMse(UnitFit fit, double[] fractions)
{
    private readonly NestedError model = ((LinearSolver)fit.Solver).Nested!;
    private readonly int p = fit.Sample.Common.Count, areas = fit.Sample.AreaCount;
    private readonly double unit = fit.Solution.UnitVariance, area = fit.Solution.UnitVariance * Math.Pow(fit.Solution.Root[0], 2);

    /// <summary>Prasad and Rao's (1990) approximation, with the sampled share f of the area known.</summary>
    public void Analytic(double[] mse, double[]? sizes, bool fixedOnly)
    {
        // The information of the two variances, in units of σ²ₑ.
        (double ratio, double ofArea, double ofUnit, double ofBoth) = (area / unit, 0, 0, 0);
        foreach (double n in model.Counts.Where(n => n > 0))
        {
            double half = 0.5 / Math.Pow(1 + (n * ratio), 2);
            (ofArea, ofUnit, ofBoth) = (ofArea + (n * n * half), ofUnit + ((n - 1) / 2) + half, ofBoth + (n * half));
        }

        double ratioVariance = (ofUnit + (ratio * ratio * ofArea) + (2 * ratio * ofBoth)) / ((ofArea * ofUnit) - (ofBoth * ofBoth));
        double[] contrast = new double[p], own = new double[p];
        for (int i = 0; i < areas; i++)
        {
            (double n, double rest) = (model.Counts[i], 1 - fractions[i]);
            double gamma = n * ratio / (1 + (n * ratio)), third = unit * ratioVariance * n / Math.Pow(1 + (n * ratio), 3);
            for (int j = 0; j < p; j++)
            {
                own[j] = (fractions[i] + (rest * gamma)) * model.Means[(j * areas) + i];
                contrast[j] = fit.AreaRows.Common(j)[i] - own[j];
            }

            // For x′β̂ alone, the variance of β̂ less twice its covariance with the area's mean is a difference of two squares.
            double Variance(double[] l) => unit * SmallMatrix.Bilinear(l, fit.Solution.InverseInformation, l);
            mse[i] = Variance(contrast) + (fixedOnly
                ? area + (sizes?[i] > 0 ? unit / sizes[i] : 0) - Variance(own)
                : (rest * rest * (((1 - gamma) * area) + (2 * third))) + RestVariance(i, sizes));
        }
    }

    /// <summary>
    /// The parametric bootstrap of González-Manteiga et al. (2008). A fit needs only the areas' mean errors and the cross-products
    /// within areas, so those are drawn from their own distribution and no unit is. The errors do not depend on β, which is 0 here.
    /// </summary>
    public void Bootstrap(Estimation run, double[]? sizes)
    {
        double[] root = [.. Enumerable.Range(0, p * p).Select(at => model.Within[(at / p * (p + 1)) + (at % p)])];
        double units = model.Counts.Sum();
        int rank = TinyMatrix.Factor(root, [.. Enumerable.Repeat(1e-10 * units, p)]);
        double freedom = Math.Max(0, units - model.Counts.Count(n => n > 0) - rank);
        SquaredErrors.Average(run, () =>
        {
            (NestedError copy, double[] normals) = (model.Copy(), new double[NormalDraws.BufferLength((2 * areas) + p)]);
            return (r, errors) =>
            {
                NormalDraws.Fill(run.Options.Seed, StreamPurpose.ParametricBootstrap, r, normals);
                double squares = 2 * new RandomStream(run.Options.Seed, StreamPurpose.ModelDraws, r).NextGamma(freedom / 2);
                DrawWithin(copy.Within, root, normals.AsSpan(2 * areas, p), squares);
                return TryErrors(copy, normals, errors);
            };
        });

        for (int i = 0; i < areas; i++)
        {
            run.Mse[i] += RestVariance(i, sizes);
        }
    }

    /// <summary>What the unsampled units' own errors add. They are independent of everything else, so they need no draws.</summary>
    private double RestVariance(int i, double[]? sizes) => sizes?[i] > 0 ? (1 - fractions[i]) * unit / sizes[i] : 0;

    private void DrawWithin(double[] within, double[] root, Span<double> normals, double squares)
    {
        for (int j = 0; j < p; j++)
        {
            normals[j] = root[(j * p) + j] > 0 ? normals[j] : 0;
            within[(p * (p + 1)) + j] = within[(j * (p + 1)) + p] = Math.Sqrt(unit) * Spans.Dot(normals[..(j + 1)], root.AsSpan(j * p));
        }

        within[^1] = unit * (squares + Spans.Dot(normals, normals));
    }

    private bool TryErrors(NestedError copy, double[] normals, double[] errors)
    {
        Span<double> means = copy.Means.AsSpan(p * areas);
        for (int i = 0; i < areas; i++)
        {
            normals[i] *= Math.Sqrt(area);
            means[i] = copy.Counts[i] > 0 ? normals[i] + (normals[areas + i] * Math.Sqrt(unit / copy.Counts[i])) : 0;
        }

        (double ratio, Convergence convergence) = copy.Search();
        for (int i = 0; i < areas; i++)
        {
            (double inSample, double inAll, double n) = (0, 0, copy.Counts[i]);
            for (int j = 0; j < p; j++)
            {
                inSample += copy.Means[(j * areas) + i] * copy.Beta[j];
                inAll += fit.AreaRows.X[(j * areas) + i] * copy.Beta[j];
            }

            double effect = n * ratio / (1 + (n * ratio)) * (means[i] - inSample);
            errors[i] = inAll - (fractions[i] * inSample) + ((1 - fractions[i]) * (effect - normals[i]));
        }

        return convergence.Converged;
    }
}
