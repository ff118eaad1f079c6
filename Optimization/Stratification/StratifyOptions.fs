namespace SaeFast.Optimization

open System

/// <summary>How the boundaries between strata are found.</summary>
type StratifyMethod =
    /// <summary>Dynamic programming, with a bound that proves the design optimal.</summary>
    | Exact = 0
    /// <summary>Kozak's random search, from 50 starts.</summary>
    | RandomSearch = 1
    /// <summary>Nelder and Mead's simplex, from 10 starts.</summary>
    | Simplex = 2
    /// <summary>Dalenius and Hodges's rule of the cumulative square root of the frequency.</summary>
    | CumulativeRootFrequency = 3
    /// <summary>Gunning and Horgan's boundaries in geometric progression.</summary>
    | Geometric = 4

/// <summary>What a stratum's sum of squares is divided by, to give its S².</summary>
type VarianceDivisor =
    /// <summary>N − 1, which gives the variance that samples really have.</summary>
    | Sample = 0
    /// <summary>N, as in Kozak (2004). It understates the variance of small strata.</summary>
    | Population = 1

/// <summary>The settings of a stratification.</summary>
[<Sealed>]
type StratifyOptions() =
    /// <summary>How the boundaries are found.</summary>
    member val Method: StratifyMethod = StratifyMethod.Exact with get, set

    /// <summary>Whether the top stratum must be taken whole.</summary>
    member val TakeAll: bool = false with get, set

    /// <summary>The divisor of S².</summary>
    member val Divisor: VarianceDivisor = VarianceDivisor.Sample with get, set

    /// <summary>The cumulative root rule's classes. Null takes 20 for each stratum, and no more than the distinct values.</summary>
    member val Classes: Nullable<int> = Nullable() with get, set

    /// <summary>The seed of the random search and of the simplex's starts.</summary>
    member val Seed: int64 = 1L with get, set

    /// <summary>The most threads to use. No result depends on it.</summary>
    member val Threads: int = Environment.ProcessorCount with get, set
