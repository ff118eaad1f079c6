using static MathNet.Numerics.SpecialFunctions;

namespace SaeFast.Estimators;

/// <summary>The chance of a statistic at least this large. It is NaN if the statistic is.</summary>
internal static class Tails
{
    public static double ChiSquared(double statistic, double freedom) => double.IsNaN(statistic) || freedom <= 0 ? double.NaN
        : double.IsPositiveInfinity(statistic) ? 0
        : GammaUpperRegularized(freedom / 2, Math.Max(0, statistic) / 2);

    public static double F(double statistic, double above, double below) => double.IsNaN(statistic) || below <= 0
        ? double.NaN
        : BetaRegularized(below / 2, above / 2, below / (below + (above * Math.Max(0, statistic))));

    public static double Binomial(int count, int trials, double chance) => count == 0
        ? 1
        : BetaRegularized(count, trials - count + 1, chance);
}
