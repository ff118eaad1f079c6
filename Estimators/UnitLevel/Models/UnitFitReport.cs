namespace SaeFast.Estimators;

/// <summary>A fit's account of itself, on the covariates' own scale: coefficients, variances, likelihood and warnings.</summary>
internal sealed class UnitFitReport
{
    public const string SeparationWarning = "The logistic fit shows separation: the covariates predict some answers perfectly. "
        + "Its coefficients and their errors mean nothing, and its probabilities there are 0 or 1.";

    private readonly UnitFit fit;
    private readonly UnitSample sample;
    private readonly Solution solution;
    private readonly Lazy<ImmutableArray<Coefficient>> coefficients;
    private readonly Dictionary<string, double> parameters = [];
    private readonly List<Finding> findings = [];

    public UnitFitReport(UnitFit fit, Areas areas)
    {
        (this.fit, sample, solution) = (fit, fit.Sample, fit.Solution);
        coefficients = new(Coefficients);
        AddVariances();
        parameters["log_likelihood"] = solution.LogLikelihood;
        AddWarnings(areas);
    }

    public void CopyTo(Estimation run)
    {
        (run.Coefficients, run.Convergence) = (run.Options.InStudy ? [] : coefficients.Value, solution.Convergence);
        run.Findings.AddRange(findings);
        foreach ((string name, double value) in parameters)
        {
            run.Parameters[name] = value;
        }

        if (solution.Undetermined is bool[] undetermined)
        {
            run.Flag(i => undetermined[i], AreaNotes.NotEstimable, Problem.NoEstimate,
                "the sample is too small for the area's own coefficients, so there is no estimate. Random effects have no such limit.");
        }
    }

    /// <summary>bread·filling·bread′.</summary>
    private static double[] Sandwich(double[] bread, double[] filling)
    {
        int size = (int)Math.Round(Math.Sqrt(bread.Length));
        double[] half = new double[bread.Length];
        TinyMatrix.Product(bread, filling, size, half);
        return [.. half.Select((_, at) => Spans.Dot(half.AsSpan(at / size * size, size), bread.AsSpan(at % size * size)))];
    }

    private ImmutableArray<Coefficient> Coefficients()
    {
        string[] names = Names(sample.Common);
        double[] back = sample.Common.ToOriginal(sample.Predictors), estimates = new double[names.Length];
        double[] covariance = sample.Model.IsMixed
            ? [.. solution.InverseInformation.Select(entry => entry * solution.UnitVariance)]
            : Sandwich(solution.InverseInformation, ScoreCovariance());
        TinyMatrix.Product(back, solution.Effects.Common, names.Length, estimates);
        covariance = Sandwich(back, covariance);
        return [.. names.Select((name, j) => new Coefficient(name, estimates[j], Math.Sqrt(covariance[(j * names.Length) + j])))];
    }

    /// <summary>The columns' names, with each outcome's in front if there are several.</summary>
    private string[] Names(ColumnBasis basis) => [.. sample.Outcomes.Index().Skip(sample.FirstPredicted).SelectMany(outcome =>
        basis.Names.Select(name => sample.Outcomes.Length == 1 ? name : $"{outcome.Item.Survey.Name ?? $"y{outcome.Index + 1}"}:{name}"))];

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

    private void AddVariances()
    {
        string[] names = sample.Model.IsMixed ? Names(sample.Local) : [];
        double[] covariance = names.Length == 0 ? [] : Sandwich(
            sample.Local.ToOriginal(sample.Predictors), Sandwich(solution.Root, TinyMatrix.Diagonal(names.Length, solution.UnitVariance)));
        for (int i = 0; i < names.Length; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                string name = names is [UnitModel.Intercept] ? "area_variance"
                    : i == j ? $"variance[{names[i]}]"
                    : $"covariance[{names[j]}, {names[i]}]";
                parameters[name] = covariance[(i * names.Length) + j];
            }
        }

        if (sample.IsLinear)
        {
            parameters["unit_variance"] = solution.UnitVariance;
        }
    }

    private void AddWarnings(Areas areas)
    {
        if (solution.IsSeparated)
        {
            findings.Add(new(Problem.Separation, SeparationWarning));
        }
        else if (!solution.Convergence.Converged)
        {
            findings.Add(new(Problem.NotConverged, "The model's fit did not converge. The results are those of its last step."));
        }

        if (sample.Model.IsMixed && solution.Convergence.OnBoundary)
        {
            findings.Add(new(Problem.SingularEffects, solution.Root switch
            {
                [0] => "The area variance is estimated at zero, on its boundary. No area gets an effect, and the errors may be too small.",
                [_] => "The variance within areas is estimated at almost zero, on its boundary.",
                _ => "The random effects' covariance is on its boundary: a variance is estimated at zero, or a correlation at 1 or -1.",
            }));
        }

        double[][] columns = sample.IsLinear ? [] : [.. solution.Effects.Local.Chunk(areas.Count)];
        bool IsExtreme(int i) => solution.Undetermined?[i] == false && columns.Any(column => Math.Abs(column[i]) > 12);
        if (Enumerable.Range(0, areas.Count).Where(IsExtreme).ToList() is [_, ..] list)
        {
            findings.Add(new(Problem.Separation, $"In {areas.Describe(list)} the fit shows separation: the area's own effects "
                + "predict its answers perfectly, so its probabilities are 0 or 1."));
        }
    }
}
