namespace SaeFast.Optimization

type internal Aim =
    | GivenSize of units: float
    | GivenBudget of budget: float
    | GivenCv of cv: float

/// <summary>What a design has to meet: a sample size, a budget or a precision.</summary>
[<Sealed>]
type Goal private (aim: Aim) =
    member internal _.Aim: Aim = aim

    /// <summary>The most precise design with this many units.</summary>
    static member SampleSize(n: int64) : Goal =
        Guard.that (n >= 0L) (nameof n) "at least 0"
        Goal(GivenSize(float n))

    /// <summary>The most precise allocation that costs at most this.</summary>
    static member Budget(budget: float) : Goal =
        Guard.that (Guard.isAmount budget) (nameof budget) "at least 0"
        Goal(GivenBudget budget)

    /// <summary>The cheapest design whose estimated total has at most this coefficient of variation, such as 0.01.</summary>
    static member Cv(cv: float) : Goal =
        Guard.that (Guard.isPositive cv) (nameof cv) "positive"
        Goal(GivenCv cv)

module internal Tolerance =
    /// A variance or a cost that is over its limit by no more than this share meets it, since that much is rounding.
    [<Literal>]
    let Rounding = 1e-12

    /// What a proof gives away to rounding, as a share of the sums that it compares.
    [<Literal>]
    let Proof = 1e-9
