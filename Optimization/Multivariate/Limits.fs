namespace SaeFast.Optimization

/// Limits on variances, each scaled to read Σ load·(1/n − 1/N) ≤ 1 over the strata that it covers.
type internal Limits =
    {
        Count: int
        /// The limits that each stratum bears on, in rising order.
        Rows: int array array
        /// Its loads in them.
        Loads: float array array
        Sizes: float array
        Costs: Costs
        Lower: float array
        Upper: float array
    }

module internal Limits =
    /// Each limit's sum of the strata's loads, each times a factor.
    let sums (limits: Limits) (factor: int -> float) : float array =
        let sums = Array.zeroCreate limits.Count

        for h in 0 .. limits.Rows.Length - 1 do
            let rows, loads, times = limits.Rows[h], limits.Loads[h], factor h

            for k in 0 .. rows.Length - 1 do
                sums[rows[k]] <- sums[rows[k]] + loads[k] * times

        sums

    /// The share of each limit that an allocation uses.
    let used (limits: Limits) (n: float array) : float array =
        sums limits (fun h -> SaeFast.Kernel.StratumCost.Factor(limits.Sizes[h], n[h]))

    /// A stratum's loads, summed at the limits' prices.
    let priced (limits: Limits) (prices: float array) (stratum: int) : float =
        let rows, loads = limits.Rows[stratum], limits.Loads[stratum]
        let mutable sum = 0.0

        for k in 0 .. rows.Length - 1 do
            sum <- sum + loads[k] * prices[rows[k]]

        sum

    /// Whether a stratum may have this whole sample. It needs a unit, since it bears on a limit.
    let allows (limits: Limits) (stratum: int) (n: float) : bool = n >= max 1.0 limits.Lower[stratum] && n <= limits.Upper[stratum]

    /// What a change from n adds to the cost plus priced variance, given each stratum's priced loads.
    let regret (limits: Limits) (loads: float array) (stratum: int) (n: float) (change: float) : float =
        change * (limits.Costs.Steps[stratum] - loads[stratum] / (n * (n + change)))

    /// The allocation with the least cost plus priced variance.
    let cheapestAt (limits: Limits) (prices: float array) (whole: bool) : float array =
        limits.Costs.Steps
        |> Array.mapi (fun h cost ->
            let square = priced limits prices h / cost
            let wanted = if whole then max 1.0 (round (sqrt (square + 0.25))) else sqrt square
            max limits.Lower[h] (min limits.Upper[h] wanted))

    /// An allocation's cost, plus what it uses beyond the limits at their prices. For the cheapest, that is a lower bound on cost.
    let pricedCost (limits: Limits) (prices: float array) (n: float array) : float =
        Array.fold2 (fun sum price used -> sum + price * (used - 1.0)) (Costs.total limits.Costs n) prices (used limits n)

    /// The sets of strata that no limit links, each with its own limits. A stratum that bears on none is in none.
    let split (limits: Limits) : (int array * Limits) array =
        let parents = Array.init limits.Count id

        let root (row: int) =
            let mutable at = row

            while parents[at] <> at do
                parents[at] <- parents[parents[at]]
                at <- parents[at]

            at

        for rows in limits.Rows do
            for row in rows do
                parents[root row] <- root rows[0]

        let restrict (members: int array) =
            let part (values: 'Value array) = members |> Array.map (Array.get values)
            let rows = part limits.Rows |> Array.concat |> Array.distinct |> Array.sort

            {
                Count = rows.Length
                Rows = part limits.Rows |> Array.map (Array.map (fun row -> System.Array.BinarySearch(rows, row)))
                Loads = part limits.Loads
                Sizes = part limits.Sizes
                Costs = Costs.ofMoney (part limits.Costs.Steps)
                Lower = part limits.Lower
                Upper = part limits.Upper
            }

        Array.init limits.Rows.Length id
        |> Array.filter (fun h -> limits.Rows[h].Length > 0)
        |> Array.groupBy (fun h -> root limits.Rows[h].[0])
        |> Array.map (fun (_, members) -> members, restrict members)
