using static SaeFast.Jobs.SimulateOption;

namespace SaeFast.Jobs;

/// <summary>The further methods of a study with --oracle.</summary>
internal static class OracleMethods
{
    /// <summary>One for each chosen composite. It is made as that is, and then gets the best constants.</summary>
    public static Method[] Of(Method[] chosen, Arguments given)
    {
        given.Forbid($"needs {Oracle}.", given.Has(Oracle) ? [] : [OracleRuns]);
        if (!given.Get(Oracle))
        {
            return [];
        }

        Method[] composites = Array.FindAll(chosen, method => method.Name.StartsWith("composite-", StringComparison.Ordinal));
        given.Forbid("needs a composite in --method, whose best constants it finds.", composites is [] ? [Oracle] : []);
        return Array.ConvertAll(composites, method => method with { Name = $"{method.Name}-oracle" });
    }

    /// <summary>An oracle's constant, or the mean of its areas' weights.</summary>
    public static Summary ConstantsOf(CompositeEstimator oracle) => oracle switch
    {
        RankComposite rank => new() { ["theta"] = rank.Theta },
        SampleSizeComposite bySize => new() { ["delta"] = bySize.Delta },
        CommonWeightComposite common => new() { ["weight"] = common.Weight },
        _ => new() { ["weight"] = ((AreaWeightComposite)oracle).Weights!.Average() },
    };
}
