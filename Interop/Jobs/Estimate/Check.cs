namespace SaeFast.Jobs;

/// <summary>A row of the table of checks. It fails just where the run gives one of its warnings.</summary>
/// <param name="Label">What a sound method would show. It makes sense without the other rows.</param>
/// <param name="Value">A method's statistic as text, or null if it has none.</param>
/// <param name="Problems">The warnings that fail it.</param>
internal sealed record Check(string Label, Func<MethodFigure, string?> Value, params Problem[] Problems)
{
    public static Check[] All { get; } =
    [
        Grave("The fit converged", Problem.NotConverged, Problem.Separation),
        Grave("The variance of the area effects is above zero") with { Fails = (method, _) => HasNoAreaEffects(method) },
        Grave("The smoothed variances are as large as the direct ones", Problem.LowVariances),
        Grave("The residuals are unrelated to the survey's weights", Problem.InformativeWeights),
        Grave("The residuals are independent within clusters", Problem.ClusteredResiduals),
        Grave("The estimates follow the trend over the periods", Problem.Trend),
        Grave("The units' residuals are normal", Problem.IncomesNotNormal),
        Grave("The samples are large enough for this indicator", Problem.SmallSampleBias),
        Grave("The weight of an area's own data does not depend on its luck", Problem.OneSidedWeights),
        Grave("Every direct estimate has a logarithm", Problem.NoLogarithm),
        Grave("The covariates agree between the survey and the population") with { Fails = CovariatesDiffer },
        new("The estimates add up to the survey's own figure", P("aggregate_p"), Problem.Disagreement) { IsGrave = true },
        new("The estimates are as near to the direct ones as their errors allow", Least("fit_p", "overlap_p"), Problem.PoorFit)
        {
            IsGrave = true,
        },
        new("The sampling variances are not too small", Factor(c => c > 1), Problem.VariancesTooSmall) { IsGrave = true },
        new("The fit of the random effects is not on a boundary", _ => null)
        {
            Fails = (method, _) => Finds(method, Problem.SingularEffects, Problem.CorrelationOnBoundary) && !HasNoAreaEffects(method),
        },
        new("The sampling variances are not too large", Factor(c => c <= 1), Problem.VariancesTooLarge),
        new("No area is an outlier", Found(checks => checks.Outliers.Length), Problem.Outlier),
        new("No area sways the coefficients, outliers aside",
            Found(checks => checks.InfluentialAreas.Except(checks.Outliers).Count()), Problem.Influential),
        new("The areas' residuals are normal", P("residual_normality_p"), Problem.NotNormal),
        new("The residuals do not bend with the fitted values", P("curvature_p"), Problem.Curvature),
        new("No unused column of the area file explains the residuals", Omitted, Problem.MissingCovariate),
        new("Neighbouring areas' residuals are unrelated", P("moran_p"), Problem.SpatialPattern),
    ];

    /// <summary>Whether a failure points to a bias, or to errors that are too small, in many areas at once.</summary>
    public bool IsGrave { get; private init; }

    private Func<MethodFigure, JobResult, bool> Fails { get; init; } = (method, _) => Finds(method, Problems);

    /// <summary>The checks that a method fails in this run.</summary>
    public static Check[] FailedBy(MethodFigure method, JobResult result) => Array.FindAll(All, check => check.Fails(method, result));

    /// <summary>One of a method's diagnostics, or NaN.</summary>
    public static double Statistic(MethodFigure method, string key) =>
        method.Diagnostics?.Statistics.GetValueOrDefault(key, double.NaN) ?? double.NaN;

    private static bool Finds(MethodFigure method, params Problem[] problems) =>
        method.Results.Findings.Concat(method.Diagnostics?.Findings ?? []).Any(finding => problems.Contains(finding.Problem));

    private static bool HasNoAreaEffects(MethodFigure method) => Finds(method, Problem.ZeroAreaVariance)
        || (Finds(method, Problem.SingularEffects) && method.Results.Parameters.GetValueOrDefault("area_variance", double.NaN) == 0);

    private static bool CovariatesDiffer(MethodFigure method, JobResult result) => method.UsesUnitMeans
        && result.Summary.GetValueOrDefault("covariates") is Summary[] covariates
        && covariates.Any(covariate => covariate["differs"] is true);

    /// <summary>A check that the estimator makes itself. It keeps no statistic, so it shows only when it fails.</summary>
    private static Check Grave(string label, params Problem[] problems) => new(label, _ => null, problems) { IsGrave = true };

    private static string? Chance(double p) => double.IsNaN(p) ? null : Diagnostics.Chance(p);

    private static Func<MethodFigure, string?> P(string key) => method => Chance(Statistic(method, key));

    /// <summary>The lesser of two tests' p-values, doubled since either may speak.</summary>
    private static Func<MethodFigure, string?> Least(string first, string second) =>
        method => Chance(Math.Min(1, 2 * Math.Min(Statistic(method, first), Statistic(method, second))));

    /// <summary>One test serves both directions, and its p-value belongs to the side that the data lean to.</summary>
    private static Func<MethodFigure, string?> Factor(Func<double, bool> leansHere) => method =>
        Chance(Statistic(method, "variance_factor_p")) is not string p ? null
        : leansHere(Statistic(method, "variance_factor")) ? p : "no sign";

    private static Func<MethodFigure, string?> Found(Func<Diagnostics, int> count) => method =>
        method.Diagnostics is Diagnostics checks && checks.Residuals.Any(double.IsFinite) ? Invariant($"{count(checks)} found") : null;

    /// <summary>The least of the columns' p-values, by Bonferroni's rule.</summary>
    private static string? Omitted(MethodFigure method)
    {
        double[] all = [.. method.Diagnostics?.Statistics
            .Where(pair => pair.Key.StartsWith("omitted_p[", StringComparison.Ordinal))
            .Select(pair => pair.Value) ?? []];
        return Chance(Math.Min(1, all.Length * all.Aggregate(double.NaN, double.MinNumber)));
    }
}
