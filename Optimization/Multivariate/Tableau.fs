namespace SaeFast.Optimization

open System
open SaeFast.Kernel

/// A dense dual simplex for the least costs·x with rows·x ≤ room and each x in [0, 1]. A variable can be fixed, and the
/// optimum restored in a few pivots. The rows' slacks follow the variables as further columns.
type internal Tableau(rowCount: int, variables: int) =
    [<Literal>]
    static let Feasible = 1e-8

    [<Literal>]
    static let Negligible = 1e-9

    let width = variables + rowCount

    // The rows, and under them the reduced costs.
    let cells = Array.zeroCreate<float>((rowCount + 1) * width)
    let values, lower, upper = Array.zeroCreate<float> width, Array.zeroCreate<float> width, Array.zeroCreate<float> width

    // The way that each column can move: 1 from its lower bound, −1 from its upper, and 0 if it is fixed or basic.
    let ways = Array.zeroCreate<float> width
    let basis = Array.zeroCreate<int> rowCount
    let mutable cost = 0.0
    let reduced = rowCount * width

    /// Moves a column that is not basic, and the basic ones with it.
    let shift (column: int) (by: float) =
        values[column] <- values[column] + by
        cost <- cost + by * cells[reduced + column]

        for row in 0 .. rowCount - 1 do
            values[basis[row]] <- values[basis[row]] - by * cells[row * width + column]

    /// The column that moves a row's basic variable up (1) or down (−1) at the least cost for each unit, and that cost.
    let entering (row: int) (direction: float) : struct (int * float) =
        let mutable best, least = -1, infinity

        for column in 0 .. width - 1 do
            let rate = -direction * ways[column] * cells[row * width + column]

            // The small addition prefers a large pivot among near ties.
            if rate > Negligible && abs cells[reduced + column] + 1e-11 < least * rate then
                best <- column
                least <- (abs cells[reduced + column] + 1e-11) / rate

        struct (best, least)

    let pivot (row: int) (column: int) (bound: float) =
        let leaving = basis[row]
        let source = Span(cells, row * width, width)
        let element = source[column]
        shift column ((values[leaving] - bound) / element)
        values[leaving] <- bound

        for k in 0 .. width - 1 do
            source[k] <- source[k] / element

        for other in 0..rowCount do
            let target = Span(cells, other * width, width)

            if other <> row && target[column] <> 0.0 then
                Spans.MultiplyAdd(Span.op_Implicit source, -target[column], Span.op_Implicit target, target)

        basis[row] <- column
        ways[column] <- 0.0

        ways[leaving] <-
            if lower[leaving] = upper[leaving] then 0.0
            elif bound = lower[leaving] then 1.0
            else -1.0

    member _.Cost: float = cost
    member private _.Parts: float array array = [| cells; values; lower; upper; ways |]
    member private _.Basis: int array = basis
    member _.Value(variable: int) : float = values[variable]
    member _.IsFree(variable: int) : bool = lower[variable] < upper[variable]

    /// Starts with every variable at its cheaper bound.
    member _.Load(costs: float array, rows: float array array, room: float array) : unit =
        costs.CopyTo(cells, reduced)
        upper.AsSpan(0, variables).Fill 1.0
        ways.AsSpan(0, variables).Fill 1.0

        for row in 0 .. rowCount - 1 do
            let scale = rows[row] |> Array.fold (fun most entry -> max most (abs entry)) 1e-100
            rows[row] |> Array.iteri (fun column entry -> cells[row * width + column] <- entry / scale)
            basis[row] <- variables + row
            cells[row * width + basis[row]] <- 1.0
            values[basis[row]] <- room[row] / scale
            upper[basis[row]] <- infinity

        for variable in 0 .. variables - 1 do
            if costs[variable] < 0.0 then
                shift variable 1.0
                ways[variable] <- -1.0

    member this.CopyFrom(other: Tableau) : unit =
        Array.iter2 (fun (from: float array) (into: float array) -> from.CopyTo(into, 0)) other.Parts this.Parts
        other.Basis.CopyTo(basis, 0)
        cost <- other.Cost

    /// Holds a free variable at 0 or 1.
    member _.Fix(variable: int, value: float) : unit =
        if ways[variable] <> 0.0 && values[variable] <> value then shift variable (value - values[variable])

        lower[variable] <- value
        upper[variable] <- value
        ways[variable] <- 0.0

    /// Pivots to the optimum, and counts the pivots off an allowance. False if there is none that costs at most the ceiling.
    member _.Solve(ceiling: float, allowance: int64 ref) : bool =
        let mutable worst, possible = 0, true

        while worst >= 0 && possible do
            let mutable most = Feasible
            worst <- -1

            for row in 0 .. rowCount - 1 do
                let outside = Double.MaxNative(lower[basis[row]] - values[basis[row]], values[basis[row]] - upper[basis[row]])

                if outside > most then
                    most <- outside
                    worst <- row

            if worst >= 0 then
                let rises = values[basis[worst]] < lower[basis[worst]]
                let struct (column, _) = entering worst (if rises then 1.0 else -1.0)
                possible <- column >= 0
                if possible then pivot worst column (if rises then lower[basis[worst]] else upper[basis[worst]])

            allowance.Value <- allowance.Value - int64 (cells.Length + 8 * width + 100)
            possible <- possible && cost <= ceiling && allowance.Value > 0L

        possible

    /// Fixes the variables that cannot leave their bound without passing the ceiling.
    member this.FixByCost(ceiling: float) : unit =
        for variable in 0 .. variables - 1 do
            if ways[variable] <> 0.0 && cost + abs cells[reduced + variable] > ceiling then
                this.Fix(variable, values[variable])

    /// The fractional variable that is dearest to make whole, and the cheaper of its two values. It is −1 if all are whole.
    member _.Fractional() : struct (int * float) =
        let mutable best, dearest = struct (-1, 0.0), -1.0

        for row in 0 .. rowCount - 1 do
            let value = values[basis[row]]

            if basis[row] < variables && value > 1e-7 && value < 1.0 - 1e-7 then
                let struct (_, falling), struct (_, rising) = entering row -1.0, entering row 1.0
                let down, up = falling * value, rising * (1.0 - value)

                if down * up > dearest then
                    dearest <- down * up
                    best <- struct (basis[row], (if down < up then 0.0 else 1.0))

        best
