namespace SaeFast.Optimization

open System
open System.Collections.Generic
open System.Runtime.InteropServices
open System.Threading
open SaeFast.Kernel

/// <summary>How the boundaries between strata are found.</summary>
type StratifyMethod =
    /// <summary>Dynamic programming, with a bound that proves the design optimal.</summary>
    | Exact = 0
    /// <summary>Kozak's random search, from 50 starts.</summary>
    | RandomSearch = 1
    /// <summary>Nelder and Mead's simplex, from 10 starts.</summary>
    | Simplex = 2
    /// <summary>Dalenius and Hodges's rule of the cumulative square root of the frequency.</summary>
    | CumulativeRootFrequency = 3
    /// <summary>Gunning and Horgan's boundaries in geometric progression.</summary>
    | Geometric = 4

/// <summary>What a stratum's sum of squares is divided by, to give its S².</summary>
type VarianceDivisor =
    /// <summary>N − 1, which gives the variance that samples really have.</summary>
    | Sample = 0
    /// <summary>N, as in Kozak (2004). It understates the variance of small strata.</summary>
    | Population = 1

/// <summary>The settings of a stratification.</summary>
[<Sealed>]
type StratifyOptions() =
    /// <summary>How the boundaries are found.</summary>
    member val Method: StratifyMethod = StratifyMethod.Exact with get, set

    /// <summary>Whether the top stratum must be taken whole.</summary>
    member val TakeAll: bool = false with get, set

    /// <summary>The divisor of S².</summary>
    member val Divisor: VarianceDivisor = VarianceDivisor.Sample with get, set

    /// <summary>The cumulative root rule's classes. Null takes 20 for each stratum, and no more than the distinct values.</summary>
    member val Classes: Nullable<int> = Nullable() with get, set

    /// <summary>The seed of the random search and of the simplex's starts.</summary>
    member val Seed: int64 = 1L with get, set

    /// <summary>The most threads to use. No result depends on it.</summary>
    member val Threads: int = Environment.ProcessorCount with get, set

module internal Stratifier =
    [<Literal>]
    let MostStrata = 200

    let problemOf (values: SortedValues) (strata: int) (goal: Goal) (takeAll: bool) : Problem =
        let most, size = Problem.mostStrata values strata, values.Units(0, values.Count)

        if most = 0 then
            Guard.refuse "A frame of one unit cannot be stratified, since a stratum needs two."
        elif most < strata then
            let reason = Guard.format " The frame has {0} distinct values, and a stratum needs two units." [ values.Count ]
            Guard.refuseFor ("{0} strata are too many: the most is {1}." + reason) (float strata) (float most)

        let target =
            match goal.Aim with
            | GivenCv cv -> FewestUnits(min 1e40 (pown (cv * values.Sum(0, values.Count)) 2) * (1.0 + Tolerance.Rounding))
            | GivenSize units when units > size -> Guard.refuseFor "A sample of {0} is more than the frame's {1} units." units size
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

    /// Refuses a given sample size that these cuts cannot keep to.
    let requireRoom (problem: Problem) (cuts: int array) (which: string) : unit =
        let least = Path.sum (Problem.split problem cuts).Lower
        let reason = if problem.TakeAll then "two units each, and the whole top stratum." else "two units each."

        match problem.Target with
        | LeastVariance units when units < least ->
            Guard.refuseFor ("A sample of {0} is too small. " + which + " need at least {1}: " + reason) units least
        | _ -> ()

    let private byRule (problem: Problem) (wanted: int array) : Stratification =
        let cuts = Problem.repair problem (Array.copy wanted)
        let moved = Array.fold2 (fun count (a: int) b -> if a = b then count else count + 1) 0 wanted cuts
        requireRoom problem cuts "This rule's strata"
        let warning = Guard.format "The rule left strata with fewer than two units, so {0} of its boundaries had to be moved." [ moved ]
        Stratification(problem, Problem.allocate problem (Problem.split problem cuts), None, (if moved > 0 then [ warning ] else []))

    let solve (problem: Problem) (options: StratifyOptions) (work: Work) : Stratification =
        match options.Method with
        | method when problem.Strata = 1 ->
            let design = Problem.allocate problem (Problem.split problem (Problem.tightest problem))
            Stratification(problem, design, (if method = StratifyMethod.Exact then Some(Problem.value problem design) else None), [])
        | StratifyMethod.RandomSearch -> Stratification(problem, Heuristics.randomSearch problem options.Seed work, None, [])
        | StratifyMethod.Simplex -> Stratification(problem, Heuristics.simplex problem options.Seed work, None, [])
        | StratifyMethod.CumulativeRootFrequency ->
            byRule problem (Classical.cumulativeRoot problem (options.Classes.GetValueOrDefault(Classical.defaultClasses problem)))
        | StratifyMethod.Geometric when problem.Values.Value 0 < 0.0 -> Guard.refuse "Geometric boundaries need values of 0 or more."
        | StratifyMethod.Geometric -> byRule problem (Classical.geometric problem)
        | _ ->
            let design, bound = Exact.solve problem work
            Stratification(problem, design, Some bound, [])

/// <summary>A sampling frame: the size measure of every unit.</summary>
[<Sealed>]
type Frame
    /// <summary>Copies and sorts the values.</summary>
    /// <param name="values">One for each unit, in any order.</param>
    /// <exception cref="T:SaeFast.Optimization.DesignException">Their total is zero.</exception>
    (values: IReadOnlyList<float>) =
    do
        ArgumentNullException.ThrowIfNull(values, nameof values)
        Guard.that (values.Count > 0) (nameof values) "at least 1 value long"

    let sorted = SortedValues(Guard.copy (nameof values) "a number of at most 1e60" Guard.isNumber values.Count values)

    do
        let zero = sorted.CutAt 0.0

        if Guard.isZero (sorted.Sum(0, sorted.Count)) (sorted.Sum(zero, sorted.Count) - sorted.Sum(0, zero)) then
            Guard.refuse "The frame's total is zero, so it has no CV."

    /// <summary>Cuts the frame into strata of at least two units, without splitting ties, and allocates at least two to each.</summary>
    /// <param name="strata">The number of strata, from 1 to 200.</param>
    /// <param name="goal">A CV for the total, or a sample size.</param>
    /// <param name="options">The method and its settings.</param>
    /// <param name="progress">Takes the share of the work that is done.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="T:SaeFast.Optimization.DesignException">The number of strata or the goal cannot be met.</exception>
    member _.Stratify
        (
            strata: int,
            goal: Goal,
            [<Optional; DefaultParameterValue(null: StratifyOptions | null)>] options: StratifyOptions | null,
            [<Optional; DefaultParameterValue(null: IProgress<float> | null)>] progress: IProgress<float> | null,
            [<Optional>] cancellationToken: CancellationToken
        ) : Stratification =
        ArgumentNullException.ThrowIfNull(goal, nameof goal)
        let settings = options |> Option.ofObj |> Option.defaultWith StratifyOptions
        let classes = settings.Classes.GetValueOrDefault 1
        Guard.that (strata >= 1 && strata <= Stratifier.MostStrata) (nameof strata) "from 1 to 200"
        Guard.that (Enum.IsDefined settings.Method && settings.Threads >= 1) (nameof options) "a known method with at least 1 thread"
        Guard.that (classes >= 1 && classes <= 1_000_000) (nameof options) "from 1 to 1,000,000 classes"
        Guard.that (Enum.IsDefined settings.Divisor) (nameof options) "a known divisor"
        let values = if settings.Divisor = VarianceDivisor.Population then sorted.OnDivisorN() else sorted
        let problem = Stratifier.problemOf values strata goal settings.TakeAll
        Stratifier.requireRoom problem (Problem.tightest problem) "The strata"
        Stratifier.solve problem settings (Work(settings.Threads, progress, cancellationToken))
