namespace SaeFast.Optimization

open System
open System.Collections.Generic
open System.Runtime.InteropServices
open System.Threading
open SaeFast.Kernel

/// <summary>A sampling frame: the size measure of every unit.</summary>
[<Sealed>]
type Frame private (values: IReadOnlyList<float>, isGroup: bool) =
    do
        ArgumentNullException.ThrowIfNull(values, nameof values)
        Guard.that (values.Count > 0) (nameof values) "at least 1 value long"

    let sorted = SortedValues(Guard.copy (nameof values) "a number of at most 1e60" Guard.isNumber values.Count values)

    do
        if Problem.total sorted = 0.0 && not isGroup then
            Guard.refuse "The frame's total is zero, so it has no CV."

    /// <summary>Copies and sorts the values.</summary>
    /// <param name="values">One for each unit, in any order.</param>
    /// <exception cref="T:SaeFast.Optimization.DesignException">Their total is zero.</exception>
    new(values: IReadOnlyList<float>) = Frame(values, false)

    /// <summary>
    /// One of several groups that all get the same request. If it is too small for that, it is not refused: it gets the best design
    /// that it can have, such as fewer strata or a census, and a warning. If its total is zero, its CV is NaN.
    /// </summary>
    /// <param name="values">One for each unit, in any order.</param>
    static member OfGroup(values: IReadOnlyList<float>) : Frame = Frame(values, true)

    /// <summary>Cuts the frame into strata of at least two units, without splitting ties, and allocates at least two to each.</summary>
    /// <param name="strata">The number of strata, from 1 to 200.</param>
    /// <param name="goal">A CV for the total, or a sample size.</param>
    /// <param name="options">The method and its settings.</param>
    /// <param name="progress">Takes the share of the work that is done.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="T:SaeFast.Optimization.DesignException">The number of strata or the goal cannot be met.</exception>
    member _.Stratify
        (
            strata: int,
            goal: Goal,
            [<Optional; DefaultParameterValue(null: StratifyOptions | null)>] options: StratifyOptions | null,
            [<Optional; DefaultParameterValue(null: IProgress<float> | null)>] progress: IProgress<float> | null,
            [<Optional>] cancellationToken: CancellationToken
        ) : Stratification =
        ArgumentNullException.ThrowIfNull(goal, nameof goal)
        let settings = options |> Option.ofObj |> Option.defaultWith StratifyOptions
        let classes = settings.Classes.GetValueOrDefault 1
        Guard.that (strata >= 1 && strata <= Stratifier.MostStrata) (nameof strata) "from 1 to 200"
        Guard.that (Enum.IsDefined settings.Method && settings.Threads >= 1) (nameof options) "a known method with at least 1 thread"
        Guard.that (classes >= 1 && classes <= 1_000_000) (nameof options) "from 1 to 1,000,000 classes"
        Guard.that (Enum.IsDefined settings.Divisor) (nameof options) "a known divisor"
        let divided = if settings.Divisor = VarianceDivisor.Population then sorted.OnDivisorN() else sorted
        let solve = if isGroup then Stratifier.nearest else Stratifier.solve
        solve divided strata goal settings (Work(settings.Threads, progress, cancellationToken))
