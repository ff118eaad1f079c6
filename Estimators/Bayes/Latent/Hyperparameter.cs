using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Interpolation;

namespace SaeFast.Estimators;

/// <summary>What a hyperparameter governs. One that a model lacks is 0.</summary>
internal enum Role
{
    /// <summary>σ, of an area's effect.</summary>
    AreaSd,

    /// <summary>φ, the share of σ² that is spatial.</summary>
    SpatialShare,

    /// <summary>Of the walk that the areas share.</summary>
    PeriodSd,

    /// <summary>Of each area's own walk or series.</summary>
    AreaPeriodSd,

    /// <summary>Of that series, over one step.</summary>
    TemporalCorrelation,

    /// <summary>ρ, between two units of a cluster.</summary>
    Overdispersion,
}

/// <summary>
/// A hyperparameter as a function of a coordinate t on the whole line. Where it can be, t is the normal score of its prior, so the
/// posterior of t has short tails even if the data say nothing.
/// </summary>
/// <param name="Role">What it governs.</param>
/// <param name="ValueAt">Its value at t.</param>
/// <param name="LogPrior">The log density of t, less a constant.</param>
/// <param name="Start">Where the search for the mode starts.</param>
internal sealed record Hyperparameter(Role Role, Func<double, double> ValueAt, Func<double, double> LogPrior, double Start)
{
    private static readonly string[] Names =
        ["area_sd", "spatial_share", "period_sd", "area_period_sd", "temporal_correlation", "overdispersion"];

    public static int RoleCount => Names.Length;

    public string Name => Names[(int)Role];

    /// <summary>Where a prior that the user gave has its own peak, which the posterior may have too.</summary>
    public double? PriorPeak { get; init; }

    /// <summary>A standard deviation, with a guess at it.</summary>
    public static Hyperparameter Deviation(Role role, VariancePrior prior, double guess)
    {
        if (prior.Rate is double rate)
        {
            double start = ScoreOfExponential(rate * guess);
            return new(role, t => Exponential(t) / rate, OfScore, start) { PriorPeak = start > 3 ? 0 : null };
        }

        // Here t = log σ.
        return new(role, Math.Exp, t => prior.LogDensity(Math.Exp(2 * t)), Math.Log(guess))
        {
            PriorPeak = prior is { Scale: > 0, IsHalfT: false } ? Math.Log(prior.Scale / (prior.Power(1) - 1)) / 2 : null,
        };
    }

    /// <summary>φ. Its distance from 0 is exponential, with P(φ &lt; ½) = ⅔ (Riebler, Sørbye, Simpson and Rue 2016).</summary>
    public static Hyperparameter SpatialShare(ZeroSumField field)
    {
        const int Half = 10;
        double[] logits = [.. Enumerable.Range(-Half, 23).Select(k => 0.75 * k)];
        double[] distances = field.Distances(Array.ConvertAll(logits, SpecialFunctions.Logistic));
        double rate = Math.Log(3) / distances[Half];
        CubicSpline inverse = CubicSpline.InterpolatePchipSorted(Array.ConvertAll(distances, d => Math.Log(d)), logits);

        // Below the table the distance is in proportion to φ. Above it, each component adds −log(1 − φ) to its square.
        double LogitAt(double d) =>
            d < distances[0] ? logits[0] + Math.Log(d / distances[0])
            : d > distances[^1] ? logits[^1] + (((d * d) - (distances[^1] * distances[^1])) / field.ComponentCount)
            : inverse.Interpolate(Math.Log(d));
        return new(Role.SpatialShare, t => SpecialFunctions.Logistic(LogitAt(Exponential(t) / rate)), OfScore, 0);
    }

    /// <summary>The correlation of an AR(1) series, which is uniform within ±0.999.</summary>
    public static Hyperparameter TemporalCorrelation() =>
        new(Role.TemporalCorrelation, t => 0.999 * SpecialFunctions.Erf(t / Constants.Sqrt2), OfScore, 0.5);

    /// <summary>ρ, with a guess at it. √(ρ/(1 − ρ)) is exponential, with P(ρ &gt; ½) = 0.01.</summary>
    public static Hyperparameter Overdispersion(double guess)
    {
        double rate = Math.Log(100);
        double ValueAt(double t)
        {
            double odds = Math.Pow(Exponential(t) / rate, 2);
            return odds / (1 + odds);
        }

        double start = ScoreOfExponential(rate * Math.Sqrt(Math.Clamp(guess, 0.005, 0.5)));
        return new(Role.Overdispersion, ValueAt, OfScore, start);
    }

    private static double OfScore(double t) => -t * t / 2;

    /// <summary>−log Φ(−t), the standard exponential value whose normal score is t. Far out, Mills's ratio gives it.</summary>
    private static double Exponential(double t) => t switch
    {
        < -5.5 => Normal.CDF(0, 1, t),
        > 30 => (t * t / 2) + Math.Log(t * Constants.Sqrt2Pi) + (1 / (t * t)),
        _ => -Math.Log(Normal.CDF(0, 1, -t)),
    };

    /// <summary>The reverse, near enough for a start.</summary>
    private static double ScoreOfExponential(double x) =>
        x > 30 ? Math.Sqrt(2 * x) : -Normal.InvCDF(0, 1, Math.Exp(-Math.Max(x, 1e-12)));
}
