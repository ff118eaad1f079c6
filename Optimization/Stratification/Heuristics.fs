/// Searches for boundaries that give no bound. Each runs from several starts, and the best design in whole numbers wins.
module internal SaeFast.Optimization.Heuristics

open SaeFast.Kernel

type private Draws(seed: int64, start: int) =
    let mutable stream = RandomStream(seed, StreamPurpose.BoundarySearch, int64 start)

    member _.Below(bound: int) : int = int (stream.NextBelow(int64 bound))

/// The two classical rules, and then random cuts. Half of those are spread evenly in log rank from the top, to suit skewed frames.
let private startOf (problem: Problem) (start: int) (draws: Draws) : int array =
    let count = problem.Values.Count

    let draw _ =
        if start % 2 = 0 then
            draws.Below count
        else
            count - int (float count ** sqrt (float (draws.Below 1_000_000) / 1e6))

    match start with
    | 0 -> Classical.cumulativeRoot problem (Classical.defaultClasses problem)
    | 1 -> Classical.geometric problem
    | _ -> Array.concat [ [| 0 |]; Array.sort (Array.init (problem.Strata - 1) draw); [| count |] ]
    |> Problem.repair problem

let private best (problem: Problem) (starts: int) (seed: int64) (work: Work) (search: Draws -> int array -> int array) : Design =
    let design = Problem.split problem >> Problem.allocate problem
    let designs = Array.create (starts + 1) (design (Problem.tightest problem))

    work.Run(
        starts,
        fun start ->
            let draws = Draws(seed, start)
            designs[start] <- design (search draws (startOf problem start draws))
    )

    designs |> Array.reduce (fun best rival -> if Problem.isBetter rival best then rival else best)

/// Kozak (2004): moves one random boundary by up to p distinct values, and keeps the move unless it makes things worse.
let randomSearch (problem: Problem) (seed: int64) (work: Work) : Design =
    let reach = max 3 (problem.Values.Count / 500)
    let patience, mostSteps = 50 * problem.Strata, 10_000 * problem.Strata

    best problem 50 seed work (fun draws cuts ->
        let objective = RealObjective problem
        let mutable value, steps, idle = objective.At cuts, 0, 0

        while steps < mostSteps && idle < patience do
            let h, jump = 1 + draws.Below(problem.Strata - 1), draws.Below(2 * reach) - reach
            let before = cuts[h]
            cuts[h] <- before + (if jump < 0 then jump else jump + 1)
            let tried = if cuts[h] > cuts[h - 1] && cuts[h] < cuts[h + 1] then objective.At cuts else infinity
            idle <- if tried < value * (1.0 - Tolerance.Rounding) then 0 else idle + 1
            if tried <= value then value <- tried else cuts[h] <- before
            steps <- steps + 1

        cuts)

/// Nelder and Mead's (1965) simplex, from a point and a step along each axis, until it has shrunk to half a unit.
let private descend (objective: float array -> float) (start: float array) (steps: float array) : float array =
    let last = start.Length
    let points = Array.init (last + 1) (fun k -> start |> Array.mapi (fun h x -> if h = k then x + steps[h] else x))
    let values = Array.map objective points
    let between (share: float) = Array.map2 (fun (a: float) b -> a + share * (b - a))
    let mutable rounds = 0

    let isWide () = points |> Array.exists (fun point -> Array.exists2 (fun (a: float) b -> abs (a - b) > 0.5) point points[0])

    let set (k: int) (point: float array) (value: float) =
        points[k] <- point
        values[k] <- value

    System.Array.Sort(values, points)

    while rounds < 500 * last && isWide () do
        let centre = Array.zeroCreate<float> last

        for k in 0 .. last - 1 do
            Spans.MultiplyAdd(System.ReadOnlySpan points[k], 1.0 / float last, System.ReadOnlySpan centre, System.Span centre)

        let probe share =
            let point = between share centre points[last]
            point, objective point

        let reflected, value = probe -1.0

        if value < values[0] then
            let expanded, further = probe -2.0
            if further < value then set last expanded further else set last reflected value
        elif value < values[last - 1] then
            set last reflected value
        else
            match probe (if value < values[last] then -0.5 else 0.5) with
            | contracted, nearer when nearer < min value values[last] -> set last contracted nearer
            | _ ->
                for k in 1..last do
                    let point = between 0.5 points[0] points[k]
                    set k point (objective point)

        System.Array.Sort(values, points)
        rounds <- rounds + 1

    points[0]

/// The simplex on the boundaries' ranks among the distinct values, from ten starts, each run twice more from its result.
let simplex (problem: Problem) (seed: int64) (work: Work) : Design =
    let cutsOf (point: float array) =
        let cuts = Array.zeroCreate (problem.Strata + 1)
        point |> Array.iteri (fun h x -> cuts[h + 1] <- int (max 0.0 (min (float problem.Values.Count) (round x))))
        System.Array.Sort(cuts, 1, point.Length)
        Problem.repair problem cuts

    best problem 10 seed work (fun _ start ->
        let objective = RealObjective problem

        let run (cuts: int array) =
            work.Cancellation.ThrowIfCancellationRequested()
            let steps = Array.init (problem.Strata - 1) (fun h -> max 1.0 (0.5 * float (cuts[h + 2] - cuts[h + 1])))
            cutsOf (descend (cutsOf >> objective.At) (Array.map float cuts[1 .. problem.Strata - 1]) steps)

        start |> run |> run |> run)
