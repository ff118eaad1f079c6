/// Runs the chosen method. What a frame cannot give is either refused, or replaced by the nearest design that it can.
module internal SaeFast.Optimization.Stratifier

open System
open SaeFast.Kernel

[<Literal>]
let MostStrata = 200

type private Found = { Problem: Problem; Design: Design; Bound: float option; Warnings: string list }

let private problemOf (values: SortedValues) (strata: int) (goal: Goal) (takeAll: bool) : Problem =
    let target =
        match goal.Aim with
        | GivenCv cv -> FewestUnits(min 1e40 (pown (cv * Problem.total values) 2) * (1.0 + Tolerance.Rounding))
        | GivenSize units -> LeastVariance units
        | GivenBudget _ -> raise (ArgumentException("A stratification takes a sample size or a CV, not a budget.", nameof goal))

    {
        Values = values
        Strata = strata
        TakeAll = takeAll
        Target = target
        TopFirst = 1
        TopLast = values.Count - 1
    }

let private leastUnits (problem: Problem) (cuts: int array) : float = Path.sum (Problem.split problem cuts).Lower

/// Refuses a given sample size that these cuts cannot keep to.
let private requireRoom (problem: Problem) (cuts: int array) (which: string) : unit =
    let least = leastUnits problem cuts
    let reason = if problem.TakeAll then "two units each, and the whole top stratum." else "two units each."

    match problem.Target with
    | LeastVariance units when units < least ->
        Guard.refuseFor ("A sample of {0} is too small. " + which + " need at least {1}: " + reason) units least
    | _ -> ()

/// A rule's strata may need more than the given number of units, and then get the least that they can.
let private find (options: StratifyOptions) (work: Work) (problem: Problem) : Found =
    let unproven design = { Problem = problem; Design = design; Bound = None; Warnings = [] }
    let allocate = Problem.split problem >> Problem.allocate problem

    let byRule (wanted: int array) =
        let cuts = Problem.repair problem (Array.copy wanted)
        let moved = Array.fold2 (fun count (a: int) b -> if a = b then count else count + 1) 0 wanted cuts
        let warning = Guard.format "The rule left strata with fewer than two units, so {0} of its boundaries had to be moved." [ moved ]
        { unproven (allocate cuts) with Warnings = if moved > 0 then [ warning ] else [] }

    match options.Method with
    | method when problem.Strata = 1 ->
        let design = allocate (Problem.tightest problem)

        { unproven design with
            Bound = if method = StratifyMethod.Exact then Some(Problem.value problem design) else None
        }
    | StratifyMethod.RandomSearch -> unproven (Heuristics.randomSearch problem options.Seed work)
    | StratifyMethod.Simplex -> unproven (Heuristics.simplex problem options.Seed work)
    | StratifyMethod.CumulativeRootFrequency ->
        byRule (Classical.cumulativeRoot problem (options.Classes.GetValueOrDefault(Classical.defaultClasses problem)))
    | StratifyMethod.Geometric when problem.Values.Value 0 < 0.0 -> Guard.refuse "Geometric boundaries need values of 0 or more."
    | StratifyMethod.Geometric -> byRule (Classical.geometric problem)
    | _ ->
        let design, bound = Exact.solve problem work
        { unproven design with Bound = Some bound }

/// The design that was asked for, or a refusal.
let solve (values: SortedValues) (strata: int) (goal: Goal) (options: StratifyOptions) (work: Work) : Stratification =
    let most, size = Problem.mostStrata values strata, values.Units(0, values.Count)

    if most = 0 then
        Guard.refuse "A frame of one unit cannot be stratified, since a stratum needs two."
    elif most < strata then
        let reason = Guard.format " The frame has {0} distinct values, and a stratum needs two units." [ values.Count ]
        Guard.refuseFor ("{0} strata are too many: the most is {1}." + reason) (float strata) (float most)

    let problem = problemOf values strata goal options.TakeAll

    match problem.Target with
    | LeastVariance units when units > size -> Guard.refuseFor "A sample of {0} is more than the frame's {1} units." units size
    | _ -> requireRoom problem (Problem.tightest problem) "The strata"

    let found = find options work problem
    requireRoom problem found.Design.Split.Cuts "This rule's strata"
    Stratification(problem, found.Design, found.Bound, found.Warnings)

/// The problem with a given sample size held to what its frame allows.
let private withinReach (problem: Problem) : Problem =
    match problem.Target with
    | FewestUnits _ -> problem
    | LeastVariance units ->
        let least, size = leastUnits problem (Problem.tightest problem), problem.Values.Units(0, problem.Values.Count)
        { problem with Target = LeastVariance(units |> max least |> min size) }

/// The design that was asked for if the frame can have it, and else the best with at most so many strata, with a warning.
let nearest (values: SortedValues) (strata: int) (goal: Goal) (options: StratifyOptions) (work: Work) : Stratification =
    let most, size = max 1 (Problem.mostStrata values strata), values.Units(0, values.Count)
    let attempt (count: int) = problemOf values count goal options.TakeAll |> withinReach |> find options work

    let wanted =
        match goal.Aim with
        | GivenSize units -> Some units
        | _ -> None

    // No frame could meet this, so the fault is the request's.
    if wanted |> Option.exists (fun units -> units < 2.0 * float strata) then
        Guard.refuseFor "A sample of {0} is too small. The strata need at least {1}: two units each." wanted.Value (2.0 * float strata)

    let first = attempt most

    let shortfall =
        match wanted with
        | Some units when units > size -> Some(Guard.format "It has fewer than {0} units" [ units ])
        | _ when most < strata || size < 2.0 -> Some "It has too few units or distinct values"
        | Some units when units < first.Design.Units -> Some(Guard.format "Its top stratum does not fit into a sample of {0}" [ units ])
        | _ -> None

    // Each stratum takes two units, so fewer strata can be better. Nothing is better than a census that was asked for.
    let best =
        if shortfall.IsNone || wanted |> Option.exists (fun units -> units >= size) then
            first
        else
            seq { most - 1 .. -1 .. 1 }
            |> Seq.map attempt
            |> Seq.fold (fun best rival -> if Problem.isBetter rival.Design best.Design then rival else best) first

    let outcome =
        let count, units = best.Problem.Strata, best.Design.Units
        let sample = if units = size then "a census" else Guard.format "a sample of {0} of its {1} units" [ units; size ]
        Guard.format ", so it gets {0}, in {1} {2}." [ sample; count; (if count = 1 then "stratum" else "strata") ]

    let warnings =
        [
            if shortfall.IsSome then shortfall.Value + outcome
            if Problem.total values = 0.0 then "Its total is zero, so it has no CV."
        ]

    Stratification(best.Problem, best.Design, best.Bound, warnings @ best.Warnings)
