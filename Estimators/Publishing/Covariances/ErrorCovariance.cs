namespace SaeFast.Estimators;

/// <summary>Writes the areas' errors in one draw. It serves one thread.</summary>
internal delegate void ErrorDraw(int draw, double[] errors);

/// <summary>How the errors of all areas vary together, in a form that needs no areas-by-areas matrix.</summary>
/// <remarks>Only its correlations are used, so it may be that of a model's own scale.</remarks>
internal abstract class ErrorCovariance
{
    /// <summary>Each area's own variance.</summary>
    public abstract double[] Variances { get; }

    /// <summary>The number of areas whose errors each draw has to make.</summary>
    public virtual int DrawnAreas => Variances.Length;

    public static ErrorCovariance Independent(double[] variances) => new WidenedCovariance(null, variances);

    /// <summary>The variance of each sum of the errors.</summary>
    public abstract double[] Of(AreaSums sums);

    /// <summary>Prepares some draws, and returns what gives each thread its own access to them.</summary>
    public abstract Func<ErrorDraw> Draws(DrawPlan plan);

    /// <summary>What the errors are multiplied by to have other variances. It is 1 where either variance is not known.</summary>
    public double[] FactorsFor(double[] variances) =>
        [.. variances.Zip(Variances, (wanted, own) => Math.Sqrt(wanted / own) is double factor && double.IsFinite(factor) ? factor : 1)];

    /// <summary>These errors, perhaps times some factors, and independent ones that raise their variances to the given ones.</summary>
    public ErrorCovariance WidenedTo(double[] variances, double[]? factors = null) => new WidenedCovariance(this, variances, factors);
}

/// <summary>The draws that are wanted.</summary>
/// <param name="Scores">One normal score for each draw.</param>
/// <param name="Seed">The seed.</param>
/// <param name="Part">Tells apart the independent parts of one set of errors.</param>
internal readonly record struct DrawPlan(double[] Scores, long Seed, int Part = 0)
{
    public DrawPlan Inner => this with { Part = Part + 1 };

    public StratifiedNormals Normals(int variables) => new(Scores, variables, new RandomStream(Seed, StreamPurpose.RankDraws, -1 - Part));
}
