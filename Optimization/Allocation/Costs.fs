namespace SaeFast.Optimization

open System

/// The strata's unit costs as multiples of a step. If they are whole multiples, sums are exact and no saving is less than a step.
type internal Costs = { Steps: float array; Step: float; AreWhole: bool }

module internal Costs =
    [<TailCall>]
    let rec private divisor (a: float) (b: float) : float = if b = 0.0 then a else divisor b (a % b)

    let ofMoney (costs: float array) : Costs =
        let least = Array.min costs

        let divides (step: float) =
            costs |> Array.forall (fun cost -> cost / step < 1e9 && abs (cost / step - round (cost / step)) <= 1e-14 * cost / step)

        let decimals = [ for digits in 0..6 -> 10.0 ** (floor (log10 least) - float digits) ]

        match List.tryFind divides (least :: decimals) with
        | Some step ->
            let steps = costs |> Array.map (fun cost -> round (cost / step))
            let common = Array.reduce divisor steps

            { Steps = steps |> Array.map (fun count -> count / common); Step = step * common; AreWhole = true }
        | None -> { Steps = costs |> Array.map (fun cost -> cost / least); Step = least; AreWhole = false }

    /// What an allocation costs, in steps.
    let total (costs: Costs) (n: float array) : float = SaeFast.Kernel.Spans.Dot(ReadOnlySpan costs.Steps, ReadOnlySpan n)

    /// The most steps that a budget can buy.
    let afford (costs: Costs) (budget: float) : float =
        let steps = budget / costs.Step * (1.0 + Tolerance.Rounding)
        if costs.AreWhole then floor steps else steps

    /// The least saving that counts on a cost of this many steps.
    let leastSaving (costs: Costs) (steps: float) : float = if costs.AreWhole then 1.0 - 1e-6 else Tolerance.Proof * steps
