using SaeFast.Estimators;

namespace SaeFast.Examples;

/// <summary>One sample's comparison, beside the truth. Each list goes by method.</summary>
/// <param name="Scores">What the comparison found.</param>
/// <param name="Errors">The true errors by area.</param>
/// <param name="Claims">The mean of the MSEs that the method gives itself.</param>
internal sealed record ChoiceTrial(MethodScore[] Scores, double[][] Errors, double[] Claims)
{
    public int Pick => Array.FindIndex(Scores, score => score.Verdict == Verdict.Best);

    public int LeastClaim => Array.IndexOf(Claims, Claims.Min());

    /// <summary>Whether any method is called worse than the pick, though it is not.</summary>
    public bool WrongsAMethod => Scores.Where((score, m) => score.Verdict == Verdict.Worse && Gap(m) <= 0).Any();

    /// <summary>A method's true MSE over the areas in which it has an estimate.</summary>
    public double Mse(int method) => Mse(method, method);

    /// <summary>Its true MSE less that of the pick.</summary>
    public double Gap(int method) => Mse(method, Pick) - Mse(Pick, method);

    /// <summary>Its true RMSE over that of the pick.</summary>
    public double Ratio(int method) => Math.Sqrt(Mse(method, Pick) / Mse(Pick, method));

    /// <summary>Its true MSE over the areas that it shares with another.</summary>
    public double Mse(int method, int other) =>
        Errors[method].Where((error, i) => double.IsFinite(error + Errors[other][i])).Average(error => error * error);
}
