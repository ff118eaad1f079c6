using System.Globalization;

namespace SaeFast.Jobs;

/// <summary>The ways to draw a sample.</summary>
internal enum DesignKind
{
    Srs,
    Stratified,
    Systematic,
    Pps,
    TwoStage,
    MultiStage,
    PpsCluster,
    Pareto,
    SequentialPoisson,
    Cube,
    Pivotal,
}

/// <summary>The options that describe a sampling design. A study takes several values of the first four.</summary>
internal static class SampleOption
{
    private static readonly string[] DesignNames =
    [
        "srs", "stratified", "systematic", "pps", "two-stage", "multi-stage", "pps-cluster", "pareto", "sequential-poisson", "cube",
        "pivotal",
    ];

    public static readonly Option<DesignKind[]> Design = Option.Several<DesignKind>(
        Option.Choice<DesignKind>("design", "How units are drawn.", [.. DesignNames.Select((name, k) => (name, (object)(DesignKind)k))]))
        .Required();

    public static readonly Option<int[]> N =
        Option.Several(Option.Count("n", "The number of units to draw. Strata get shares in proportion to their sizes.", 1));

    public static readonly Option<string[]> Allocation =
        Option.Inputs("allocation", "Each stratum's n, as stratify or allocate writes it.");

    public static readonly Option<int[]> Clusters =
        Option.Several(Option.Count("clusters", "The number of clusters, for two-stage or pps-cluster.", 1));

    public static readonly Option<string[]> Strata = Option.Names(
        "strata", "COL[,COL]", "The frame's strata. Default: the columns that name them in --allocation.");

    public static readonly Option<string> Cluster = Option.Text(
        "cluster", "COL[,COL]",
        "The frame's clusters within strata, for two-stage or pps-cluster. For multi-stage, those of each stage from the first.");

    public static readonly Option<int[]> Take = new(
        "take", "N,N", "For multi-stage, how many to draw in each stratum, and then in each drawn cluster.", ParseTake);

    public static readonly Option<string> X = Option.Column(
        "x", "The frame's size measure: that which chances follow, the order of systematic, or the one that stratify cut.");

    public static readonly Option<bool> SharesByX = Option.Choice<bool>(
        "share-by", "What the strata's shares of --n follow: their numbers of rows, or their totals of --x.", ("rows", false), ("x", true))
        .Or("rows");

    public static readonly Option<bool> Ordered = Option.Flag("ordered", "Draw pps in the frame's order, and not in a random one.");

    public static readonly Option<string[]> Balance = Option.Names(
        "balance", "COL[,COL]", "For cube, the numbers whose totals the sample is to give, from the most important down.");

    public static readonly Option<string[]> SpreadOver = Option.Names(
        "spread", "COL[,COL]", "For pivotal, the numbers that the sample is to be spread over, such as coordinates.");

    public static readonly Option[] All =
        [Design, N, Allocation, Clusters, Strata, Cluster, Take, X, SharesByX, Ordered, Balance, SpreadOver];

    public static bool IsOrderSample(DesignKind kind) => kind is DesignKind.Pareto or DesignKind.SequentialPoisson;

    public static string NameOf(DesignKind kind) => DesignNames[(int)kind];

    /// <summary>Refuses options that the designs lack or do not use.</summary>
    public static void Check(Arguments given)
    {
        DesignKind[] kinds = given.Get(Design);
        void Require(DesignKind kind, params Option[] options) =>
            Array.ForEach(kinds.Contains(kind) ? options : [], option => given.RequireOne($"--design {NameOf(kind)}", option));
        bool Has(params DesignKind[] some) => kinds.Any(some.Contains);
        if (kinds is [DesignKind.MultiStage])
        {
            given.Forbid($"does not apply to --design multi-stage. Give each stage's number in {Take}.", N, Allocation, Clusters);
        }
        else if (kinds.All(kind => kind is DesignKind.PpsCluster or DesignKind.MultiStage))
        {
            given.Forbid($"does not apply to --design pps-cluster, whose number of units is random. Give {Clusters}.", N, Allocation);
        }
        else
        {
            given.RequireOne("A sample", N, Allocation);
        }

        Require(DesignKind.Srs, N);
        Require(DesignKind.Stratified, given.Has(Allocation) ? [] : [Strata]);
        Require(DesignKind.Pps, X);
        Require(DesignKind.TwoStage, Cluster, Clusters, N);
        Require(DesignKind.MultiStage, Cluster, Take);
        Require(DesignKind.PpsCluster, Cluster, Clusters);
        Require(DesignKind.Cube, Balance);
        Require(DesignKind.Pivotal, SpreadOver);
        given.Forbid("needs --design cube.", Has(DesignKind.Cube) ? [] : [Balance]);
        given.Forbid("needs --design pivotal.", Has(DesignKind.Pivotal) ? [] : [SpreadOver]);
        bool countsClusters = Has(DesignKind.TwoStage, DesignKind.PpsCluster);
        given.Forbid(
            "needs --design two-stage or multi-stage, or pps-cluster to draw whole clusters by their size.",
            countsClusters || Has(DesignKind.MultiStage) ? [] : [Cluster]);
        given.Forbid("needs --design two-stage or pps-cluster.", countsClusters ? [] : [Clusters]);
        given.Forbid("needs --design multi-stage.", kinds.Contains(DesignKind.MultiStage) ? [] : [Take]);
        given.Forbid("does not apply to --design srs. Give --design stratified.", kinds is [DesignKind.Srs] ? [Strata] : []);
        bool hasShares = (given.Has(N) || Has(DesignKind.PpsCluster)) && given.Has(Strata);
        given.Forbid($"shares {N} among {Strata}, and needs both.", hasShares ? [] : [SharesByX]);
        if (given.Get(SharesByX))
        {
            given.RequireOne($"{SharesByX} x", X);
            given.Forbid("x does not apply to --design two-stage.", kinds.Contains(DesignKind.TwoStage) ? [SharesByX] : []);
        }

        given.Forbid("needs --design pps.", Has(DesignKind.Pps) || !given.Get(Ordered) ? [] : [Ordered]);
        bool usesX = Has(DesignKind.Pps, DesignKind.PpsCluster, DesignKind.Systematic, DesignKind.Cube, DesignKind.Pivotal)
            || kinds.Any(IsOrderSample) || given.Has(Allocation) || given.Get(SharesByX);
        given.Forbid(
            "is for --design pps or systematic, for another with chances by size, for --share-by x, or for an allocation from stratify.",
            usesX ? [] : [X]);
    }

    private static int[] ParseTake(string text) => Array.ConvertAll(text.Split(',', StringSplitOptions.TrimEntries), part =>
        part.Equals("all", StringComparison.OrdinalIgnoreCase) ? int.MaxValue
        : int.TryParse(part, CultureInfo.InvariantCulture, out int count) && count > 0 ? count
        : throw Option.Refusal("take", "a positive whole number or all for each stage, such as 20,5", text));
}
