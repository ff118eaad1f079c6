/// Allocations that minimise Σ weight²/(n + shift) for a given size, budget or precision.
module internal SaeFast.Optimization.Sharing

open System.Threading

type Objective =
    {
        Weights: float array
        Shift: float
        /// Whether dear strata give way to cheap ones. A rule of fixed shares only grows until the goal is met.
        WeighsCosts: bool
    }

/// The strata, with the least samples in real and in whole numbers that an earlier step may have raised.
type Setting = { Strata: Strata; RealLower: float array; WholeLower: float array; Cancellation: CancellationToken }

/// A stratum whose term would be infinite without a sample gets a whole unit, even if the minimum is 0.
let setting (strata: Strata) (objective: Objective) (cancellation: CancellationToken) : Setting =
    let least h lower = if objective.Shift = 0.0 && objective.Weights[h] > 0.0 then max lower (min 1.0 strata.Upper[h]) else lower

    {
        Strata = strata
        RealLower = strata.Lower
        WholeLower = Array.mapi least strata.Lower
        Cancellation = cancellation
    }

let private paths (setting: Setting) (objective: Objective) (priced: bool) : Path * Path =
    let weights =
        if priced && objective.WeighsCosts then
            Array.map2 (fun weight cost -> weight / sqrt cost) objective.Weights setting.Strata.Costs.Steps
        else
            objective.Weights

    let real: Path = { Weights = weights; Shift = objective.Shift; Lower = setting.RealLower; Upper = setting.Strata.Upper }

    real, { real with Lower = setting.WholeLower }

/// What the objective loses when a stratum's sample goes from n to n + 1.
let private gain (objective: Objective) (stratum: int) (n: float) : float =
    pown objective.Weights[stratum] 2 / ((n + objective.Shift) * (n + objective.Shift + 1.0))

let ofSize (setting: Setting) (objective: Objective) (units: float) : Shares =
    let real, whole = paths setting objective false

    if units < Path.sum whole.Lower then
        Guard.refuseFor "A sample of {0} is below the strata's minimums, which add up to {1}." units (Path.sum whole.Lower)
    elif units > Path.sum whole.Upper then
        Guard.refuseFor "A sample of {0} is more than the strata can give, which is {1}." units (Path.sum whole.Upper)

    { Real = Path.ofSize real false units; Whole = Path.ofSize whole true units; Gap = 0.0 }

let ofBudget (setting: Setting) (objective: Objective) (budget: float) : Shares =
    let costs = setting.Strata.Costs
    let real, whole = paths setting objective true
    let steps = Costs.afford costs budget

    if steps < Costs.total costs whole.Lower then
        let least = Guard.roundUp 12 (costs.Step * Costs.total costs whole.Lower)
        Guard.refuseFor "A budget of {0} is below the cost of the strata's minimums, which is {1}." budget least

    let start =
        match Path.whole whole (fun n -> Costs.total costs n > steps) with
        | _, last when Costs.total costs last <= steps -> last
        | before, _ -> before

    let value =
        Array.fold2
            (fun sum weight n -> if weight > 0.0 then sum + weight * weight / (n + objective.Shift) else sum)
            0.0
            objective.Weights
            start

    let best, missed =
        if objective.WeighsCosts then
            Knapsack.solve
                {
                    Start = start
                    Lower = whole.Lower
                    Upper = whole.Upper
                    Direction = 1.0
                    Unit = fun h n -> struct (costs.Steps[h], gain objective h n)
                    Room = steps - Costs.total costs start
                    LeastGain = Tolerance.Rounding * value
                }
                setting.Cancellation
        else
            start, 0.0

    {
        Real = Path.real real (fun n -> Costs.total costs n >= budget / costs.Step)
        Whole = best
        Gap = if missed > 0.0 then missed / value else 0.0
    }

/// The first allocations on the objective's path whose total has at most this variance.
let ofVariance (setting: Setting) (objective: Objective) (spreads: float array) (limit: float) : Shares =
    let real, whole = paths setting objective true
    let variance = Path.variance spreads setting.Strata.Sizes

    {
        Real = Path.real real (fun n -> variance n <= limit)
        Whole = snd (Path.whole whole (fun n -> variance n <= limit * (1.0 + Tolerance.Rounding)))
        Gap = 0.0
    }

/// The cheapest allocation whose total has at most this variance. The objective is that variance.
let cheapest (setting: Setting) (objective: Objective) (spreads: float array) (limit: float) : Shares =
    let strata, shares = setting.Strata, ofVariance setting objective spreads limit
    let cost = Costs.total strata.Costs shares.Whole

    let best, missed =
        Knapsack.solve
            {
                Start = shares.Whole
                Lower = setting.WholeLower
                Upper = strata.Upper
                Direction = -1.0
                Unit = fun h n -> struct (gain objective h n, strata.Costs.Steps[h])
                Room = max 0.0 (limit * (1.0 + Tolerance.Rounding) - Path.variance spreads strata.Sizes shares.Whole)
                LeastGain = Costs.leastSaving strata.Costs cost
            }
            setting.Cancellation

    { shares with Whole = best; Gap = if missed > 0.0 then missed / Costs.total strata.Costs best else 0.0 }

/// The variance that a CV allows the total of some strata, if it can be reached. The place is how a message names them.
let limitOf (strata: Strata) (variable: StratumVariable) (members: int array) (place: string) (cv: float) : float =
    let total =
        match variable.Means with
        | Some means -> strata.Total(means, members)
        | None -> raise (System.ArgumentException("A CV needs the variable's means.", nameof variable))

    let least = strata.Variance(variable, strata.Upper, members)

    if total = 0.0 then
        Guard.refuse ("The total" + place + " is zero, so it has no CV.")
    elif least > pown (cv * total) 2 * (1.0 + Tolerance.Rounding) then
        let subject = "A CV of {0}" + place.Replace("{", "{{").Replace("}", "}}")
        Guard.refuseFor (subject + " cannot be reached. The largest sample allowed gives {1}.") cv (Guard.roundUp 4 (sqrt least / total))

    pown (cv * total) 2
