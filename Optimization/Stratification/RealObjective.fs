namespace SaeFast.Optimization

open System

/// What the heuristics minimise: n or the variance, when each stratum's n is a real number in [2, N].
/// Between their bounds the n are a level times N·S. The level is kept from call to call, so that a call takes a pass or two.
type internal RealObjective(problem: Problem) =
    let count = problem.Strata
    let sizes, roots = Array.zeroCreate<float> count, Array.zeroCreate<float> count
    let known = Array.create (count + 1) -1
    let mutable level = 1.0

    let refresh (cuts: int array) =
        for h in 0 .. count - 1 do
            if cuts[h] <> known[h] || cuts[h + 1] <> known[h + 1] then
                sizes[h] <- problem.Values.Units(cuts[h], cuts[h + 1])
                roots[h] <- if Problem.isTakenWhole problem h then 0.0 else sqrt (problem.Values.Spread(cuts[h], cuts[h + 1]))

        cuts.CopyTo(known, 0)

    /// At the present level n = units + level·free, and the variance is variance + free/level.
    let measure () : struct (float * float * float) =
        let mutable units, variance, free = 0.0, 0.0, 0.0

        for h in 0 .. count - 1 do
            let root, size = roots[h], sizes[h]

            if level * root >= size || Problem.isTakenWhole problem h then
                units <- units + size
            elif level * root <= 2.0 then
                units <- units + 2.0
                variance <- variance + root * root * (0.5 - 1.0 / size)
            else
                free <- free + root
                variance <- variance - root * root / size

        struct (units, variance, free)

    /// Solves for the level with the same strata at their bounds, and halves a bracket where that leads outside it.
    let solve () : float =
        let mutable low, high, value, steps = 1e-20, 1e150, nan, 0

        while steps >= 0 do
            let struct (units, variance, free) = measure ()
            let n, reached = units + level * free, variance + free / level

            let struct (rises, proposed, objective) =
                match problem.Target with
                | FewestUnits limit -> struct (reached > limit, free / (limit - variance), n)
                | LeastVariance wanted -> struct (n < wanted, (wanted - units) / free, reached)

            value <- objective
            if rises then low <- level else high <- level

            if abs (proposed - level) <= 1e-12 * level || high <= low * (1.0 + 1e-12) || steps > 200 then
                steps <- -1
            else
                level <- if proposed > low && proposed < high then proposed else sqrt (low * high)
                steps <- steps + 1

        value

    /// Cuts that leave a stratum too small are infinite. Those that need too many units are huge, and less so the nearer they come.
    member _.At(cuts: int array) : float =
        refresh cuts
        let mutable least, smallest, variance = 0.0, Double.MaxValue, 0.0

        for h in 0 .. count - 1 do
            smallest <- Double.MinNative(smallest, sizes[h])
            least <- least + (if Problem.isTakenWhole problem h then sizes[h] else 2.0)
            variance <- variance + roots[h] * roots[h] * (0.5 - 1.0 / sizes[h])

        match problem.Target with
        | _ when smallest < 2.0 -> infinity
        | LeastVariance units when least > units -> 1e200 * least
        | LeastVariance units when least = units -> variance
        | FewestUnits limit when variance <= limit -> least
        | _ -> solve ()
