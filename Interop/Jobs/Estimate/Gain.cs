namespace SaeFast.Jobs;

/// <summary>A method's error beside that of the direct estimates, in the same areas.</summary>
/// <param name="Areas">The number of areas in which both have an error.</param>
/// <param name="Direct">The root of the direct estimates' mean variance in those.</param>
/// <param name="Own">The root of the method's mean MSE in those.</param>
internal sealed record Gain(int Areas, double Direct, double Own)
{
    /// <summary>The share of the direct error that is saved. NaN if nothing can be compared.</summary>
    public double Share => Direct > 0 ? 1 - (Own / Direct) : double.NaN;

    /// <summary>Each area's smoothed direct error, on the scale of the results. Null if the raw ones were used.</summary>
    public double[]? SmoothedErrors { get; private init; }

    /// <summary>Whether totals were compared as means, so that the largest areas do not decide alone.</summary>
    public bool IsPerUnit { get; private init; }

    /// <param name="own">The method's results.</param>
    /// <param name="direct">The direct estimator's.</param>
    /// <param name="data">Their data.</param>
    /// <param name="smoothed">The pooled direct variances, on the data's scale. Null to take the raw ones.</param>
    public static Gain Of(AreaEstimates own, AreaEstimates direct, AreaData data, double[]? smoothed)
    {
        bool areTotals = data.Target == Target.Total;
        double[]? sizes = areTotals ? data.Areas.Bases : null;

        // A survey's smoothed variances are those of means, which only the sizes can take to totals.
        bool areScaled = areTotals && data.Samples is not null;

        // A design-based variance is as noisy and as short as the direct one, so those two meet unsmoothed.
        bool smooths = smoothed is not null && !own.AreDesignBased && !(areScaled && sizes is null);
        double[] variances = [.. direct.Mse];
        for (int i = 0; smooths && i < variances.Length; i++)
        {
            bool isExact = variances[i] == 0 && !direct.Notes[i].HasFlag(AreaNotes.ZeroVariance);
            variances[i] = isExact ? 0 : smoothed![i] * (areScaled ? sizes![i] * sizes[i] : 1);
        }

        double PerUnit(double variance, int i) => sizes is null ? variance : variance / (sizes[i] * sizes[i]);

        // Resampling cannot see the noise of a sample in one PSU, which would pass for a gain.
        int[] compared = [.. Enumerable.Range(0, variances.Length)
            .Where(i => double.IsFinite(PerUnit(variances[i] + own.Mse[i], i)) && !own.Notes[i].HasFlag(AreaNotes.OnePsu))];
        double Mean(Func<int, double> square) => compared.Sum(i => PerUnit(square(i), i)) / compared.Length;
        double directMse = Mean(i => variances[i]);
        double ownMse = Mean(i => own.Mse[i]);

        // Smoothing lends the large areas' variance to small ones that may be more uniform. For a best predictor
        // E(direct − θ)² = E(direct − estimate)² + MSE, so the scatter that is seen sets a ceiling.
        double seen = Mean(i => Math.Pow(direct.Estimates[i] - own.Estimates[i], 2)) + ownMse;
        double cut = smooths && seen < directMse ? seen / directMse : 1;
        return new(compared.Length, Math.Sqrt(cut * directMse), Math.Sqrt(ownMse))
        {
            SmoothedErrors = smooths ? Array.ConvertAll(variances, variance => Math.Sqrt(cut * variance)) : null,
            IsPerUnit = sizes is not null,
        };
    }
}
