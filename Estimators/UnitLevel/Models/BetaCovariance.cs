namespace SaeFast.Estimators;

/// <summary>The covariance of a fit's β̂, in the model's basis.</summary>
internal sealed class BetaCovariance(UnitFit fit)
{
    private readonly UnitSample sample = fit.Sample;
    private readonly Solution solution = fit.Solution;

    /// <summary>bread·filling·bread′.</summary>
    public static double[] Sandwich(double[] bread, double[] filling)
    {
        int size = (int)Math.Round(Math.Sqrt(bread.Length));
        double[] half = new double[bread.Length];
        TinyMatrix.Product(bread, filling, size, half);
        return [.. half.Select((_, at) => Spans.Dot(half.AsSpan(at / size * size, size), bread.AsSpan(at % size * size)))];
    }

    public double[] Matrix() => sample.Model switch
    {
        { IsMixed: false } => Sandwich(solution.InverseInformation, ScoreCovariance()),
        { Weighted: true, Structure: null } => Sandwich(solution.InverseInformation, AreaScoreCovariance()),
        _ => [.. solution.InverseInformation.Select(entry => entry * solution.UnitVariance)],
    };

    /// <summary>
    /// The design covariance of the sums of the units' scores for β, less what the areas' own effects absorb (Binder 1983).
    /// </summary>
    private double[] ScoreCovariance()
    {
        (int p, int q, int areas) = (sample.Common.Count, sample.Local.Count, sample.AreaCount);
        (int commons, int locals, double[][] weights) = (sample.Predictors * p, sample.Predictors * q, sample.FittingWeights);
        double[] absorbed = new double[locals * commons * areas], matrix = new double[locals * commons];
        for (int area = 0; matrix.Length > 0 && area < areas; area++)
        {
            fit.Solver.Absorption(area, matrix);
            AreaBlock.Scatter(matrix, area, areas, absorbed);
        }

        double[][] scores = [.. Enumerable.Range(0, commons).Select(_ => new double[sample.Count])];
        double[] product = new double[UnitSample.BlockRows];
        foreach (ModelRows rows in sample.Blocks)
        {
            for (int j = 0; j < commons; j++)
            {
                Span<double> own = scores[j].AsSpan(rows.Start, rows.Count);
                for (int m = 0; m < locals; m++)
                {
                    Spans.Multiply(rows.Local(m % q), rows.Of(fit.Residuals(sample.FirstPredicted + (m / q))), product);
                    Grouped.MultiplyAdd(rows.Areas, absorbed.AsSpan(((m * commons) + j) * areas, areas), product, own);
                }

                Spans.Multiply(rows.Common(j % p), rows.Of(fit.Residuals(sample.FirstPredicted + (j / p))), product);
                Spans.MultiplyAdd(own, -1, product, own);
                Spans.Multiply(own, rows.Of(weights[sample.FirstPredicted + (j / p)]), own);
            }
        }

        return DesignVariance.OfColumns(sample.Outcomes[0].Survey.Design, scores);
    }

    /// <summary>The covariance of β's score Σwxe in a weighted mixed model, from its parts in the areas, which are independent.</summary>
    private double[] AreaScoreCovariance()
    {
        (int p, int areas) = (sample.Common.Count, sample.AreaCount);
        double[][] errors = Errors();
        if (fit.RelativeDeviations is double[] deviations)
        {
            errors = [[.. errors[0].Zip(deviations, (e, root) => e / (root * root))]];
        }

        double[] scores = new double[sample.Predictors * p * areas], terms = new double[UnitSample.BlockRows];
        foreach (ModelRows rows in sample.Blocks)
        {
            for (int k = sample.FirstPredicted, score = 0; k < errors.Length; k++)
            {
                Spans.Multiply(rows.Of(errors[k]), rows.Of(sample.FittingWeights[k]), terms);
                Spans.Scale(terms, solution.Copies!.Scales[k], terms);
                for (int j = 0; j < p; j++, score++)
                {
                    Grouped.AddProducts(rows.Areas, terms, rows.Common(j), scores.AsSpan(score * areas, areas));
                }
            }
        }

        double sampled = sample.Outcomes.Max(units => units.Counts.Count(n => n > 0));
        double[] covariance = new double[solution.InverseInformation.Length];
        CrossProducts.Weighted(scores, sample.Predictors * p, [.. Enumerable.Repeat(sampled / (sampled - 1), areas)], covariance);
        return covariance;
    }

    /// <summary>The answers less their means given all effects, also those of clusters that the register does not know.</summary>
    private double[][] Errors()
    {
        if (sample.Clusters is null)
        {
            return [.. sample.Outcomes.Select((_, k) => fit.Residuals(k))];
        }

        double[][] errors = sample.NewColumns();
        sample.Errors(solution.Effects, fit.Answers, errors);
        return errors;
    }
}
