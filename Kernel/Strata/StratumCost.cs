namespace SaeFast.Kernel;

/// <summary>
/// What a stratum of N units costs when variance has a price λ: the least n + λ·N²S²(1/n − 1/N) over whole n in [2, N].
/// </summary>
/// <remarks>
/// It never falls when units join the stratum, so the cost of a part of a stratum is a lower bound. That holds on either divisor d,
/// N or N − 1: the variance is Σ(x − x̄)² · N(N − n)/(nd), whose two factors both grow with N, and an n above the old N costs more than
/// the old stratum taken whole.
/// </remarks>
internal static class StratumCost
{
    /// <summary>The best n, given λN²S². It is the least with n(n + 1) ≥ λN²S², and so the nearest to √(λN²S² + ¼).</summary>
    public static double SampleSize(double units, double priced) => Math.Max(2, Math.Min(units, Math.Round(Math.Sqrt(priced + 0.25))));

    /// <summary>1/n − 1/N.</summary>
    public static double Factor(double units, double n) => (units - n) / (units * n);

    /// <summary>
    /// The least cost of a stratum whose lower cut is anywhere in one range, and its upper cut in another. Single cuts give its very cost.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public static double Between(SortedValues values, int fromLow, int fromHigh, int toLow, int toHigh, double price, bool takeAll)
    {
        double units = values.Units(fromHigh, toLow);
        if (units < 2 || takeAll)
        {
            return values.Units(fromLow, toHigh) < 2 ? double.PositiveInfinity : Math.Max(2, units);
        }

        double priced = price * values.Spread(fromHigh, toLow), n = SampleSize(units, priced);
        return n + (priced * Factor(units, n));
    }

    /// <summary>The cost for N ≥ 2, lane by lane, given the divisor d of S² and λN·Σ(x − x̄)², which is λN²S²·d/N.</summary>
    /// <remarks>
    /// Divisions set the search's speed, so n is first found as if d were N. The best is that or the next, since a step raises
    /// n(n + 1) by the factor 1 + 2/n, which is more than N/d.
    /// </remarks>
    [MethodImpl(AggressiveInlining)]
    public static V Of<V>(V units, V divisor, V priced)
        where V : unmanaged, ILanes<V>
    {
        const double Rounder = 1L << 52;
        V first = V.Max(2, V.Min(units, V.Sqrt(priced + 0.25)) + Rounder - Rounder);
        V next = V.Min(units, first + 1);
        V n = V.IfLess(first * next * divisor, priced * units, next, first);
        return V.MultiplyAdd(priced, (units - n) / (divisor * n), n);
    }
}
