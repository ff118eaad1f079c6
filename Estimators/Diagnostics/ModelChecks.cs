namespace SaeFast.Estimators;

/// <summary>The residuals of a Fay-Herriot fit by REML, and the faults that they show.</summary>
internal sealed class ModelChecks
{
    private const int MostOutliers = 10, LeastSpare = 3;

    private readonly Diagnostics result;
    private readonly Areas areas;
    private readonly SyntheticFit model;
    private readonly AreaVarianceSearch search;
    private readonly double variance, squares;

    private ModelChecks(Diagnostics result, Areas areas, SyntheticFit model)
    {
        (this.result, this.areas, this.model, search) = (result, areas, model, new(model, VarianceFit.Reml));
        variance = search.Find(model.Response).Variance;
        squares = Spans.Dot(search.Weights, search.Residuals, search.Residuals);
        (Residuals, double[] leverages) = Standardise(search);
        Effects = [.. Residuals.Select((z, i) => double.IsNaN(z) ? z : Math.Sqrt(variance) * search.Weights[i] * search.Residuals[i])];
        Cook = [.. Residuals.Zip(leverages, (z, h) => z * z * h / (Columns * (1 - h)))];
        Influential = [.. Enumerable.Range(0, Cook.Length).Where(i => Cook[i] > 1).OrderByDescending(i => Cook[i])];
    }

    public double[] Residuals { get; }

    public double[] Effects { get; }

    public double[] Cook { get; }

    public List<int> Outliers { get; } = [];

    public List<int> Influential { get; }

    private int Columns => model.Regression.Basis.ColumnCount;

    private int Spare => model.SampledCount - Columns;

    /// <summary>Adds its statistics and findings to the result. Null if there are too few areas to check anything.</summary>
    public static ModelChecks? Of(Diagnostics result, Areas areas, SyntheticFit model, IReadOnlyDictionary<string, Covariates> candidates)
    {
        if (model.SampledCount - model.Regression.Basis.ColumnCount < LeastSpare)
        {
            return null;
        }

        ModelChecks checks = new(result, areas, model);
        checks.CheckAreas();
        checks.CheckShape();
        checks.CheckCovariates(candidates);
        checks.CheckVariances();
        return checks;
    }

    /// <summary>r/√(A + ψ − x′Qx) and the leverage. An area that its own coefficient fits exactly has no residual.</summary>
    private static (double[] Residuals, double[] Leverages) Standardise(AreaVarianceSearch fit)
    {
        double[] leverages = new double[fit.Weights.Length];
        fit.Regression.QuadraticForms(fit.Regression.Inverse, leverages);
        Spans.Multiply(leverages, fit.Weights, leverages);
        return ([.. leverages.Select((h, i) => fit.Weights[i] > 0 && h < 1 - 1e-8
            ? fit.Residuals[i] * Math.Sqrt(fit.Weights[i] / (1 - h))
            : double.NaN)], leverages);
    }

    /// <summary>
    /// An outlier inflates A and so hides itself. The farthest area is therefore judged by a fit without it, at Bonferroni's level. The
    /// search looks one area past a miss, since two outliers hide each other.
    /// </summary>
    private void CheckAreas()
    {
        (double[] residuals, List<int> removed) = (Residuals, []);
        AreaVarianceSearch without = new(model, VarianceFit.Reml);
        while (removed.Count < Math.Min(Math.Min(MostOutliers, Outliers.Count + 2), Spare / LeastSpare))
        {
            int far = Enumerable.Range(0, residuals.Length).MaxBy(i => Math.Abs(residuals[i]));
            if (!(Math.Abs(residuals[far]) > 2))
            {
                break;
            }

            removed.Add(far);
            without.LeaveOut([.. removed]);
            (double own, double[] forms) = (without.Find(model.Response).Variance, new double[residuals.Length]);
            without.Regression.QuadraticForms(without.Regression.Inverse, forms);
            double squared = Math.Pow(without.Residuals[far], 2) / (own + model.Smoothed[far] + forms[far]);
            if (Tails.F(squared, 1, Spare - removed.Count) * model.SampledCount < Diagnostics.Level / (removed.Count - Outliers.Count))
            {
                Outliers.AddRange(removed[Outliers.Count..]);
            }

            residuals = Standardise(without).Residuals;
        }

        if (Outliers.Count > 0)
        {
            result.Warn(Problem.Outlier, $"Outlier: the model cannot account for the direct estimate of {areas.Describe(Outliers)}.");
        }

        if (Influential.Except(Outliers).ToList() is [_, ..] others)
        {
            result.Warn(Problem.Influential, $"Influential: the coefficients depend heavily on {areas.Describe(others)}.");
        }
    }

    /// <summary>The predicted effects differ in spread even under the model, so only the residuals can raise a warning.</summary>
    private void CheckShape()
    {
        Normality shape = Normality.Of(Residuals);
        foreach ((string name, Normality own) in ((string, Normality)[])[("residual", shape), ("effect", Normality.Of(Effects))])
        {
            (result.Values[$"{name}_skewness"], result.Values[$"{name}_kurtosis"]) = (own.Skewness, own.Kurtosis);
            (result.Values[$"{name}_shapiro_w"], result.Values[$"{name}_normality_p"]) = (own.W, own.P);
        }

        Normality rest = Outliers.Count == 0 ? shape : Normality.Of(Residuals.Where((_, i) => !Outliers.Contains(i)));
        if (rest.P < Diagnostics.Level && (Math.Abs(rest.Skewness) > 0.3 || Math.Abs(rest.Kurtosis - 3) > 0.6))
        {
            result.Warn(Problem.NotNormal,
                $"Not normal: the residuals have skewness {rest.Skewness:F1} and kurtosis {rest.Kurtosis:F1}", rest.P);
        }
    }

    private void CheckCovariates(IReadOnlyDictionary<string, Covariates> candidates)
    {
        (string Name, (double P, double Share) Test)[] tests = [.. candidates.Select(pair => (pair.Key, Added(pair.Value.Values)))];
        Array.ForEach(tests, own => result.Values[$"omitted_p[{own.Name}]"] = own.Test.P);
        string[] telling = [.. tests.Where(own => own.Test.P * tests.Length < Diagnostics.Level).OrderByDescending(own => own.Test.Share)
            .Take(3).Select(own => Invariant($"'{own.Name}' explains {100 * own.Test.Share:F0}% ({Diagnostics.Chance(own.Test.P)})"))];
        if (telling.Length > 0)
        {
            result.Warn(
                Problem.MissingCovariate, $"Missing covariate: of what the model leaves unexplained, {string.Join(", ", telling)}.");
        }

        // Ramsey's RESET. The fitted values are centred, so that their square keeps its digits.
        double[] fitted = new double[Residuals.Length];
        search.Regression.Predict(fitted);
        double mean = Spans.Dot(search.Weights, fitted) / Spans.Sum(search.Weights);
        double p = result.Values["curvature_p"] = Columns > 1
            ? Added(Array.ConvertAll(fitted, f => (f - mean) * (f - mean))).P
            : double.NaN;
        if (p < Diagnostics.Level)
        {
            result.Warn(Problem.Curvature, $"Curvature: the residuals bend with the fitted values", p);
        }
    }

    /// <summary>The F test of further columns at the fitted A, and the share of the weighted squares that they explain.</summary>
    private (double P, double Share) Added(double[] columns)
    {
        int added = columns.Length % Residuals.Length == 0
            ? columns.Length / Residuals.Length
            : throw new ArgumentException("A candidate needs a value for each area.", nameof(columns));
        OrthogonalBasis basis = new([.. search.Regression.Basis.Columns, .. columns], Columns + added, search.Weights);
        WeightedRegression wider = new(basis);
        if (basis.CollinearSets.Count > 0 || !wider.TryFit(search.Weights, search.Residuals))
        {
            return (double.NaN, 0);
        }

        double left = Math.Max(0, wider.Weigh(search.Weights, search.Residuals).Squares);
        return (Tails.F((squares - left) / added / (left / (Spare - added)), added, Spare - added), 1 - (left / squares));
    }

    /// <summary>
    /// The restricted likelihood ratio of c = 1 in the variance A + cψ. With c profiled out that is a search over τ = A/c. Where all ψ
    /// are alike, A and c cannot be told apart and the ratio is 1.
    /// </summary>
    private void CheckVariances()
    {
        (WeightedRegression regression, double[] weights) = (new(search.Regression.Basis), new double[Residuals.Length]);
        (double Deviance, double Squares) At(double ratio)
        {
            Spans.Reciprocal(model.Smoothed, ratio, weights);
            return regression.TryFit(weights, search.Residuals)
                ? (regression.LogDeterminant - Spans.SumOfLogs(weights), regression.Weigh(weights, search.Residuals).Squares)
                : (double.PositiveInfinity, 1);
        }

        double typical = model.SampledCount / Spans.Sum(model.Precisions);
        double Profile(double root) => At(typical * Math.Pow(Math.Sinh(root), 2)) is var (deviance, own)
            ? deviance + (Spare * (1 + Math.Log(own / Spare)))
            : 0;
        Minimum best = GlobalMinimum.Find((root, _) => Profile(root), [0, 0.5, 1, 1.5, 2.5, 4, 7], 1e-4, new Work(1));
        double factor = result.Values["variance_factor"] = At(typical * Math.Pow(Math.Sinh(best.Argument), 2)).Squares / Spare;
        double p = result.Values["variance_factor_p"] = Tails.ChiSquared(At(variance).Deviance + squares - best.Value, 1);
        if (p < Diagnostics.Level && factor > 1.25)
        {
            result.Warn(Problem.VariancesTooSmall,
                $"Variances too small: the direct estimates scatter as if their variances were {factor:0.#} times as large", p);
        }
        else if (p < Diagnostics.Level && factor < 0.8)
        {
            result.Warn(Problem.VariancesTooLarge,
                $"Variances too large: the imprecise direct estimates scatter less than their variances say", p);
        }
    }
}
