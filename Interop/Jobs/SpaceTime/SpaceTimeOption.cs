using static SaeFast.Jobs.EstimateOption;

namespace SaeFast.Jobs;

/// <summary>The options that give fh neighbours and periods.</summary>
internal static class SpaceTimeOption
{
    public static readonly Option<string> Neighbours = Option.Input(
        "neighbours",
        "Pairs of area codes with an optional weight, a GeoJSON map, or the word map for that of --map. It makes fh spatial.");

    public static readonly Option<string> Period = Option.Column(
        "period", "The year or date, in every file. Each area is then estimated in each of its periods, and fh links them.");

    public static readonly Option<string> PeriodEffects = Option.Choice<string>(
        "period-effects",
        "Whether fh's periods have AR(1) effects in each area, one fixed effect each, or both.",
        ("ar1", "ar1"),
        ("fixed", "fixed"),
        ("both", "both")).Or("ar1");

    /// <summary>The columns that name a row of the result.</summary>
    public static string[] Keys(Arguments given) => given.Has(Period) ? [.. given.Get(Area), given.Get(Period)] : given.Get(Area);

    public static bool Apply(Arguments given) => given.Has(Neighbours) || given.Has(Period);

    public static void Check(Arguments given, Method[] methods)
    {
        given.Forbid("needs --period.", given.Has(Period) ? [] : [PeriodEffects]);
        given.Forbid("is one of the area columns too. Take it out of --area.", given.Get(Area).Contains(given.Get(Period)) ? [Period] : []);
        if (Apply(given) && methods.Any(method => method.Options.Contains(Neighbours)))
        {
            (Option Option, bool IsSet)[] clashes =
            [
                (Fit, given.Get(Fit) != VarianceFit.Reml),
                    (AreaModelOption.Transform, given.Get(AreaModelOption.Transform) != Transform.None),
                (AreaModelOption.FixedOnly, true), (AreaModelOption.Select, true), (Mse, given.Find(Mse) == MseMethod.Jackknife),
                (EstimateOption.Formula, given.Get(EstimateOption.Formula).Responses.Count > 1),
            ];
            given.Forbid(
                "does not suit fh with --neighbours or --period, which fits one untransformed response by REML and has no jackknife.",
                clashes.Where(clash => clash.IsSet).Select(clash => clash.Option));
        }
    }
}
