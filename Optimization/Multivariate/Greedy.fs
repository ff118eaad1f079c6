/// A good allocation in whole numbers that meets every limit, from the one that is cheapest at the limits' prices.
module internal SaeFast.Optimization.Greedy

open System.Threading

/// The allocation as it is changed, and by how much it is over each limit.
type private Trial(limits: Limits, start: float array) =
    let n = Array.copy start
    let excess = Limits.used limits n |> Array.map (fun used -> used - 1.0 - Tolerance.Rounding)

    member _.Sizes: float array = n
    member _.Excess: float array = excess

    /// The change in 1/n.
    member _.Effect(stratum: int, change: float) : float = -change / (n[stratum] * (n[stratum] + change))

    member this.CanDrop(stratum: int) : bool =
        let fits row load = excess[row] + load * this.Effect(stratum, -1.0) <= 0.0
        Limits.allows limits stratum (n[stratum] - 1.0) && Array.forall2 fits limits.Rows[stratum] limits.Loads[stratum]

    member this.Change(stratum: int, change: float) : unit =
        let effect = this.Effect(stratum, change)
        Array.iter2 (fun row load -> excess[row] <- excess[row] + load * effect) limits.Rows[stratum] limits.Loads[stratum]
        n[stratum] <- n[stratum] + change

/// Meets each limit in turn, by raising its price until one more unit pays (Magazine and Oguz 1984).
let private repair (limits: Limits) (priced: float array) (trial: Trial) (cancellation: CancellationToken) : unit =
    let members = Array.init limits.Count (fun _ -> ResizeArray<struct (int * float)>())
    limits.Rows |> Array.iteri (fun h rows -> Array.iter2 (fun row load -> members[row].Add(struct (h, load))) rows limits.Loads[h])

    for row in 0 .. limits.Count - 1 do
        let mutable chosen = 0

        while trial.Excess[row] > 0.0 && chosen >= 0 do
            cancellation.ThrowIfCancellationRequested()
            let mutable rise = infinity
            chosen <- -1

            for struct (h, load) in members[row] do
                let needed = Limits.regret limits priced h trial.Sizes[h] 1.0 / (-load * trial.Effect(h, 1.0))

                if trial.Sizes[h] < limits.Upper[h] && (chosen < 0 || needed < rise) then
                    rise <- needed
                    chosen <- h

            if chosen >= 0 then
                trial.Change(chosen, 1.0)

                for struct (h, load) in members[row] do
                    priced[h] <- priced[h] + max 0.0 rise * load

/// Adds units until the limits are met, and then drops those that no limit needs.
let solve (limits: Limits) (priced: float array) (centre: float array) (cancellation: CancellationToken) : float array =
    let trial = Trial(limits, centre)
    repair limits (Array.copy priced) trial cancellation

    for h in Array.init centre.Length id |> Array.sortBy (fun h -> Limits.regret limits priced h trial.Sizes[h] -1.0) do
        while trial.CanDrop h do
            trial.Change(h, -1.0)

    trial.Sizes
