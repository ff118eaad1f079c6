namespace SaeFast.Jobs;

/// <summary>What a result keeps of its data, which are too large to keep.</summary>
internal sealed record AreaFacts(
    double[] SampleSizes, IReadOnlyList<double> DesignEffects, IReadOnlyList<double> EffectiveSizes, int SampledCount)
{
    /// <summary>Those of each level of --aggregate.</summary>
    public AreaFacts[] Groups { get; private init; } = [];

    public static AreaFacts Of(AreaData data, IReadOnlyList<AreaGroups> levels, Work work)
    {
        double[] sizes = [.. Enumerable.Range(0, data.Areas.Count).Select(data.SampleSizeOf)];
        AreaFacts OfTable(AreaGroups groups)
        {
            double[] none = [.. Enumerable.Repeat(double.NaN, groups.Count)];
            return new(groups.Totals(sizes, data.Areas)!, none, none, groups.Count);
        }

        AreaFacts[] ofLevels = new AreaFacts[levels.Count];
        work.Run(levels.Count, k => ofLevels[k] = data.Samples is null ? OfTable(levels[k]) : Of(data.Grouped(levels[k]), [], work.Nested));
        return new(sizes, data.DesignEffects, data.EffectiveSampleSizes, data.Direct.SampledCount) { Groups = ofLevels };
    }
}

/// <summary>One variable's estimates by one method.</summary>
internal sealed record MethodResult(string Variable, string Method, AreaFacts Facts, AreaEstimates Estimates, QualityRule Rule)
{
    public Diagnostics? Diagnostics { get; init; }

    public Quality?[] Qualities => field ??= [.. Facts.SampleSizes.Select((n, area) => Rule.Judge(Estimates, n, area))];

    /// <summary>The same variable and method at each level of --aggregate.</summary>
    public MethodResult[] Groups =>
        field ??= [.. Estimates.Groups.Select((own, k) => new MethodResult(Variable, Method, Facts.Groups[k], own, Rule))];

    public MethodFigure Draw() =>
        new(Method, Estimates, [.. Estimates.Mse.Select((_, area) => QualityRule.Cv(Estimates, area))], Qualities, Diagnostics)
        {
            Groups = Array.ConvertAll(Groups, level => level.Draw()),
        };

    public Summary Summarise(AreaList areas) => new()
    {
        ["variable"] = Variable,
        ["method"] = Method,
        ["sampled_areas"] = Facts.SampledCount,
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
        ["quality"] = new Summary(EstimateTable.Qualities.Select(
            (word, k) => KeyValuePair.Create(word, (object?)areas.ResultOrder.Count(area => Qualities[area] == (Quality)k)))),
        ["diagnostics"] = Diagnostics is null ? null : new Summary(Diagnostics.Values.Select(
            pair => KeyValuePair.Create(pair.Key, (object?)pair.Value)))
        {
            ["outliers"] = Diagnostics.Outliers.Select(area => areas.Names[area]),
            ["influential"] = Diagnostics.InfluentialAreas.Select(area => areas.Names[area]),
            ["warnings"] = Diagnostics.Findings.Select(finding => Remedies.Explain(finding.Problem, finding.Message)),
            ["areas"] = double.IsNaN(Diagnostics.Residuals.Max()) ? null : new Summary
            {
                ["area"] = areas.Names,
                ["residual"] = Diagnostics.Residuals,
                ["effect"] = Diagnostics.AreaEffects,
                ["influence"] = Diagnostics.Influence,
            },
        },
    };
}
