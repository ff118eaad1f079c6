namespace SaeFast.Optimization

/// An allocation in whole numbers that is changed one unit at a time, with its cost and what it uses of each limit.
type internal Trial(limits: Limits, prices: float array, start: float array) =
    let n = Array.copy start
    let excess = Limits.used limits n |> Array.map (fun used -> used - 1.0 - Tolerance.Rounding)

    // A limit with no price still counts when it is broken.
    let penalties = prices |> Array.map ((+) (0.05 * Array.max prices + 1e-9))
    let mutable cost = Costs.total limits.Costs n
    let mutable broken = excess |> Array.sumBy (fun over -> if over > 0.0 then 1 else 0)

    member _.Sizes: float array = n
    member _.Excess: float array = excess
    member _.Cost: float = cost
    member _.IsFeasible: bool = broken = 0

    member _.CanChange(stratum: int, change: float) : bool =
        n[stratum] + change >= max 1.0 limits.Lower[stratum] && n[stratum] + change <= limits.Upper[stratum]

    /// The change in 1/n.
    member _.Effect(stratum: int, change: float) : float = -change / (n[stratum] * (n[stratum] + change))

    /// What a change would add to the priced sum of the excesses.
    member this.Harm(stratum: int, change: float) : float =
        let rows, loads, effect = limits.Rows[stratum], limits.Loads[stratum], this.Effect(stratum, change)
        let mutable harm = 0.0

        for k in 0 .. rows.Length - 1 do
            let over = excess[rows[k]]
            harm <- harm + penalties[rows[k]] * (System.Double.MaxNative(0.0, over + loads[k] * effect) - System.Double.MaxNative(0.0, over))

        harm

    member this.Change(stratum: int, change: float) : unit =
        let rows, loads, effect = limits.Rows[stratum], limits.Loads[stratum], this.Effect(stratum, change)

        for k in 0 .. rows.Length - 1 do
            let before = excess[rows[k]]
            let after = before + loads[k] * effect
            excess[rows[k]] <- after
            broken <- broken + (if after > 0.0 then 1 else 0) - (if before > 0.0 then 1 else 0)

        n[stratum] <- n[stratum] + change
        cost <- cost + change * limits.Costs.Steps[stratum]
