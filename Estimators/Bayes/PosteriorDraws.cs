namespace SaeFast.Estimators;

/// <summary>Draws from a posterior, thinned evenly from each chain. They are not benchmarked.</summary>
public sealed class PosteriorDraws
{
    private readonly double[][] parameters;

    internal PosteriorDraws(int chains, string[] names, double[][] parameters, double[][] areas) =>
        (Chains, ParameterNames, this.parameters, AreaValues) = (chains, [.. names], parameters, areas);

    /// <summary>The number of draws. Those of one chain follow one another.</summary>
    public int Count => parameters.Length;

    /// <summary>The number of chains, which are equally long.</summary>
    public int Chains { get; }

    /// <summary>The names of the coefficients and of the area effects' standard deviations and correlations.</summary>
    public ImmutableArray<string> ParameterNames { get; }

    internal double[][] AreaValues { get; }

    /// <summary>The parameters in one draw.</summary>
    public ReadOnlySpan<double> Parameters(int draw) => parameters[draw];

    /// <summary>The areas' values in one draw.</summary>
    public ReadOnlySpan<double> Areas(int draw) => AreaValues[draw];
}
