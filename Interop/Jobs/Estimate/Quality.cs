namespace SaeFast.Jobs;

/// <summary>Whether an estimate is precise enough to publish.</summary>
internal enum Quality
{
    Publish,
    Caution,
    Suppress,
}

/// <summary>The largest CVs with which an estimate is published, without and with a caution, and the least sample.</summary>
internal sealed record QualityRule(double Caution, double Suppress, int LeastSample)
{
    public static QualityRule Of(Arguments given) =>
        new(given.Get(CheckOption.CvLimits)[0], given.Get(CheckOption.CvLimits)[1], given.Get(CheckOption.LeastSample));

    public static double Cv(AreaEstimates estimates, int area) =>
        Math.Sqrt(estimates.Mse[area]) / Math.Abs(estimates.Estimates[area]) is double cv && double.IsFinite(cv)
            && (estimates.Notes[area] & AreaNotes.ZeroVariance) == 0 ? cv : double.NaN;

    /// <summary>Null if no errors were computed.</summary>
    public Quality? Judge(AreaEstimates estimates, DirectEstimates direct, int area) => Cv(estimates, area) switch
    {
        _ when estimates.MseMethod == MseMethod.None => null,
        _ when direct.SampleSizes?[area] < LeastSample || (estimates.Notes[area] & AreaNotes.OutOfRange) != 0 => Quality.Suppress,
        double cv => cv <= Caution ? Quality.Publish : cv <= Suppress ? Quality.Caution : Quality.Suppress,
    };
}
