/// Closes the gap that a price leaves: dynamic programming over the cut and the number of units so far, for the least variance.
/// Only partial designs that can still end within a ceiling on the priced cost are kept, so there are few.
module internal SaeFast.Optimization.Enumeration

open System.Collections.Generic
open System.Threading
open SaeFast.Kernel

/// The strata below a cut. The cuts are listed from the top down.
[<Struct>]
type private Partial = { Units: float; Variance: float; Cuts: int list }

type Outcome =
    /// Every design within the ceiling was tried. These are the cuts of the best, if any meets the target.
    | Finished of cuts: int array option
    | OutOfEffort

/// Its steps are counted off what is left of an allowance.
type Search(problem: Problem, price: float, cells: CutCells, tables: Cells.Tables, left: int64 ref, cancellation: CancellationToken) =
    let costOf (partial: Partial) = partial.Units + price * partial.Variance

    /// Adds the stratum between two cuts to each partial design, with every sample size that keeps within a priced cost.
    let extend (stratum: int, from: int, upTo: int) (allowed: float) (partials: Partial array) (found: Dictionary<float, Partial>) =
        let size, spread = problem.Values.Units(from, upTo), problem.Values.Spread(from, upTo)
        let least = if Problem.isTakenWhole problem stratum then size else 2.0
        let centre = max least (StratumCost.SampleSize(size, price * spread))

        let offer (partial: Partial) (n: float) =
            let longer = { partial with Units = partial.Units + n; Variance = partial.Variance + spread * StratumCost.Factor(size, n) }
            let fits = n >= least && n <= size && costOf longer <= allowed
            left.Value <- left.Value - 1L

            if fits then
                match found.TryGetValue longer.Units with
                | true, known when known.Variance <= longer.Variance -> ()
                | _ -> found[longer.Units] <- { longer with Cuts = upTo :: partial.Cuts }

            fits

        let mutable k = 0

        while k < partials.Length && left.Value > 0L && offer partials[k] centre do
            let mutable up, down = centre + 1.0, centre - 1.0

            while offer partials[k] up do
                up <- up + 1.0

            while offer partials[k] down do
                down <- down - 1.0

            k <- k + 1

    /// The partial designs that end at a cut, cheapest first.
    let reach (stratum: int) (sources: (int * Partial array) array) (upTo: int) (allowed: float) : Partial array =
        cancellation.ThrowIfCancellationRequested()
        let found = Dictionary<float, Partial>()

        if left.Value > 0L then
            left.Value <- left.Value - int64 sources.Length

            for from, partials in sources do
                if costOf partials[0] + Problem.cost problem price stratum from upTo <= allowed then
                    extend (stratum, from, upTo) allowed partials found

        found.Values |> Seq.toArray |> Array.sortBy costOf

    let choose (designs: Partial array) : Partial option =
        match problem.Target with
        | FewestUnits limit -> designs |> Array.filter (fun design -> design.Variance <= limit) |> Array.sortBy _.Units
        | LeastVariance units -> designs |> Array.filter (fun design -> design.Units <= units) |> Array.sortBy _.Variance
        |> Array.tryHead

    member _.Within(ceiling: float) : Outcome =
        let step (sources: (int * Partial array) array) (boundary: int) =
            Cells.within tables ceiling boundary
            |> Array.map (fun cell -> cells.Lows[cell], reach boundary sources cells.Lows[cell] (ceiling - tables.Above[boundary][cell]))
            |> Array.filter (fun (_, partials) -> partials.Length > 0)

        let below = Seq.fold step [| 0, [| { Units = 0.0; Variance = 0.0; Cuts = [ 0 ] } |] |] (seq { 0 .. problem.Strata - 2 })
        let designs = reach (problem.Strata - 1) below problem.Values.Count ceiling

        if left.Value > 0L then
            Finished(choose designs |> Option.map (fun design -> design.Cuts |> List.rev |> List.toArray))
        else
            OutOfEffort
