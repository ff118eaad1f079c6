/// The ranges of cuts in which the boundaries of a better design may still lie.
module internal SaeFast.Optimization.Cells

open System.Collections.Generic
open SaeFast.Kernel

/// For each boundary and cell, the least priced cost of the strata below it and of those above it.
type Tables = { Below: float array array; Above: float array array }

let all (problem: Problem) : CutCells =
    let lows, highs =
        if problem.TopFirst > 1 then
            [| 1; problem.TopFirst |], [| problem.TopFirst - 1; problem.TopLast |]
        else
            [| 1 |], [| problem.TopLast |]

    let first = Array.init (problem.Strata - 1) (fun boundary -> if boundary = problem.Strata - 2 then lows.Length - 1 else 0)
    CutCells(lows, highs, first, Array.create first.Length (lows.Length - 1))

let cutCount (cells: CutCells) : int = Array.fold2 (fun count low high -> count + high - low + 1) 0 cells.Lows cells.Highs

let areSingle (cells: CutCells) : bool = cutCount cells = cells.Lows.Length

/// Each cell's middle cut alone.
let middles (cells: CutCells) : CutCells =
    let cuts = Array.map2 (fun low high -> low + (high - low) / 2) cells.Lows cells.Highs
    CutCells(cuts, cuts, cells.First, cells.Last)

/// Halves cells until there are this many. A bound loses a cell's units, which matters as their number times their range.
let refine (values: SortedValues) (count: int) (cells: CutCells) : CutCells =
    let queue, lows = PriorityQueue<struct (int * int), float>(), List cells.Lows

    let offer (low: int) (high: int) =
        if low < high then
            queue.Enqueue(struct (low, high), values.Units(low, high) * (values.Scaled(low - 1) - values.Scaled high))

    Array.iter2 offer cells.Lows cells.Highs
    let highs = List cells.Highs

    while lows.Count < count && queue.Count > 0 do
        let struct (low, high) = queue.Dequeue()
        let middle = low + (high - low) / 2
        highs.Add middle
        lows.Add(middle + 1)
        offer low middle
        offer (middle + 1) high

    lows.Sort()
    highs.Sort()
    let first = cells.First |> Array.map (fun cell -> lows.BinarySearch cells.Lows[cell])
    CutCells(lows.ToArray(), highs.ToArray(), first, cells.Last |> Array.map (fun cell -> highs.BinarySearch cells.Highs[cell]))

/// About how many stratum costs a pass computes. Adding one to a table counts as an eighth.
let effort (cells: CutCells) : float =
    let mutable pairs, shared = 0.0, 0.0

    for j in 0 .. cells.Lows.Length - 1 do
        let mutable from = j

        for b in 1 .. cells.First.Length - 1 do
            if cells.First[b] <= j && j <= cells.Last[b] then
                from <- min from cells.First[b - 1]
                pairs <- pairs + float (max 0 (min j cells.Last[b - 1] - cells.First[b - 1]))

        shared <- shared + float (j - from)

    shared + pairs / 8.0

/// The least priced cost of any design with its boundaries in the cells.
let least (tables: Tables) : float =
    Array.fold2 (fun least below above -> min least (below + above)) infinity tables.Below[0] tables.Above[0]

/// The cells through which a boundary can pass at no more than this priced cost.
let within (tables: Tables) (ceiling: float) (boundary: int) : int array =
    let below, above, found = tables.Below[boundary], tables.Above[boundary], List<int>()

    for cell in 0 .. below.Length - 1 do
        if below[cell] + above[cell] <= ceiling then found.Add cell

    found.ToArray()

/// Drops the cells that no design within this priced cost uses. There are none left if there is no such design.
let prune (tables: Tables) (ceiling: float) (cells: CutCells) : CutCells option =
    let used = Array.init cells.First.Length (within tables ceiling)

    if Array.exists Array.isEmpty used then
        None
    else
        let isKept = Array.create cells.Lows.Length false
        used |> Array.iter (Array.iter (fun cell -> isKept[cell] <- true))
        let kept = Array.init isKept.Length id |> Array.filter (Array.get isKept)
        let place (cell: int) = System.Array.BinarySearch(kept, cell)
        let part (cuts: int array) = kept |> Array.map (Array.get cuts)
        Some(CutCells(part cells.Lows, part cells.Highs, used |> Array.map (Array.head >> place), used |> Array.map (Array.last >> place)))

/// The cheapest cuts among single ones, traced down from the top through the costs of the strata below each boundary.
let trace (problem: Problem) (price: float) (cells: CutCells) (below: float array array) : int array option =
    let cuts = Array.create (problem.Strata + 1) 0
    let mutable exists = true
    cuts[problem.Strata] <- problem.Values.Count

    for h in problem.Strata - 1 .. -1 .. 1 do
        let mutable least = infinity

        for cell in cells.First[h - 1] .. cells.Last[h - 1] do
            let cost = below[h - 1][cell] + Problem.cost problem price h cells.Lows[cell] cuts[h + 1]

            if cost < least then
                least <- cost
                cuts[h] <- cells.Lows[cell]

        exists <- exists && least < infinity

    if exists then Some cuts else None
