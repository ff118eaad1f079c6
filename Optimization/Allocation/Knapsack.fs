/// The best allocation under one limit when units differ in cost. That is a knapsack problem whose items are single units.
/// It is solved outward from the greedy allocation, by Pisinger's (1997) dynamic programming over a growing core of items.
module internal SaeFast.Optimization.Knapsack

open System.Collections.Generic
open System.Threading

type Problem =
    {
        /// The last allocation on the path that is within the limit.
        Start: float array
        Lower: float array
        Upper: float array
        /// The change in a stratum's n that uses up room: 1 under a budget, and −1 under a limit on the variance.
        Direction: float
        /// The room that the unit between n and n + 1 of a stratum uses, and its profit.
        Unit: int -> float -> struct (float * float)
        /// What the start leaves of the limit.
        Room: float
        /// The least gain in profit that counts.
        LeastGain: float
    }

/// A change of one stratum's n, by 1 in the problem's direction (Sign = 1) or against it.
type private Item = { Stratum: int; From: float; Sign: float; Weight: float; Profit: float }

[<Struct>]
type private State = { Excess: float; Gain: float; Taken: Item list }

[<Literal>]
let private MostVisits = 40_000_000L

[<Literal>]
let private MostStates = 1_000_000

/// The items on one side of the start, those whose profit for their weight is nearest to the start's first.
type private Side(problem: Problem, sign: float) =
    let queue = PriorityQueue<Item, float>()

    let offer (stratum: int) (from: float) =
        let next = from + sign * problem.Direction

        if next >= problem.Lower[stratum] && next <= problem.Upper[stratum] then
            let struct (weight, profit) = problem.Unit stratum (min from next)

            if weight > 0.0 && profit > 0.0 then
                queue.Enqueue({ Stratum = stratum; From = from; Sign = sign; Weight = weight; Profit = profit }, -sign * profit / weight)

    do Array.iteri offer problem.Start

    member _.IsEmpty: bool = queue.Count = 0

    /// The next item's profit for its weight.
    member _.Rate: float =
        if queue.Count > 0 then queue.Peek().Profit / queue.Peek().Weight
        elif sign > 0.0 then 0.0
        else infinity

    /// Takes the next item, if it is worth trying. If it is not, nor are its stratum's further ones.
    member _.Take(worth: Item -> bool) : Item option =
        let item = queue.Dequeue()

        if worth item then
            offer item.Stratum (item.From + sign * problem.Direction)
            Some item
        else
            None

/// The states with and without an item, by rising excess, less those that use more room than another for no more gain.
let private merge (states: List<State>) (item: Item) (keep: State -> bool) (merged: List<State>) : unit =
    let weight, profit = item.Sign * item.Weight, item.Sign * item.Profit
    let mutable without, within, highest = 0, 0, -infinity
    merged.Clear()

    while without < states.Count || within < states.Count do
        let takes = without = states.Count || (within < states.Count && states[within].Excess + weight < states[without].Excess)

        let old = states[if takes then within else without]

        let state = if takes then { old with Excess = old.Excess + weight; Gain = old.Gain + profit } else old

        if takes then within <- within + 1 else without <- without + 1

        if state.Gain > highest then
            highest <- state.Gain

            if keep state then merged.Add(if takes then { state with Taken = item :: state.Taken } else state)

/// The best allocation found, and the most profit that another could add to it. That is 0 if the search was finished.
let solve (problem: Problem) (cancellation: CancellationToken) : float array * float =
    let forward, backward = Side(problem, 1.0), Side(problem, -1.0)
    let rate = forward.Rate
    let mutable best = { Excess = -problem.Room; Gain = 0.0; Taken = [] }
    let mutable states, spare = List [ best ], List<State>()
    let mutable visits, turn = 0L, true

    // What a state could gain if the remaining items could be split.
    let hope (adding: float) (removing: float) (state: State) =
        state.Gain - state.Excess * (if state.Excess > 0.0 then removing else adding)

    while states.Count > 0 && not (forward.IsEmpty && backward.IsEmpty) && visits < MostVisits && states.Count < MostStates do
        cancellation.ThrowIfCancellationRequested()
        let side = if backward.IsEmpty || (turn && not forward.IsEmpty) then forward else backward
        let needed, gain = best.Gain + problem.LeastGain, best.Gain
        turn <- not turn

        match side.Take(fun item -> rate * problem.Room - abs (item.Profit - rate * item.Weight) >= needed) with
        | None -> ()
        | Some item ->
            let adding, removing = forward.Rate, backward.Rate
            let keep state = hope adding removing state >= needed || (state.Excess <= 0.0 && state.Gain > gain)
            merge states item keep spare
            let merged = spare
            spare <- states
            states <- merged
            visits <- visits + int64 merged.Count

            for state in merged do
                if state.Excess <= 0.0 && state.Gain > best.Gain then best <- state

    let n = Array.copy problem.Start

    for item in best.Taken do
        n[item.Stratum] <- n[item.Stratum] + item.Sign * problem.Direction

    let missed = Seq.fold (fun most state -> max most (hope forward.Rate backward.Rate state)) 0.0 states - best.Gain
    n, (if missed < problem.LeastGain then 0.0 else missed)
