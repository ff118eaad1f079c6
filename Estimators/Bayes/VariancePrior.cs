namespace SaeFast.Estimators;

/// <summary>The prior of the area effects' variance A, or of their covariance matrix Σ in a joint model.</summary>
public sealed class VariancePrior
{
    private readonly double shape;

    private VariancePrior(double shape, double scale) => (this.shape, Scale) = (shape, scale);

    /// <summary>Flat in √A. For a matrix the density is 1/√|Σ|.</summary>
    public static VariancePrior UniformStandardDeviation { get; } = new(-0.5, 0);

    /// <summary>Flat in A, or in Σ.</summary>
    public static VariancePrior UniformVariance { get; } = new(-1, 0);

    /// <summary>b in the factor exp(−b/A). Under a half-t prior each outcome has its own unknown b, and this is its typical size.</summary>
    internal double Scale { get; }

    /// <summary>Whether b has the gamma distribution with the shape ½ and the mean <see cref="Scale"/>.</summary>
    internal bool IsHalfT { get; private init; }

    /// <summary>For a penalised-complexity prior, the rate of the exponential density of √A. Else null.</summary>
    internal double? Rate { get; private init; }

    /// <summary>The density A^(−shape − 1)·exp(−scale/A). For a matrix, the inverse Wishart whose variances have it.</summary>
    public static VariancePrior InverseGamma(double shape, double scale) => new(
        Guard.That(shape is > 0 and <= 1e6, shape, "positive", nameof(shape)),
        Guard.That(scale is > 0 and <= Guard.Largest, scale, "positive", nameof(scale)));

    /// <summary>
    /// √A is the size of a scale times Student's t. For a matrix it is Huang and Wand's (2013) prior, under which each standard
    /// deviation has that density however many outcomes there are, and each correlation has the variance 1/(freedom + 1).
    /// </summary>
    public static VariancePrior HalfT(double scale, double freedom)
    {
        Guard.That(scale is >= 1e-30 and <= 1e30, scale, "positive", nameof(scale));
        Guard.That(freedom is >= 1 and <= 1000, freedom, "from 1 to 1,000", nameof(freedom));
        return new(freedom / 2, freedom * scale * scale / 2) { IsHalfT = true };
    }

    /// <summary>The penalised-complexity prior (Simpson et al. 2017): √A is exponential, with P(√A &gt; limit) = chance.</summary>
    public static VariancePrior PenalisedComplexity(double limit, double chance)
    {
        Guard.That(limit is >= 1 / Guard.Largest and <= Guard.Largest, limit, "positive", nameof(limit));
        Guard.That(chance is > 0 and < 1, chance, "between 0 and 1", nameof(chance));
        return new(0, 0) { Rate = -Math.Log(chance) / limit };
    }

    /// <summary>The default of models that are integrated: a standard deviation passes the unit once in a hundred times.</summary>
    internal static VariancePrior PenalisedOn(double unit) => new(0, 0) { Rate = Math.Log(100) / unit };

    /// <summary>α in the density |Σ|^−α·exp(−scale·tr Σ⁻¹).</summary>
    internal double Power(int outcomes) => shape + (Scale > 0 ? outcomes : 1);

    /// <summary>The log density of log A, less a constant. In a joint model A is one outcome's variance given the others.</summary>
    /// <param name="variance">A.</param>
    /// <param name="outcomes">The number of outcomes.</param>
    /// <param name="scale">b.</param>
    internal double LogDensity(double variance, int outcomes, double scale) =>
        ((1 - Power(outcomes)) * Math.Log(variance)) - (scale / variance);

    /// <summary>The same for one outcome, with an unknown b integrated out.</summary>
    internal double LogDensity(double variance) => IsHalfT
        ? (Math.Log(variance) / 2) - ((shape + 0.5) * Math.Log(1 + (variance / (2 * Scale))))
        : LogDensity(variance, 1, Scale);

    /// <summary>Under a half-t prior, the log density of log b, less a constant.</summary>
    internal double LogDensityOfScale(double scale) => (Math.Log(scale) - (scale / Scale)) / 2;

    /// <summary>Under a half-t prior, a draw of an outcome's b given its entry on the diagonal of Σ⁻¹.</summary>
    internal double NextScale(double precision, int outcomes, ref RandomStream stream) =>
        stream.NextGamma(shape + (outcomes / 2.0)) / (precision + (0.5 / Scale));

    /// <summary>For large A the posterior of log A falls as A to this power, given the areas beyond the flat coefficients.</summary>
    internal double Decay(int spareAreas, int outcomes) =>
        Rate is null ? (spareAreas / 2.0) + Power(outcomes) - outcomes : double.PositiveInfinity;
}
