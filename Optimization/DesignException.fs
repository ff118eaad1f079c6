namespace SaeFast.Optimization

open System
open System.Collections.Generic
open System.Globalization

/// <summary>A request that no design can meet, or data that cannot give one.</summary>
[<Sealed>]
type DesignException internal (message: string, nearest: Nullable<float>) =
    inherit Exception(message)

    /// <summary>The nearest number of strata, sample size, budget or CV that can be met, if there is one.</summary>
    member _.Nearest: Nullable<float> = nearest

/// Checks of arguments, and the words of refusals.
module internal Guard =
    let format (pattern: string) (values: objnull list) : string = String.Format(CultureInfo.InvariantCulture, pattern, List.toArray values)

    let refuse (message: string) : 'Never = raise (DesignException(message, Nullable()))

    /// Refuses with a message in which {0} is what was asked for and {1} the nearest that can be met.
    let refuseFor (pattern: string) (asked: float) (nearest: float) : 'Never =
        raise (DesignException(format pattern [ asked; nearest ], Nullable nearest))

    /// A positive value rounded up to a number of digits, so that it can still be met when it is typed.
    let roundUp (digits: int) (value: float) : float =
        let exponent = int (floor (log10 value)) + 1 - digits
        let whole = ceil (value / 10.0 ** float exponent * (1.0 - 1e-14))
        Double.Parse(format "{0}e{1}" [ whole; exponent ], CultureInfo.InvariantCulture)

    let that (valid: bool) (name: string) (rule: string) : unit =
        if not valid then raise (ArgumentOutOfRangeException(name, "It must be " + rule + "."))

    let isNumber (value: float) : bool = abs value <= 1e60

    let isAmount (value: float) : bool = value >= 0.0 && value <= 1e60

    let isPositive (value: float) : bool = value > 0.0 && value <= 1e60

    /// A copy of a list that has this many values, all of them valid.
    let copy (name: string) (rule: string) (valid: float -> bool) (count: int) (values: IReadOnlyList<float>) : float array =
        let copied = Linq.Enumerable.ToArray values
        that (copied.Length = count) name (format "{0} values long" [ count ])

        match Array.tryFindIndex (valid >> not) copied with
        | Some index -> raise (ArgumentOutOfRangeException(name, copied[index], format "Value {0} must be {1}." [ index; rule ]))
        | None -> copied

    /// Whether a sum is zero but for the rounding of terms whose magnitudes add up to this.
    let isZero (sum: float) (magnitude: float) : bool = abs sum <= 1e-14 * magnitude
