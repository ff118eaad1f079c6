namespace SaeFast.Optimization

open SaeFast.Kernel

type internal Target =
    /// The fewest units whose variance is at most this.
    | FewestUnits of variance: float
    /// The least variance with this many units.
    | LeastVariance of units: float

/// A frame to cut into strata. Cuts are indices into its distinct values, and a set of them runs from 0 to their number.
type internal Problem =
    {
        Values: SortedValues
        Strata: int
        TakeAll: bool
        Target: Target
        /// The range of cuts in which the top stratum may begin. At least one of them leaves every stratum two units.
        TopFirst: int
        TopLast: int
    }

/// The strata between a set of cuts: N, N²S² and the least n of each.
type internal Split = { Cuts: int array; Sizes: float array; Spreads: float array; Lower: float array }

/// A split with its best allocation in whole numbers.
type internal Design = { Split: Split; Sample: float array; Units: float; Variance: float }

module internal Problem =
    /// The magnitude of the frame's total. It is 0 if the values cancel.
    let total (values: SortedValues) : float =
        let zero, sum = values.CutAt 0.0, values.Sum(0, values.Count)
        let magnitude = values.Sum(zero, values.Count) - values.Sum(0, zero)
        if Guard.isZero sum magnitude then 0.0 else abs sum

    /// The first cut that leaves two units above this one, or the top.
    let private next (values: SortedValues) (cut: int) : int =
        min values.Count (if cut < values.Count && values.Units(cut, cut + 1) >= 2.0 then cut + 1 else cut + 2)

    let private previous (values: SortedValues) (cut: int) : int = if values.Units(cut - 1, cut) >= 2.0 then cut - 1 else cut - 2

    /// The most strata of two units or more that ties allow, counted up to a limit.
    let mostStrata (values: SortedValues) (limit: int) : int =
        let mutable count, cut = 0, 0

        while count < limit && values.Units(cut, values.Count) >= 2.0 do
            cut <- next values cut
            count <- count + 1

        count

    /// Moves cuts, in place, just far enough for every stratum to have two units.
    let repair (problem: Problem) (cuts: int array) : int array =
        cuts[0] <- 0
        cuts[problem.Strata] <- problem.Values.Count

        for h in 1 .. problem.Strata - 1 do
            cuts[h] <- max cuts[h] (next problem.Values cuts[h - 1])

        if problem.Strata > 1 then
            cuts[problem.Strata - 1] <- max problem.TopFirst (min problem.TopLast cuts[problem.Strata - 1])

        for h in problem.Strata - 1 .. -1 .. 1 do
            cuts[h] <- min cuts[h] (previous problem.Values cuts[h + 1])

        cuts

    /// The cuts with the smallest top stratum, which need the fewest units of all.
    let tightest (problem: Problem) : int array = repair problem (Array.create (problem.Strata + 1) problem.Values.Count)

    let isTakenWhole (problem: Problem) (stratum: int) : bool = problem.TakeAll && stratum = problem.Strata - 1

    let split (problem: Problem) (cuts: int array) : Split =
        let sizes = Array.init problem.Strata (fun h -> problem.Values.Units(cuts[h], cuts[h + 1]))

        {
            Cuts = cuts
            Sizes = sizes
            Spreads = Array.init problem.Strata (fun h -> problem.Values.Spread(cuts[h], cuts[h + 1]))
            Lower = sizes |> Array.mapi (fun h size -> if isTakenWhole problem h then size else min 2.0 size)
        }

    /// What a stratum costs at a price of variance. It is infinite if the stratum has fewer than two units.
    let cost (problem: Problem) (price: float) (stratum: int) (from: int) (upTo: int) : float =
        StratumCost.Between(problem.Values, from, from, upTo, upTo, price, isTakenWhole problem stratum)

    /// The best allocation. If the split needs more than the given number of units, it is the smallest one.
    let allocate (problem: Problem) (split: Split) : Design =
        let variance = Path.variance split.Spreads split.Sizes

        let path = { Weights = Array.map sqrt split.Spreads; Shift = 0.0; Lower = split.Lower; Upper = split.Sizes }

        let sample =
            match problem.Target with
            | FewestUnits limit -> snd (Path.whole path (fun n -> variance n <= limit))
            | LeastVariance units -> Path.ofSize path true units

        { Split = split; Sample = sample; Units = Path.sum sample; Variance = variance sample }

    /// A design's n or its variance, whichever is to be least.
    let value (problem: Problem) (design: Design) : float = if problem.Target.IsFewestUnits then design.Units else design.Variance

    /// Fewer units come first under both targets, since a design has more than a given number only if it is infeasible.
    let isBetter (design: Design) (rival: Design) : bool =
        design.Units < rival.Units || (design.Units = rival.Units && design.Variance < rival.Variance)
