/// Boundaries by rule of thumb. They can leave a stratum with fewer than two units, so they need repair.
module internal SaeFast.Optimization.Classical

let private cutsAt (problem: Problem) (boundary: int -> float) : int array =
    Array.init (problem.Strata + 1) (fun h ->
        if h = 0 then 0
        elif h = problem.Strata then problem.Values.Count
        else problem.Values.CutAt(boundary h))

let defaultClasses (problem: Problem) : int = min (20 * problem.Strata) problem.Values.Count

/// Dalenius and Hodges (1959): equal steps in the running sum of √count over classes of equal width.
let cumulativeRoot (problem: Problem) (classes: int) : int array =
    let values = problem.Values
    let least, range = values.Value 0, values.Value(values.Count - 1) - values.Value 0
    let edge (k: int) = least + range * float k / float classes
    let cut k = if k = classes then values.Count else values.CutAt(edge k)
    let sums = Array.init classes (fun k -> sqrt (values.Units(cut k, cut (k + 1)))) |> Array.scan (+) 0.0

    cutsAt problem (fun h ->
        let wanted = sums[classes] * float h / float problem.Strata
        let above = sums |> Array.findIndex (fun sum -> sum >= wanted)
        edge (if sums[above] - wanted < wanted - sums[above - 1] then above else above - 1))

/// Gunning and Horgan (2004): boundaries in geometric progression from the least positive value to the greatest.
let geometric (problem: Problem) : int array =
    let values = problem.Values
    let first, greatest = values.CutAt System.Double.Epsilon, values.Value(values.Count - 1)

    // A value that lies on a boundary goes above it, whichever way the power was rounded.
    cutsAt problem (fun h ->
        let share = float h / float problem.Strata
        if first = values.Count then 0.0 else values.Value first ** (1.0 - share) * greatest ** share * (1.0 - 1e-14))
