namespace SaeFast.Jobs;

/// <summary>What to do about each of the estimators' refusals and warnings, in terms of the options.</summary>
internal static class Remedies
{
    public static string Explain(Problem problem, string message) => Of(problem) is string remedy ? $"{message} {remedy}" : message;

    private static string? Of(Problem problem) => problem switch
    {
        Problem.BadWeight or Problem.BadReplicateWeight => "Give every unit a weight of 0 or more.",
        Problem.BadPopulationPsus => "--fpc is a count, not a fraction, and is the same in all rows of a stratum.",
        Problem.BadAnswer or Problem.BadDirectEstimate or Problem.BadVariance => "Correct it, or leave the cell empty.",
        Problem.BadSampleSize or Problem.BadCovariate => "Correct it.",
        Problem.BadSize => "An area's size is its number of units in the population.",
        Problem.SinglePsu => "Merge it with a similar stratum, or give --single-psu certainty or --single-psu center.",
        Problem.NeedsSurvey => "Give --survey.",
        Problem.NeedsSizes => "Give --areas with --size, or --population.",
        Problem.NeedsSampleSizes => "Give --sample-size.",
        Problem.NeedsWeights => "Give --weight or --size.",
        Problem.UnusableVariance => "--smooth pooled or --smooth gvf replaces it.",
        Problem.CannotSmooth => "Check the answers and --cluster, or choose another --smooth.",
        Problem.TooFewAreas => "Take terms out of --formula.",
        Problem.TooFewAreasForModelBias => "Take terms out of --formula, or choose another --bias.",
        Problem.TooFewAreasForAdjustedFit => "Take terms out of --formula, or choose another --fit.",
        Problem.Collinear => "Take one of them out of --formula.",
        Problem.NotSimpleRandom => "--bootstrap rao-wu-yue serves any design.",
        Problem.TooManyReplicates => "Lower --replicates.",
        Problem.ReplicateWeightsOffScale => "--replicate-weights must be whole weights, not factors to multiply --weight by.",
        Problem.UnequalFractions => "Give --weight.",
        Problem.PooledTotals => "--smooth gvf lets them grow with the area's size.",
        Problem.ZeroAreaVariance => "--fit adjusted keeps it above zero.",
        Problem.NegativeMse => "It cannot be with --mse bootstrap for fh, or with --bias model for a composite.",
        Problem.OnePsuBootstrap => "--mse analytic allows for it.",
        Problem.NeedsRegister => "Give --population.",
        Problem.BadUnitCovariate => "Correct it, or remove the unit's answer.",
        Problem.BadFamily => "Check --family and the formula's left side.",
        Problem.TooFewUnits => "Choose a simpler model.",
        Problem.Separation => "Merge sparse categories, or take terms out of --formula.",
        Problem.InformativeWeights => "Add the design's variables to --formula, or use greg.",
        Problem.ClusteredResiduals => "The errors of greg and fh allow for clusters.",
        Problem.BadCovariance => "Each correlation must lie inside (-1, 1), and no response may follow from the others.",
        Problem.BadCount or Problem.BadExposure => "Correct it.",
        Problem.ImproperPosterior => "Take terms out of --formula, or give --prior inverse-gamma:a,b.",
        _ => null,
    };
}
