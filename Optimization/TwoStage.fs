namespace SaeFast.Optimization

open System.Collections.Immutable

/// <summary>A simple random sample of clusters, and one of units in each.</summary>
[<Sealed>]
type TwoStageDesign internal (clusters: float, units: float, cost: float, variance: float) =
    /// <summary>The number of sampled clusters.</summary>
    member _.Clusters: float = clusters

    /// <summary>The number of sampled units in each.</summary>
    member _.UnitsPerCluster: float = units

    /// <summary>What the sample costs.</summary>
    member _.Cost: float = cost

    /// <summary>The variance of the estimated mean.</summary>
    member _.Variance: float = variance

/// <summary>The best two-stage designs for a budget.</summary>
[<Sealed>]
type TwoStagePlan internal (real: TwoStageDesign, best: TwoStageDesign, rivals: ImmutableArray<TwoStageDesign>) =
    /// <summary>The best design in real numbers.</summary>
    member _.RealOptimum: TwoStageDesign = real

    /// <summary>The best design in whole numbers.</summary>
    member _.Best: TwoStageDesign = best

    /// <summary>Designs with fewer or more units in each cluster, and as many clusters as the budget allows.</summary>
    member _.Rivals: ImmutableArray<TwoStageDesign> = rivals

/// <summary>A population of clusters of equal size (Dehnel, Gołata and Klimanek 2004).</summary>
[<Sealed>]
type ClusteredPopulation
    /// <summary>Checks the values.</summary>
    /// <param name="clusters">The number of clusters, at least 2.</param>
    /// <param name="clusterSize">The mean number of units in one, from 2 to 1e9.</param>
    /// <param name="between">The variance of the clusters' means, on the divisor of their number less 1.</param>
    /// <param name="within">The variance within a cluster, on the divisor of its size.</param>
    (clusters: int, clusterSize: float, between: float, within: float) =
    do
        Guard.that (clusters >= 2) (nameof clusters) "at least 2"
        Guard.that (clusterSize >= 2.0 && clusterSize <= 1e9) (nameof clusterSize) "from 2 to 1e9"
        Guard.that (Guard.isAmount between) (nameof between) "at least 0"
        Guard.that (Guard.isAmount within) (nameof within) "at least 0"

        if between + within = 0.0 then
            Guard.refuse "Both variances are zero, so every design is as good as any other."

    let all, unitVariance = float clusters, within * clusterSize / (clusterSize - 1.0)

    /// Eq. 6, with S₁² = N̄²·between.
    let variance (m: float) (n: float) = between * (all - m) / (all * m) + unitVariance * (clusterSize - n) / (clusterSize * n * m)

    /// <summary>The numbers of clusters and units that give the mean its least variance, with at least two clusters.</summary>
    /// <param name="clusterCost">The cost of each sampled cluster.</param>
    /// <param name="unitCost">The cost of each sampled unit.</param>
    /// <param name="budget">What there is to spend, after the fixed costs.</param>
    /// <exception cref="T:SaeFast.Optimization.DesignException">The budget is too small for two clusters.</exception>
    member _.Plan(clusterCost: float, unitCost: float, budget: float) : TwoStagePlan =
        Guard.that (Guard.isAmount clusterCost) (nameof clusterCost) "at least 0"
        Guard.that (Guard.isPositive unitCost) (nameof unitCost) "positive"
        Guard.that (Guard.isAmount budget) (nameof budget) "at least 0"
        let money, least = budget * (1.0 + Tolerance.Rounding), 2.0 * (clusterCost + unitCost)

        if money < least then
            Guard.refuseFor "A budget of {0} is below the {1} that two clusters of one unit cost." budget (Guard.roundUp 12 least)

        let design m n = TwoStageDesign(m, n, m * (clusterCost + unitCost * n), variance m n)
        let clustersFor (funds: float) (n: float) = min all (funds / (clusterCost + unitCost * n))
        let unitsFor (funds: float) (m: float) = max 1.0 (min clusterSize ((funds / m - clusterCost) / unitCost))
        let whole n = design (max 2.0 (floor (clustersFor money n))) n

        // Eq. 11 to 13, held to the n at which the budget buys from two clusters to all. Without a positive κ, clusters are taken whole.
        let excess = between - unitVariance / clusterSize
        let free = if excess > 0.0 then sqrt (clusterCost * unitVariance / (unitCost * excess)) else infinity
        let ideal = free |> max (unitsFor budget all) |> min (unitsFor budget 2.0)

        // Each number of clusters is tried once, with the most units that it leaves money for.
        let most = floor (unitsFor money 2.0)
        let mutable best, n = whole 1.0, 1.0

        while n <= most do
            let rival = whole (if within = 0.0 then n else max n (floor (unitsFor money (whole n).Clusters)))
            if rival.Variance < best.Variance then best <- rival
            n <- if within = 0.0 then infinity else rival.UnitsPerCluster + 1.0

        let chosen = best.UnitsPerCluster

        let rivals =
            [ 1.0; chosen - 2.0; chosen - 1.0; chosen + 1.0; chosen + 2.0; most ]
            @ [ for factor in [ 0.25; 0.5; 0.75; 1.5; 2.0; 4.0 ] -> round (factor * chosen) ]
            |> List.filter (fun n -> n >= 1.0 && n <= most && n <> chosen)
            |> List.distinct
            |> List.sort

        TwoStagePlan(design (max 2.0 (clustersFor budget ideal)) ideal, best, ImmutableArray.CreateRange(List.map whole rivals))
