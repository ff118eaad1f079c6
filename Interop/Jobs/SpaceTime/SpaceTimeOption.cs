using System.Globalization;
using static SaeFast.Jobs.EstimateOption;

namespace SaeFast.Jobs;

/// <summary>The options that give a model neighbours and periods.</summary>
internal static class SpaceTimeOption
{
    public static readonly Option<string> Neighbours = Option.Input(
        "neighbours",
        "Pairs of area codes with an optional weight, a GeoJSON map, or the word map for that of --map. It makes a model spatial.");

    public static readonly Option<string> Period = Option.Column(
        "period", "The year or date, in every file. Each area is then estimated in each of its periods.");

    public static readonly Option<PeriodEffects> PeriodEffects = Option.Choice<PeriodEffects>(
        "period-effects",
        "How a model links an area's periods: by AR(1) effects, one fixed effect for each period, both, or a random walk.",
        ("ar1", Estimators.PeriodEffects.Autoregressive),
        ("fixed", Estimators.PeriodEffects.Fixed),
        ("both", Estimators.PeriodEffects.Both),
        ("walk", Estimators.PeriodEffects.RandomWalk)).Or("ar1");

    public static readonly Option<string> PeriodCorrelation = Option.Text(
        "period-correlation", "X|COL",
        "The correlation of a direct estimate's error with that of the period before: a number, or the area file's column. "
        + "Default: that of the survey's returning clusters, or else 0.");

    public static readonly Option[] OfModels = [Neighbours, PeriodEffects];

    /// <summary>The number that --period-correlation gives. Null if it names a column, or is not given.</summary>
    public static double? CorrelationOf(Arguments given) =>
        given.Get(PeriodCorrelation) is not string text
        || !double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double r)
            ? null
            : Math.Abs(r) <= 1 ? r
            : throw Option.Refusal(PeriodCorrelation.Name, "a number from -1 to 1, or a column of the area file", text);

    /// <summary>The columns that name a row of the result.</summary>
    public static string[] Keys(Arguments given) => given.Has(Period) ? [.. given.Get(Area), given.Get(Period)] : given.Get(Area);

    /// <summary>Whether the options ask for linked effects outright. --period alone links only those of fh.</summary>
    public static bool AreAskedFor(Arguments given) => OfModels.Any(given.Has);
}
