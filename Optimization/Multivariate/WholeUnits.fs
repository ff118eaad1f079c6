/// The cheapest allocation in whole numbers under several limits.
/// At the limits' prices, an allocation costs at least a bound plus the regrets of the unit changes that lead to it from the cheapest
/// priced one. So only changes with little regret can beat a good allocation. Ever larger cores of those go to branch and bound.
module internal SaeFast.Optimization.WholeUnits

open System.Collections.Generic
open System.Threading

/// The most cells in a core's tableau, and the most changes in a core.
[<Literal>]
let private MostCells = 60_000

[<Literal>]
let private MostChanges = 800

/// One unit more or less in a stratum, which takes its sample to To.
[<Struct>]
type private Change = { Stratum: int; To: float; By: float }

/// The changes from the priced allocation, by their regret together with that of the ones before them in their stratum.
type private Changes(limits: Limits, priced: float array, centre: float array) =
    let queue, taken = PriorityQueue<Change, float>(), List<Change>()

    let offer (stratum: int) (from: float) (by: float) (before: float) =
        if Limits.allows limits stratum (from + by) then
            queue.Enqueue({ Stratum = stratum; To = from + by; By = by }, before + max 0.0 (Limits.regret limits priced stratum from by))

    do
        for h in 0 .. centre.Length - 1 do
            offer h centre[h] 1.0 0.0
            offer h centre[h] -1.0 0.0

    /// The least regret of an allocation that needs a change outside the core.
    member _.Outside: float =
        match queue.TryPeek() with
        | true, _, regret -> regret
        | _ -> infinity

    /// Grows the core to this many changes, short of those whose regret is over a limit. A stratum's changes come together.
    member this.Core(count: int, limit: float) : Change array =
        while taken.Count < count && this.Outside <= limit do
            let regret = this.Outside
            let change = queue.Dequeue()
            taken.Add change
            offer change.Stratum change.To change.By regret

        taken.ToArray() |> Array.sortBy (fun change -> float change.Stratum, change.To)

type private Search(limits: Limits, centre: float array, start: float array, effort: int64, cancellation: CancellationToken) =
    let allowance, offset = ref effort, Costs.total limits.Costs centre
    let room = Limits.used limits centre |> Array.map (fun used -> 1.0 + Tolerance.Rounding - used)
    let mutable best, cost = start, Costs.total limits.Costs start

    /// The highest cost that is a saving.
    let ceiling () = cost - Costs.leastSaving limits.Costs cost

    /// Takes a tableau's whole solution, if it does meet the limits.
    let accept (core: Change array) (tableau: Tableau) : bool =
        let n = Array.copy centre
        core |> Array.iteri (fun k change -> n[change.Stratum] <- n[change.Stratum] + change.By * round (tableau.Value k))
        let meets = Array.max (Limits.used limits n) <= 1.0 + Tolerance.Rounding

        if meets && Costs.total limits.Costs n < cost then
            best <- n
            cost <- Costs.total limits.Costs n

        meets

    /// To decide on one change is to bound its stratum's sample, which decides the changes on that side of it too.
    let decide (core: Change array) (tableau: Tableau) (chosen: int) (value: float) =
        let way = if (core[chosen].By > 0.0) = (value = 1.0) then -1 else 1
        let mutable k = chosen

        while k >= 0 && k < core.Length && core[k].Stratum = core[chosen].Stratum do
            if tableau.IsFree k then
                tableau.Fix(k, (if core[k].By = core[chosen].By then value else 1.0 - value))

            k <- k + way

    let rec branch (core: Change array) (spare: List<Tableau>) (depth: int) (tableau: Tableau) =
        cancellation.ThrowIfCancellationRequested()

        if tableau.Solve(ceiling () - offset, allowance) then
            tableau.FixByCost(ceiling () - offset)

            let struct (chosen, value) =
                match tableau.Fractional() with
                | struct (-1, _) when accept core tableau -> struct (-1, 0.0)
                | struct (-1, _) -> struct (Seq.init core.Length id |> Seq.tryFind tableau.IsFree |> Option.defaultValue -1, 0.0)
                | fractional -> fractional

            if chosen >= 0 then
                if spare.Count = depth then spare.Add(Tableau(limits.Count, core.Length))
                spare[depth].CopyFrom tableau
                decide core spare[depth] chosen value
                branch core spare (depth + 1) spare[depth]
                decide core tableau chosen (1.0 - value)
                branch core spare depth tableau

    member _.Best: float array = best
    member _.Cost: float = cost
    member _.Ceiling: float = ceiling ()

    /// Finds the best allocation that uses only these changes. False if the effort ran out first.
    member _.Exhaust(core: Change array) : bool =
        let rows, tableau = Array.init limits.Count (fun _ -> Array.zeroCreate core.Length), Tableau(limits.Count, core.Length)

        for k in 0 .. core.Length - 1 do
            let effect = -core[k].By / (core[k].To * (core[k].To - core[k].By))
            Array.iter2 (fun row load -> rows[row][k] <- load * effect) limits.Rows[core[k].Stratum] limits.Loads[core[k].Stratum]

        tableau.Load(core |> Array.map (fun change -> change.By * limits.Costs.Steps[change.Stratum]), rows, room)
        branch core (List()) 0 tableau
        allowance.Value > 0L

/// The best allocation found with this much effort, and a cost that none can be below.
let solve (limits: Limits) (prices: float array) (effort: int64) (cancellation: CancellationToken) : float array * float =
    let priced, centre = Array.init limits.Rows.Length (Limits.priced limits prices), Limits.cheapestAt limits prices true
    let bound = Limits.pricedCost limits prices centre - 4.0 * Tolerance.Rounding * Path.sum prices
    let search = Search(limits, centre, Greedy.solve limits priced centre cancellation, effort, cancellation)
    let changes, most = Changes(limits, priced, centre), min MostChanges (MostCells / (limits.Count + 1) - limits.Count)
    let mutable least, count = bound, 16 + 2 * limits.Count

    while least <= search.Ceiling && count <= most do
        if search.Exhaust(changes.Core(count, search.Ceiling - bound)) then
            least <- bound + changes.Outside
            count <- 3 * count / 2
        else
            count <- most + 1

    search.Best,
    (if least > search.Ceiling then search.Cost
     elif limits.Costs.AreWhole then ceil (least - 1e-6)
     else least)
