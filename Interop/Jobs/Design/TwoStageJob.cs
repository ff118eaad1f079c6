using SaeFast.Optimization;

namespace SaeFast.Jobs;

/// <summary>The two-stage command: how many clusters to sample, and how many units in each.</summary>
internal sealed class TwoStageJob() : Job(
    "two-stage",
    "Choose the number of clusters, and of units in each, for a budget.",
    [Clusters, ClusterSize, Between, Within, ClusterCost, UnitCost, Budget])
{
    private static readonly Option<int> Clusters = Option.Count("clusters", "The number of clusters in the population.", 2).Required();

    private static readonly Option<double> ClusterSize = Option.Number(
        "cluster-size", "The mean number of units in one.", "a number from 2 to 1e9", size => size is >= 2 and <= 1e9).Required();

    private static readonly Option<double> Between = Option.Amount(
        "between", "The variance of the M clusters' means, on the divisor M - 1.").Required();

    private static readonly Option<double> Within = Option.Amount(
        "within", "The variance within a cluster, on the divisor of its size.").Required();

    private static readonly Option<double> ClusterCost = Option.Amount("cluster-cost", "The cost of each sampled cluster.").Required();

    private static readonly Option<double> UnitCost = Option.Positive("unit-cost", "The cost of each sampled unit.").Required();

    private static readonly Option<double> Budget = Option.Amount("budget", "What there is to spend, after the fixed costs.").Required();

    protected override Table Compute(JobRun run, Summary summary)
    {
        TwoStagePlan plan = Plan(run.Arguments);
        TwoStageDesign[] designs = [plan.RealOptimum, plan.Best, .. plan.Rivals];
        (string Name, Converter<TwoStageDesign, double> Value)[] figures =
        [
            ("clusters", design => design.Clusters),
            ("units_per_cluster", design => design.UnitsPerCluster),
            ("n", design => design.Clusters * design.UnitsPerCluster),
            ("cost", design => design.Cost),
            ("variance", design => design.Variance),
            ("se", design => Math.Sqrt(design.Variance)),
            ("variance_ratio", design => design.Variance / plan.Best.Variance),
        ];
        Summary Entry(TwoStageDesign design) => new(figures.Select(f => KeyValuePair.Create(f.Name, (object?)f.Value(design))));
        (summary["real_optimum"], summary["best"]) = (Entry(plan.RealOptimum), Entry(plan.Best));
        return new Table(
        [
            TextColumn.Of("design", ["real-optimum", "best", .. plan.Rivals.Select(_ => "rival")]),
            .. figures.Select(figure => new NumberColumn(figure.Name, Array.ConvertAll(designs, figure.Value))),
        ]);
    }

    private static TwoStagePlan Plan(Arguments given)
    {
        try
        {
            return new ClusteredPopulation(given.Get(Clusters), given.Get(ClusterSize), given.Get(Between), given.Get(Within))
                .Plan(given.Get(ClusterCost), given.Get(UnitCost), given.Get(Budget));
        }
        catch (DesignException error)
        {
            throw new InputException(error.Message);
        }
    }
}
