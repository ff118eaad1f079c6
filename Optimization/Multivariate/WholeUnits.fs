/// The cheapest allocation in whole numbers under several limits.
/// At the limits' prices every allocation costs at least a bound plus the regrets of the unit changes that lead to it from the
/// cheapest priced one. So only sets of changes with little regret can beat a good allocation, and those are enumerated.
module internal SaeFast.Optimization.WholeUnits

open System.Threading

/// How many strata a local search exchanges units among.
[<Literal>]
let private CoreSize = 120

[<Literal>]
let private MostChanges = 2000

type private Search =
    { Limits: Limits
      Prices: float array
      /// Each stratum's loads at the prices.
      Priced: float array
      Cancellation: CancellationToken }

/// What a change from n adds to the cost plus priced variance.
let private regret (search: Search) (stratum: int) (n: float) (change: float) : float =
    change * (search.Limits.Costs.Steps[stratum] - search.Priced[stratum] / (n * (n + change)))

/// Meets each limit in turn, by raising its price until one more unit pays (Magazine and Oguz 1984).
let private repair (search: Search) (trial: Trial) : unit =
    let limits, raised = search.Limits, { search with Priced = Array.copy search.Priced }
    let members = Array.init limits.Count (fun _ -> ResizeArray<struct (int * float)>())

    limits.Rows |> Array.iteri (fun h rows -> rows |> Array.iteri (fun k row -> members[row].Add(struct (h, limits.Loads[h].[k]))))

    for row in 0 .. limits.Count - 1 do
        let mutable chosen = 0

        while trial.Excess[row] > 0.0 && chosen >= 0 do
            search.Cancellation.ThrowIfCancellationRequested()
            let mutable rise = infinity
            chosen <- -1

            for struct (h, load) in members[row] do
                let needed = regret raised h trial.Sizes[h] 1.0 / (-load * trial.Effect(h, 1.0))

                if trial.CanChange(h, 1.0) && (chosen < 0 || needed < rise) then
                    rise <- needed
                    chosen <- h

            if chosen >= 0 then
                trial.Change(chosen, 1.0)

                for struct (h, load) in members[row] do
                    raised.Priced[h] <- raised.Priced[h] + max 0.0 rise * load

/// The strata whose sample can change this way, those with the least regret first.
let private candidates (search: Search) (trial: Trial) (change: float) : int array =
    Array.init trial.Sizes.Length id
    |> Array.filter (fun h -> trial.CanChange(h, change))
    |> Array.sortBy (fun h -> regret search h trial.Sizes[h] change)

/// Drops every unit that no limit needs.
let private trim (search: Search) (trial: Trial) : unit =
    for h in candidates search trial -1.0 do
        while trial.CanChange(h, -1.0) && trial.Harm(h, -1.0) <= 0.0 do
            trial.Change(h, -1.0)

/// Makes the exchange of one unit for another, or the addition of one, that most lowers the excess and keeps to a cost.
let private exchange (search: Search) (trial: Trial) (givers: int array, takers: int array) (most: float) : bool =
    let mutable best = struct (-1e-13 * trial.Cost, -1, -1)

    for giver in Array.append [| -1 |] givers do
        if giver < 0 || trial.CanChange(giver, -1.0) then
            let loss = if giver < 0 then 0.0 else trial.Harm(giver, -1.0)
            if giver >= 0 then trial.Change(giver, -1.0)

            for taker in takers do
                if trial.Cost + search.Limits.Costs.Steps[taker] <= most && trial.CanChange(taker, 1.0) then
                    let struct (least, _, _) = best
                    let harm = loss + trial.Harm(taker, 1.0)
                    if harm < least then best <- struct (harm, giver, taker)

            if giver >= 0 then trial.Change(giver, 1.0)

    let struct (_, giver, taker) = best
    if giver >= 0 then trial.Change(giver, -1.0)
    if taker >= 0 then trial.Change(taker, 1.0)
    taker >= 0

/// Takes a unit away and tries to mend the limits by exchanges, for as long as that saves anything.
let private squeeze (search: Search) (start: float array) (bound: float) (effort: int64) : float array =
    let costs = search.Limits.Costs
    let mutable best, left, improved = start, effort, true

    while improved && left > 0L do
        let here = Trial(search.Limits, search.Prices, best)
        let most = here.Cost - Costs.leastSaving costs here.Cost
        let core change = candidates search here change |> Array.truncate CoreSize
        let givers, takers = core -1.0, core 1.0
        improved <- false

        for giver in givers do
            if not improved && most >= bound && left > 0L then
                search.Cancellation.ThrowIfCancellationRequested()
                let trial = Trial(search.Limits, search.Prices, best)
                trial.Change(giver, -1.0)
                left <- left - int64 (20 * best.Length + givers.Length * takers.Length)

                while not trial.IsFeasible && left > 0L && exchange search trial (givers, takers) most do
                    left <- left - int64 (givers.Length * takers.Length)

                if trial.IsFeasible then
                    trim search trial
                    best <- trial.Sizes
                    improved <- true

    best

[<Struct>]
type private Change = { Regret: float; Stratum: int; From: float; By: float }

/// The unit changes from the priced allocation whose regret, with that of the ones before them in their stratum, is within a limit.
let private changesWithin (search: Search) (centre: float array) (limit: float) : Change array =
    let changes, limits = ResizeArray<Change>(), search.Limits

    for h in 0 .. centre.Length - 1 do
        for by in [| -1.0; 1.0 |] do
            let mutable n, total = centre[h], 0.0

            while n + by >= max 1.0 limits.Lower[h] && n + by <= limits.Upper[h] && total <= limit && changes.Count <= MostChanges do
                let own = max 0.0 (regret search h n by)
                total <- total + own
                if total <= limit then changes.Add { Regret = own; Stratum = h; From = n; By = by }
                n <- n + by

    changes |> Seq.sortBy _.Regret |> Array.ofSeq

/// Tries all sets of changes up to ever larger regrets. Returns the best allocation, and a cost that none can be below.
let private enumerate (search: Search) (centre: float array) (bound: float) (start: float array) (effort: int64) : float array * float =
    let limits = search.Limits
    let best, cost, left = ref start, ref (Costs.total limits.Costs start), ref effort

    let gap () =
        cost.Value - Costs.leastSaving limits.Costs cost.Value - bound

    let rec visit (trial: Trial) (changes: Change array) (first: int) (spent: float) (limit: float) =
        if trial.IsFeasible && trial.Cost < cost.Value * (1.0 - Tolerance.Rounding) then
            if Limits.used limits trial.Sizes |> Array.forall (fun used -> used <= 1.0 + Tolerance.Rounding) then
                best.Value <- Array.copy trial.Sizes
                cost.Value <- Costs.total limits.Costs trial.Sizes

        let mutable k = first

        while k < changes.Length && spent + changes[k].Regret <= min limit (gap ()) && left.Value > 0L do
            let change = changes[k]
            left.Value <- left.Value - 1L
            k <- k + 1

            if trial.Sizes[change.Stratum] = change.From then
                trial.Change(change.Stratum, change.By)
                visit trial changes k (spent + change.Regret) limit
                trial.Change(change.Stratum, -change.By)

    let mutable covered, limit = 0.0, gap () / 256.0

    while covered < gap () && left.Value > 0L do
        search.Cancellation.ThrowIfCancellationRequested()
        let changes = changesWithin search centre limit
        if changes.Length > MostChanges then left.Value <- 0L
        visit (Trial(limits, search.Prices, centre)) changes 0 0.0 limit
        if left.Value > 0L then covered <- limit
        limit <- min (gap ()) (1.5 * limit)

    let least = if limits.Costs.AreWhole then ceil (bound + covered - 1e-6) else bound + covered
    best.Value, (if covered >= gap () then cost.Value else least)

/// The best allocation found with this much effort, and a cost that none can be below.
let solve (limits: Limits) (prices: float array) (effort: int64) (cancellation: CancellationToken) : float array * float =
    let search =
        { Limits = limits
          Prices = prices
          Priced = Array.init limits.Rows.Length (Limits.priced limits prices)
          Cancellation = cancellation }

    let centre = Limits.cheapestAt limits prices true
    let bound = Limits.pricedCost limits prices centre - 4.0 * Tolerance.Rounding * Path.sum prices
    let trial = Trial(limits, prices, centre)
    repair search trial
    trim search trial
    enumerate search centre bound (squeeze search trial.Sizes bound (effort / 4L)) effort
