namespace SaeFast.Kernel;

/// <summary>How closely the rank probabilities are computed.</summary>
/// <param name="Reach">Beyond this many standard deviations a random value is taken never to lie.</param>
/// <param name="NegligibleLog">Chances under e to minus this are dropped, in the count's tails and in its spectrum.</param>
/// <param name="Roughness">The bound on a panel's last two Chebyshev coefficients. The error's are far smaller.</param>
/// <param name="MostDeviations">The most standard deviations, of any value or of the count, that a panel spans.</param>
/// <param name="SeriesError">The bound on the first term that the <see cref="CountSeries"/> leaves out. At 0 it is never used.</param>
internal sealed record RankAccuracy(double Reach, double NegligibleLog, double Roughness, double MostDeviations, double SeriesError)
{
    /// <summary>By the recursion alone, to 1e-8 of the carried values' range.</summary>
    public static RankAccuracy Exact { get; } = new(7, 22, 4e-8, 7.5, 0);

    /// <summary>By the series wherever enough values are in reach, to 1e-7 of that range.</summary>
    public static RankAccuracy Series { get; } = new(6.5, 19, 1e-6, 7, 1e-6);

    /// <summary>For single chances, which the <see cref="StandIns"/> give to about 1e-4 in any case.</summary>
    public static RankAccuracy Chances { get; } = new(5.2, 13, 1e-4, 9, 1e-4);

    /// <summary>Good enough to tell where a risk is low: about 1e-3 at the ends, and 1e-5 between them.</summary>
    public static RankAccuracy Rough { get; } = new(4.5, 11, 1e-3, 12, 2e-2);

    public bool HasSeries => SeriesError > 0;
}
