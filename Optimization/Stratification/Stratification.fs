namespace SaeFast.Optimization

open System
open System.Collections.Generic
open System.Collections.Immutable

/// <summary>One stratum of a frame.</summary>
[<Sealed>]
type FrameStratum internal (values: SaeFast.Kernel.SortedValues, from: int, upTo: int, n: int) =
    let units = values.Units(from, upTo)
    let lower, upper = values.Value from, values.Value(upTo - 1)
    let mean, deviation = values.Sum(from, upTo) / units * values.Scale, sqrt (values.Spread(from, upTo)) / units * values.Scale

    /// <summary>The least value in the stratum.</summary>
    member _.Lower: float = lower

    /// <summary>The greatest value in the stratum.</summary>
    member _.Upper: float = upper

    /// <summary>Its number of units.</summary>
    member _.Size: int = int units

    /// <summary>The number to sample.</summary>
    member _.SampleSize: int = n

    /// <summary>The mean of its values.</summary>
    member _.Mean: float = mean

    /// <summary>Their standard deviation, on the divisor that the options chose.</summary>
    member _.StandardDeviation: float = deviation

/// <summary>A frame's strata and their samples.</summary>
[<Sealed>]
type Stratification internal (problem: Problem, design: Design, bound: float option, warnings: string list) =
    let cuts, values = design.Split.Cuts, problem.Values
    let strata = design.Sample |> Array.mapi (fun h n -> FrameStratum(values, cuts[h], cuts[h + 1], int n)) |> ImmutableArray.CreateRange
    let lowers = Array.init (strata.Length - 1) (fun h -> strata[h + 1].Lower)
    let total, countsUnits = Problem.total values, problem.Target.IsFewestUnits
    let cv (variance: float) = if total > 0.0 then sqrt variance / total else nan

    let doubt =
        match bound with
        | Some least when countsUnits && least < design.Units ->
            [ Guard.format "The design is not proven optimal. It has {0} units, and none has fewer than {1}." [ design.Units; least ] ]
        | Some least when not countsUnits && least < design.Variance ->
            let share = 100.0 * (1.0 - sqrt (least / design.Variance))
            [ Guard.format "The design is not proven optimal. Another could have a CV that is lower by at most {0:G2}% of it." [ share ] ]
        | _ -> []

    let messages = ImmutableArray.CreateRange(warnings @ doubt)

    /// <summary>The strata, from the least values to the greatest.</summary>
    member _.Strata: ImmutableArray<FrameStratum> = strata

    /// <summary>The number of sampled units.</summary>
    member _.SampleSize: int = int design.Units

    /// <summary>The coefficient of variation of the estimated total.</summary>
    member _.Cv: float = cv design.Variance

    /// <summary>
    /// What no design can go below: a sample size if the goal is a CV, and a CV if it is a sample size. Only the exact method has
    /// one. It is NaN for the others.
    /// </summary>
    member _.Bound: float =
        match bound with
        | Some least -> if countsUnits then least else cv least
        | None -> nan

    /// <summary>Whether the design reaches the bound, so that none is better.</summary>
    member _.IsProven: bool = bound.IsSome && doubt.IsEmpty

    /// <summary>What to know before relying on the design.</summary>
    member _.Warnings: IReadOnlyList<string> = messages

    /// <summary>The index of the stratum that holds a value. One that lies between two strata goes to the lower.</summary>
    member _.StratumOf(value: float) : int =
        Guard.that (not (Double.IsNaN value)) (nameof value) "a number"
        let found = Array.BinarySearch(lowers, value)
        if found >= 0 then found + 1 else ~~~found
