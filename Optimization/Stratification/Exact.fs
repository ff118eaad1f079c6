/// The best stratification, with a bound that proves it.
///
/// Give variance a price. A design's units plus its priced variance are then a sum over its strata, so dynamic programming finds the
/// least such cost, and that bounds every design. The programme runs on ranges of cuts first, where it gives lower bounds.
/// Ranges that cannot hold a better design are dropped and the rest are halved, until none is left or they are single cuts.
module internal SaeFast.Optimization.Exact

open SaeFast.Kernel

[<Literal>]
let private FirstCells = 400

/// The effort after which ranges are halved no further. Frames with few distinct values always get down to single cuts.
[<Literal>]
let private MostEffort = 3e9

[<Literal>]
let private FewCuts = 20_000

[<Literal>]
let private MostPrices = 40

[<Literal>]
let private MostParts = 24

[<Literal>]
let private MostSteps = 60_000_000L

/// What all parts of a search have spent on passes, and have left for enumeration.
type private Effort = { mutable Spent: float; Steps: int64 ref }

type private Search(problem: Problem, known: Design, effort: Effort, work: Work) =
    let pool = Pool(problem, known)
    let first = Cells.refine problem.Values (FirstCells + 8 * problem.Strata) (Cells.all problem)

    let mutable bound =
        if problem.Target.IsFewestUnits then
            Path.sum (Problem.split problem (Problem.tightest problem)).Lower
        else
            0.0

    let isProven () = bound >= pool.Value

    let pass (cells: CutCells) (price: float) (downward: bool) =
        CheapestStrata.Solve(problem.Values, cells, price, problem.TakeAll, downward, work)

    /// Adds the cheapest design on single cuts to the pool, and says whether the price should be set again.
    let learn (price: float) (singles: CutCells) (below: float array array) : bool =
        Cells.trace problem price singles below |> Option.exists (fun cuts -> pool.Add(cuts, price))

    let settlePrice (singles: CutCells) =
        let mutable prices = 0

        while prices < MostPrices && not (isProven ()) do
            let price = pool.Price
            prices <- if learn price singles (pass singles price false) then prices + 1 else MostPrices

    /// Tries ever higher ceilings, since a better design found under a low one lowers the last.
    let enumerate (price: float) (cells: CutCells) (tables: Cells.Tables) =
        let search, least = Enumeration.Search(problem, price, cells, tables, effort.Steps, work.Cancellation), Cells.least tables
        let mutable rise = max ((pool.Ceiling price - least) / 64.0) (4.0 * Tolerance.Proof * least)

        while rise > 0.0 && not (isProven ()) do
            let ceiling = min (least + rise) (pool.Ceiling price)

            match search.Within ceiling with
            | Enumeration.OutOfEffort -> rise <- 0.0
            | Enumeration.Finished found ->
                found |> Option.iter (fun cuts -> pool.Add(cuts, price) |> ignore)
                bound <- if ceiling >= pool.Ceiling price then pool.Value else max bound (pool.Bound(price, ceiling))
                rise <- 4.0 * rise

    /// Finer cells, unless they would take too long.
    let finer (cells: CutCells) : CutCells option =
        let cuts, count = Cells.cutCount cells, max FirstCells cells.Lows.Length

        [ (if cuts <= 4 * count then cuts else 5 * count / 2); 3 * count / 2 ]
        |> Seq.map (fun wanted -> Cells.refine problem.Values wanted cells)
        |> Seq.tryFind (fun finer -> cuts <= FewCuts || effort.Spent + Cells.effort finer <= MostEffort)

    /// Bounds the designs in the cells, and returns those to look at next.
    let round (cells: CutCells) (mayReprice: bool) : CutCells option =
        let price, areSingle, singles = pool.Price, Cells.areSingle cells, Cells.middles cells
        let passes = Array.create (if areSingle then 2 else 3) [||]
        work.Quiet.Run(passes.Length, fun k -> passes[k] <- pass (if k = 2 then singles else cells) price (k = 1))
        effort.Spent <- effort.Spent + Cells.effort cells
        let tables: Cells.Tables = { Below = passes[0]; Above = passes[1] }
        let learnt = learn price singles passes[if areSingle then 0 else 2]
        bound <- max bound (pool.Bound(price, Cells.least tables))

        match Cells.prune tables (pool.Ceiling price) cells with
        | None ->
            bound <- pool.Value
            None
        | Some left when not areSingle -> finer left
        | Some left when learnt && mayReprice -> Some left
        | Some _ ->
            enumerate price cells tables
            None

    /// Finds a good design and its price, among the middles of the first cells.
    member _.Survey() : Pool =
        let start = Problem.repair problem (Classical.cumulativeRoot problem (Classical.defaultClasses problem))
        pool.Add(start, pool.Price) |> ignore
        settlePrice (Cells.middles first)
        pool

    /// The better of a rival and this part's best design, and a bound on the part.
    member _.Prove(rival: Design) : Design * float =
        pool.Offer rival
        let mutable cells, rounds = Some first, 0

        while cells.IsSome && not (isProven ()) do
            cells <- round cells.Value (rounds < MostPrices)
            rounds <- rounds + 1
            work.Progress |> Option.ofObj |> Option.iter _.Report(min 0.99 (effort.Spent / MostEffort))

        pool.Best, min bound pool.Value

/// The best design found, and a bound on n or on the variance. The design is optimal if it reaches the bound.
let solve (problem: Problem) (work: Work) : Design * float =
    let effort = { Spent = 0.0; Steps = ref MostSteps }
    let mutable parts = [ problem ]
    let mutable best = Problem.allocate problem (Problem.split problem (Problem.tightest problem))
    let leaves = ResizeArray<Search>()

    let isFeasible (part: Problem) =
        match part.Target with
        | LeastVariance units -> Path.sum (Problem.split part (Problem.tightest part)).Lower <= units
        | FewestUnits _ -> true

    // Where one price cannot suit all sizes of the top stratum, each range of sizes gets its own.
    while not parts.IsEmpty do
        let part = parts.Head
        parts <- parts.Tail
        let search = Search(part, best, effort, work)
        let pool = search.Survey()
        best <- pool.Best

        match pool.Rift with
        | Some cut when problem.TakeAll && leaves.Count + parts.Length < MostParts ->
            parts <- List.filter isFeasible [ { part with TopLast = cut }; { part with TopFirst = cut + 1 } ] @ parts
        | _ -> leaves.Add search

    let mutable bound = infinity

    for search in leaves do
        let design, own = search.Prove best
        best <- design
        bound <- min bound own

    best, min bound (Problem.value problem best)
