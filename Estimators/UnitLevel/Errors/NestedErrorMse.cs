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

    /// <summary>The parametric bootstrap of González-Manteiga et al. (2008).</summary>
    public void Bootstrap(Estimation run, double[]? sizes)
    {
        SquaredErrors.Average(run, run.Mse, () =>
        {
            NestedErrorDraw draw = new(fit, run.Options.Seed);
            return (replicate, errors) =>
            {
                bool converged = draw.Refit(replicate);
                for (int i = 0; i < areas; i++)
                {
                    errors[i] = draw.Fitted(fit.AreaRows.X, i) - (fractions[i] * draw.Fitted(model.Means, i))
                        + ((1 - fractions[i]) * (draw.Effect(i) - draw.TrueEffect(i)));
                }

                return converged;
            };
        });

        for (int i = 0; i < areas; i++)
        {
            run.Mse[i] += RestVariance(i, sizes);
        }
    }

    /// <summary>What the unsampled units' own errors add. They are independent of everything else, so they need no draws.</summary>
    private double RestVariance(int i, double[]? sizes) => sizes?[i] > 0 ? (1 - fractions[i]) * unit / sizes[i] : 0;
}
