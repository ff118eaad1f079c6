namespace SaeFast.Optimization

open SaeFast.Kernel

/// The splits met so far: the best design among them, and the price of variance at which they give the highest bound.
/// The design that it starts with may have its top stratum outside the problem's range.
type internal Pool(problem: Problem, known: Design) =
    let splits = ResizeArray<Split>()
    let mutable best = known

    /// The units and the variance of a split's cheapest allocation at a price.
    let priced (price: float) (split: Split) : struct (float * float) =
        let mutable units, variance = 0.0, 0.0

        for h in 0 .. problem.Strata - 1 do
            let n = max split.Lower[h] (StratumCost.SampleSize(split.Sizes[h], price * split.Spreads[h]))
            units <- units + n
            variance <- variance + split.Spreads[h] * StratumCost.Factor(split.Sizes[h], n)

        struct (units, variance)

    let costOf (price: float) (struct (units: float, variance: float)) = units + price * variance

    let cheapestSplit (price: float) : Split = splits |> Seq.minBy (priced price >> costOf price)

    let cheapest (price: float) : struct (float * float) = priced price (cheapestSplit price)

    /// The price at which the cheapest design begins to pass a test of its units and its variance.
    let threshold (test: float -> float -> bool) : float =
        let passes price =
            let struct (units, variance) = cheapest price
            test units variance

        snd (Path.bisectReal 1e-40 1e250 passes)

    /// Moves one cut at a time, in ever shorter steps, while the priced cost falls.
    let polish (price: float) (start: int array) : int array =
        let cuts = Array.copy start

        let around (h: int) (cut: int) =
            let isOutside = h = problem.Strata - 1 && (cut < problem.TopFirst || cut > problem.TopLast)

            if isOutside || cut <= cuts[h - 1] || cut >= cuts[h + 1] then
                infinity
            else
                Problem.cost problem price (h - 1) cuts[h - 1] cut + Problem.cost problem price h cut cuts[h + 1]

        let mutable step, sweeps = max 1 (problem.Values.Count / (4 * problem.Strata)), 0

        while step > 0 do
            let mutable moved = false

            for h in 1 .. problem.Strata - 1 do
                let here, down, up = around h cuts[h], around h (cuts[h] - step), around h (cuts[h] + step)

                if min down up < here then
                    cuts[h] <- cuts[h] + (if down < up then -step else step)
                    moved <- true

            sweeps <- if moved && sweeps < 50 then sweeps + 1 else 0
            if sweeps = 0 then step <- step / 2

        cuts

    let offer (design: Design) = if Problem.isBetter design best then best <- design

    let add (cuts: int array) =
        if not (splits.Exists(fun split -> System.Linq.Enumerable.SequenceEqual(split.Cuts, cuts))) then
            let design = Problem.allocate problem (Problem.split problem cuts)
            splits.Add design.Split
            offer design

    do add (Problem.tightest problem)

    member _.Best: Design = best
    member _.Offer(design: Design) : unit = offer design

    member _.Price: float =
        match problem.Target with
        | FewestUnits limit -> threshold (fun _ variance -> variance <= limit)
        | LeastVariance wanted ->
            // A whole range of prices may give the wanted number of units. Its middle is least likely to favour another split.
            let highest = threshold (fun units _ -> units > wanted)
            sqrt highest * sqrt (max (highest / 4.0) (threshold (fun units _ -> units >= wanted)))

    /// Adds a set of cuts and its polished form. Returns whether either is cheaper at the price than all before.
    member _.Add(cuts: int array, price: float) : bool =
        let before = costOf price (cheapest price)
        add cuts
        add (polish price cuts)
        costOf price (cheapest price) < before * (1.0 - Tolerance.Rounding)

    /// The priced cost that a design cannot exceed if it is better than the best.
    member _.Ceiling(price: float) : float =
        let cost =
            match problem.Target with
            | FewestUnits limit -> best.Units - 1.0 + price * limit
            | LeastVariance units -> units + price * best.Variance

        cost * (1.0 + Tolerance.Proof)

    /// A cut between two top strata that are equally cheap at the price, if the bound falls short by two units or more.
    /// The size of a stratum that is taken whole can jump there, and no one price suits both sides.
    member this.Rift: int option =
        let price = this.Price
        let top (factor: float) = (cheapestSplit (factor * price)).Cuts[problem.Strata - 1]
        let one, other = top 0.999, top 1.001

        if one <> other && this.Ceiling price - costOf price (cheapest price) >= 2.0 then
            Some((one + other - 1) / 2)
        else
            None

    /// The bound on n or on the variance, given that no better design has a priced cost below this.
    member _.Bound(price: float, cost: float) : float =
        let safe = cost * (1.0 - Tolerance.Proof)

        match problem.Target with
        | FewestUnits limit -> min best.Units (ceil (safe - price * limit))
        | LeastVariance units -> min best.Variance ((safe - units) / price)

    /// The best design's n or variance.
    member _.Value: float = Problem.value problem best
