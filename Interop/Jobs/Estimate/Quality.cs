namespace SaeFast.Jobs;

/// <summary>Whether an estimate is precise and sound enough to publish.</summary>
internal enum Quality
{
    Publish,
    Caution,
    Suppress,
}

/// <summary>The largest CVs with which an estimate is published, without and with a caution, and the least sample.</summary>
internal sealed record QualityRule(double Caution, double Suppress, int LeastSample)
{
    private const int LeastFreedom = 8, LeastFreedomForCaution = 2;

    public static QualityRule Of(Arguments given) =>
        new(given.Get(CheckOption.CvLimits)[0], given.Get(CheckOption.CvLimits)[1], given.Get(CheckOption.LeastSample));

    public static double Cv(AreaEstimates estimates, int area) =>
        Math.Sqrt(estimates.Mse[area]) / Math.Abs(estimates.Estimates[area]) is double cv && double.IsFinite(cv)
            && (estimates.Notes[area] & AreaNotes.ZeroVariance) == 0 ? cv : double.NaN;

    /// <summary>A sign of bias lowers it by one step. Null if no errors were computed.</summary>
    public Quality? Judge(AreaEstimates estimates, double sampleSize, int area)
    {
        AreaNotes notes = estimates.Notes[area];
        if (estimates.MseMethod == MseMethod.None)
        {
            return null;
        }

        // The CV that a normal interval of this width would have. It counts what the MSE takes as known.
        double width = estimates.Upper[area] - estimates.Lower[area];
        double implied = width / (2 * estimates.NormalQuantile * Math.Abs(estimates.Estimates[area]));
        double cv = Cv(estimates, area);
        cv = implied > cv * (1 + 1e-9) ? implied : cv;
        Quality quality = cv <= Caution ? Quality.Publish : cv <= Suppress ? Quality.Caution : Quality.Suppress;

        // A variance from so few PSUs is often small by chance, and just those are the intervals that miss.
        double freedom = estimates.Mse[area] > 0 ? estimates.DegreesOfFreedom?[area] ?? double.NaN : double.NaN;
        quality = freedom < LeastFreedomForCaution ? Quality.Suppress
            : freedom < LeastFreedom && quality == Quality.Publish ? Quality.Caution
            : quality;
        return sampleSize < LeastSample || (notes & AreaNotes.OutOfRange) != 0 ? Quality.Suppress
            : (notes & AreaNote.Doubts) != 0 && quality != Quality.Suppress ? quality + 1
            : quality;
    }
}
