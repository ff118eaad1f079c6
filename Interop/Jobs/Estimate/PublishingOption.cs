namespace SaeFast.Jobs;

/// <summary>The options that add groups of areas, ranks and chances to the estimates.</summary>
internal static class PublishingOption
{
    public static readonly Option<string[]> Aggregate = Option.Names(
        "aggregate", "COL[,COL]", "Add rows for the groups in these columns of the area file, and with all for the whole.");

    public static readonly Option<bool> RanksOfAreas =
        Option.Flag("ranks-of-areas", "Add each area's expected rank, with an interval. The least has rank 1.");

    public static readonly Option<double> Exceeds = Option.Number(
        "exceeds", "Add the chance that each area's true value is above this one.", "a number", value => Math.Abs(value) <= 1e60);

    public static readonly Option[] All = [Aggregate, RanksOfAreas, Exceeds];
}
