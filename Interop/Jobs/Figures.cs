namespace SaeFast.Jobs;

/// <summary>Numbers for a report to draw.</summary>
internal abstract record Figure;

/// <summary>A further table of a run, with what it says in words. A report and a workbook show it.</summary>
/// <param name="Title">A short name, which also serves a sheet.</param>
/// <param name="Table">The table.</param>
/// <param name="Text">Its conclusion.</param>
internal sealed record TableFigure(string Title, Table Table, string Text) : Figure
{
    /// <summary>Whether it was asked for outright, so that the command prints it too.</summary>
    public bool IsPrinted { get; init; }

    /// <summary>For a comparison of methods: the one to publish for each variable, and whether the data tell it from the rest.</summary>
    public (string Variable, string Method, bool IsClear)[] Picks { get; init; } = [];
}

/// <summary>One variable by every method. Arrays go by area, and are on the scale of the results.</summary>
/// <param name="Variable">Its name.</param>
/// <param name="Areas">The areas' names.</param>
/// <param name="Direct">The direct estimates, judged as the methods are.</param>
/// <param name="Methods">The methods that were asked for.</param>
/// <param name="Variances">The direct variances, and what smoothing made of them. Null without smoothing.</param>
internal sealed record VariableFigure(
    string Variable, string[] Areas, MethodFigure Direct, MethodFigure[] Methods, (double[] Raw, double[] Smoothed)? Variances) : Figure
{
    /// <summary>The sampled units in each area, or NaN if that is not known.</summary>
    public required double[] SampleSizes { get; init; }

    public required QualityRule Rule { get; init; }

    public AreaMap? Map { get; init; }

    /// <summary>The areas that the results list. The others serve only the fit.</summary>
    public required int[] Published { get; init; }

    /// <summary>What was run, in words.</summary>
    public required (string Topic, string Text)[] Account { get; init; }

    /// <summary>The levels of --aggregate.</summary>
    public LevelFigure[] Levels { get; init; } = [];
}

/// <summary>One level of --aggregate: its name, and the groups that the results list.</summary>
internal sealed record LevelFigure(string Name, int[] Published);

/// <summary>One method's results, with its findings and their remedies.</summary>
internal sealed record MethodFigure(string Name, AreaEstimates Results, double[] Cvs, Quality?[] Qualities, Diagnostics? Diagnostics)
{
    /// <summary>Its results at each of the variable's levels.</summary>
    public MethodFigure[] Groups { get; init; } = [];

    /// <summary>Its error beside that of the direct estimates. Null for those themselves.</summary>
    public Gain? Gain { get; init; }

    /// <summary>Whether it carries the sampled units' covariates over to the population.</summary>
    public bool UsesUnitMeans { get; init; }

    public string[] Findings => [.. Diagnostics?.Findings.Select(finding => Remedies.Explain(finding.Problem, finding.Message)) ?? []];

    /// <summary>An adaptive method's risk against its constant, and the constant that it chose.</summary>
    public (string Constant, (double X, double Y)[] Points, double Chosen)? Risk =>
        Results.RiskCurve is RiskCurve curve ? (curve.Constant, [.. curve.Points], curve.Chosen) : null;

    /// <summary>How many of these areas have a quality.</summary>
    public int Count(Quality quality, int[] areas) => areas.Count(area => Qualities[area] == quality);
}

/// <summary>One group of a frame.</summary>
/// <param name="Group">Its label, if the frame has groups.</param>
/// <param name="Values">Its units' sizes.</param>
/// <param name="Design">The design that was asked for, or the last of a range.</param>
/// <param name="Rivals">That design and those with other numbers of strata, in order.</param>
internal sealed record StrataFigure(
    string? Group, double[] Values, Optimization.Stratification Design, Optimization.Stratification[] Rivals)
    : Figure;
