namespace SaeFast.Optimization

open System.Collections.Generic
open System.Collections.Immutable
open System.Runtime.InteropServices

/// <summary>What is known of one variable in each stratum.</summary>
[<Sealed>]
type StratumVariable
    /// <summary>Checks and copies the values.</summary>
    /// <param name="deviations">The standard deviations.</param>
    /// <param name="means">The means, which a coefficient of variation needs.</param>
    (
        deviations: IReadOnlyList<float>,
        [<Optional; DefaultParameterValue(null: IReadOnlyList<float> | null)>] means: IReadOnlyList<float> | null
    ) =
    do System.ArgumentNullException.ThrowIfNull(deviations, nameof deviations)
    let count = deviations.Count
    let spread = Guard.copy (nameof deviations) "at least 0" Guard.isAmount count deviations
    let centres = means |> Option.ofObj |> Option.map (Guard.copy (nameof means) "a number" Guard.isNumber count)

    /// <summary>The standard deviations.</summary>
    member _.StandardDeviations: ImmutableArray<float> = ImmutableCollectionsMarshal.AsImmutableArray spread

    member internal _.Sds: float array = spread
    member internal _.Means: float array option = centres

/// <summary>The strata, or planned areas, that share a sample.</summary>
[<Sealed>]
type Strata
    /// <summary>Checks and copies the values.</summary>
    /// <param name="sizes">The number of population units in each stratum.</param>
    /// <param name="costs">The cost of one sampled unit in each stratum. Without them it is 1.</param>
    /// <param name="minimum">The least sample in a stratum. A smaller stratum is taken whole.</param>
    /// <param name="maximum">The largest sample in a stratum.</param>
    (
        sizes: IReadOnlyList<float>,
        [<Optional; DefaultParameterValue(null: IReadOnlyList<float> | null)>] costs: IReadOnlyList<float> | null,
        [<Optional; DefaultParameterValue(2)>] minimum: int,
        [<Optional; DefaultParameterValue(System.Int32.MaxValue)>] maximum: int
    ) =
    do
        System.ArgumentNullException.ThrowIfNull(sizes, nameof sizes)
        Guard.that (sizes.Count > 0) (nameof sizes) "at least 1 value long"
        Guard.that (minimum >= 0) (nameof minimum) "at least 0"
        Guard.that (maximum >= max 1 minimum) (nameof maximum) "at least 1, and at least the minimum"

    let units = Guard.copy (nameof sizes) "0, or from 1 to 1e12" Strata.IsSize sizes.Count sizes

    let money =
        match costs with
        | null -> Array.create units.Length 1.0
        | given -> Guard.copy (nameof costs) "positive" Guard.isPositive units.Length given

    let steps = Costs.ofMoney money
    let upper = units |> Array.map (fun size -> min (floor size) (float maximum))
    let lower = upper |> Array.map (min (float minimum))

    do
        if Path.sum units = 0.0 then
            Guard.refuse "The strata's sizes add up to zero, so there is nothing to sample."

    static member internal IsSize(size: float) : bool = size = 0.0 || (size >= 1.0 && size <= 1e12)

    /// <summary>The number of strata.</summary>
    member _.Count: int = units.Length

    member internal _.Sizes: float array = units
    member internal _.Money: float array = money
    member internal _.Costs: Costs = steps
    member internal _.Lower: float array = lower
    member internal _.Upper: float array = upper

    /// N²S² in each stratum.
    member internal _.Spreads(variable: StratumVariable) : float array =
        Guard.that (variable.Sds.Length = units.Length) (nameof variable) "as long as the strata"
        Array.map2 (fun size deviation -> pown (size * deviation) 2) units variable.Sds

    /// The variance of a variable's estimated total over some strata.
    member internal _.Variance(variable: StratumVariable, n: float array, members: int array) : float =
        let mutable sum = 0.0

        for h in members do
            if variable.Sds[h] > 0.0 && n[h] < units[h] then
                sum <- sum + variable.Sds[h] * variable.Sds[h] * units[h] * (units[h] - n[h]) / n[h]

        sum

    /// The magnitude of a variable's total over some strata. It is 0 if the terms cancel.
    member internal _.Total(means: float array, members: int array) : float =
        let mutable total, magnitude = 0.0, 0.0

        for h in members do
            total <- total + units[h] * means[h]
            magnitude <- magnitude + units[h] * abs means[h]

        if Guard.isZero total magnitude then 0.0 else abs total
