namespace SaeFast.Optimization

open System

/// The allocations that minimise Σ weight²/(n + shift) within bounds, from the smallest sample to the largest.
/// The terms are convex, so each allocation is the one before it plus the unit that gains most.
type internal Path = { Weights: float array; Shift: float; Lower: float array; Upper: float array }

module internal Path =
    let sum (values: float array) : float =
        let mutable total = 0.0

        for value in values do
            total <- total + value

        total

    /// The last whole number that fails a monotone test and the first that passes. The two given ends are taken to.
    let bisect (failing: int64) (passing: int64) (passes: int64 -> bool) : int64 * int64 =
        let mutable low, high = failing, passing

        while high - low > 1L do
            let middle = low + (high - low) / 2L
            if passes middle then high <- middle else low <- middle

        low, high

    /// The same over the doubles between two that are not negative, which are ordered as their bits are.
    let bisectReal (failing: float) (passing: float) (passes: float -> bool) : float * float =
        let low, high =
            bisect
                (BitConverter.DoubleToInt64Bits failing)
                (BitConverter.DoubleToInt64Bits passing)
                (BitConverter.Int64BitsToDouble >> passes)

        BitConverter.Int64BitsToDouble low, BitConverter.Int64BitsToDouble high

    /// Writes the allocation in which every unit that gains at least 1/level² is taken.
    let private fill (path: Path) (whole: bool) (level: float) (n: float array) : float array =
        for h in 0 .. n.Length - 1 do
            let root = level * path.Weights[h]

            let wanted =
                if root = 0.0 then 0.0
                elif whole then floor (sqrt (root * root + 0.25) + 0.5 - path.Shift)
                else root - path.Shift

            n[h] <- Double.MaxNative(path.Lower[h], Double.MinNative(path.Upper[h], wanted))

        n

    let private bracket (path: Path) (whole: bool) (reached: float array -> bool) : float array * float array =
        let scratch = Array.copy path.Lower

        let low, high =
            if reached scratch then
                0.0, 0.0
            else
                bisectReal 0.0 Double.MaxValue (fun level -> reached (fill path whole level scratch))

        fill path whole low scratch, fill path whole high (Array.copy scratch)

    /// The first allocation in real numbers that passes a monotone test, or the last of all.
    let real (path: Path) (reached: float array -> bool) : float array = snd (bracket path false reached)

    /// The last allocation in whole numbers that fails a monotone test, and the first that passes. Where there is no such
    /// allocation, an end of the path stands in. Of units that gain the same, the earlier stratum's is taken first.
    let whole (path: Path) (reached: float array -> bool) : float array * float array =
        let before, after = bracket path true reached

        let withTies (count: int64) =
            let n = Array.copy before
            let mutable left = float count

            for h in 0 .. n.Length - 1 do
                let taken = min left (after[h] - before[h])
                n[h] <- n[h] + taken
                left <- left - taken

            n

        let low, high = bisect 0L (int64 (sum after - sum before)) (withTies >> reached)
        withTies low, withTies high

    /// The allocation of exactly this many units. Strata that gain nothing take what the others cannot hold, by their room.
    let ofSize (path: Path) (inWholeNumbers: bool) (units: float) : float array =
        let reached n = sum n >= units

        let solve path = if inWholeNumbers then snd (whole path reached) else real path reached

        match solve path with
        | n when reached n -> n
        | n -> solve { path with Weights = path.Upper; Shift = 0.0; Lower = n }

    /// Σ spread·(1/n − 1/N), where a stratum's spread is N²S².
    let variance (spreads: float array) (sizes: float array) (n: float array) : float =
        let mutable total = 0.0

        for h in 0 .. n.Length - 1 do
            if spreads[h] > 0.0 then total <- total + spreads[h] * (sizes[h] - n[h]) / (sizes[h] * n[h])

        total
