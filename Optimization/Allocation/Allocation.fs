namespace SaeFast.Optimization

open System
open System.Collections.Generic
open System.Collections.Immutable
open System.Runtime.InteropServices

/// <summary>The precision to expect of a direct estimate of a mean. A value that does not exist is NaN.</summary>
[<Sealed>]
type Precision internal (error: float, cv: float) =
    /// <summary>The standard error.</summary>
    member _.StandardError: float = error

    /// <summary>The standard error over the mean's magnitude.</summary>
    member _.Cv: float = cv

/// An allocation in real and in whole numbers, and the share by which the whole one's objective may be above the least.
type internal Shares = { Real: float array; Whole: float array; Gap: float }

/// <summary>A sample shared out among strata.</summary>
[<Sealed>]
type Allocation internal (strata: Strata, shares: Shares) =
    let sizes = ImmutableCollectionsMarshal.AsImmutableArray(Array.map int shares.Whole)

    let check (variable: StratumVariable) =
        ArgumentNullException.ThrowIfNull(variable, nameof variable)
        Guard.that (variable.Sds.Length = strata.Count) (nameof variable) "as long as the strata"

    let precision (variable: StratumVariable) (members: int array) =
        let mutable units = 0.0

        for h in members do
            units <- units + strata.Sizes[h]

        let deviation = sqrt (strata.Variance(variable, shares.Whole, members))
        let finite (value: float) = if Double.IsFinite value then value else nan

        match variable.Means with
        | Some means -> Precision(finite (deviation / units), finite (deviation / strata.Total(means, members)))
        | None -> Precision(finite (deviation / units), nan)

    /// <summary>Each stratum's sample in the best allocation in whole numbers.</summary>
    member _.SampleSizes: ImmutableArray<int> = sizes

    /// <summary>Each stratum's sample in the best allocation in real numbers.</summary>
    member _.RealSampleSizes: ImmutableArray<float> = ImmutableCollectionsMarshal.AsImmutableArray shares.Real

    /// <summary>The number of sampled units.</summary>
    member _.SampleSize: int64 = int64 (Path.sum shares.Whole)

    /// <summary>What they cost.</summary>
    member _.Cost: float = SaeFast.Kernel.Spans.Dot(ReadOnlySpan strata.Money, ReadOnlySpan shares.Whole)

    /// <summary>Whether no allocation in whole numbers is better.</summary>
    member _.IsProven: bool = shares.Gap = 0.0

    /// <summary>The most that another allocation could take off the rule's objective, as a share of it. It is 0 with a proof.</summary>
    member _.Gap: float = shares.Gap

    /// <summary>The precision of a variable's mean over the whole population.</summary>
    member this.Expect(variable: StratumVariable) : Precision = this.Expect(variable, Array.init strata.Count id)

    /// <summary>The precision of a variable's mean over the strata with these distinct indices.</summary>
    member _.Expect(variable: StratumVariable, members: IReadOnlyList<int>) : Precision =
        check variable
        let indices = Linq.Enumerable.ToArray members
        Guard.that (indices |> Array.forall (fun h -> h >= 0 && h < strata.Count)) (nameof members) "indices of strata"
        Guard.that (HashSet(indices).Count = indices.Length) (nameof members) "distinct"
        precision variable indices

    /// <summary>The precision of a variable's mean in each stratum.</summary>
    member _.ExpectInEach(variable: StratumVariable) : ImmutableArray<Precision> =
        check variable
        ImmutableCollectionsMarshal.AsImmutableArray(Array.init strata.Count (fun h -> precision variable [| h |]))
