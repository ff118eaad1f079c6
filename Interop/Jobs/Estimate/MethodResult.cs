namespace SaeFast.Jobs;

/// <summary>One variable's estimates by one method.</summary>
internal sealed record MethodResult(string Variable, string Method, DirectEstimates Direct, AreaEstimates Estimates)
{
    public Summary Summarise() => new()
    {
        ["variable"] = Variable,
        ["method"] = Method,
        ["sampled_areas"] = Direct.SampledCount,
        ["mse"] = Estimates.MseMethod.ToString().ToLowerInvariant(),
        ["parameters"] = new Summary(Estimates.Parameters.Select(pair => KeyValuePair.Create(pair.Key, (object?)pair.Value))),
        ["coefficients"] = Estimates.Coefficients.Select(
            term => new Summary { ["name"] = term.Name, ["estimate"] = term.Estimate, ["standard_error"] = term.StandardError }),
        ["convergence"] = Estimates.Convergence is not Convergence search ? null : new Summary
        {
            ["converged"] = search.Converged,
            ["evaluations"] = search.Evaluations,
            ["on_boundary"] = search.OnBoundary,
        },
    };
}
