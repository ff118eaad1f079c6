namespace SaeFast.Optimization

open System
open System.Runtime.InteropServices
open System.Threading
open SaeFast.Optimization.Sharing

type internal Rule =
    | National
    | DirectInAreas of priority: float
    | CompositeInAreas of priority: float * varianceRatio: float
    | BySize of power: float
    | TwoSteps of nationalShare: float * priority: float

module internal Rules =
    let objective (strata: Strata) (deviations: float array) (rule: Rule) : Objective =
        let sized (power: float) = strata.Sizes |> Array.map (fun size -> if size > 0.0 then size ** power else 0.0)

        let weighted power = Array.map2 (*) (sized power) deviations

        match rule with
        | National -> { Weights = weighted 1.0; Shift = 0.0; WeighsCosts = true }
        | DirectInAreas priority
        | TwoSteps(_, priority) -> { Weights = weighted (priority / 2.0); Shift = 0.0; WeighsCosts = true }
        | CompositeInAreas(priority, ratio) -> { Weights = sized (priority / 2.0); Shift = 1.0 / ratio; WeighsCosts = true }
        | BySize power -> { Weights = sized power; Shift = 0.0; WeighsCosts = false }

    /// Gives a share of the amount, or what the minimums take, to the first objective, and tops that up for the second.
    let twoSteps (setting: Setting) (first: Objective, second: Objective) (share: float) (aim: Aim) : Shares =
        let strata = setting.Strata

        let solve, amount, part =
            match aim with
            | GivenBudget budget -> ofBudget, budget, max (share * budget) (strata.Costs.Step * Costs.total strata.Costs setting.WholeLower)
            | GivenSize units -> ofSize, units, max (round (share * units)) (Path.sum setting.WholeLower)
            | GivenCv _ -> invalidArg (nameof aim) "The steps share a size or a budget."

        // An amount that is out of reach goes to the first step whole, to be refused under its own name.
        let national = solve setting first (if aim.IsGivenSize && amount > Path.sum strata.Upper then amount else min part amount)
        let both = solve { setting with RealLower = national.Real; WholeLower = national.Whole } second amount
        { both with Gap = max national.Gap both.Gap }

    /// The two steps with the fewest units that reach a variance.
    let twoStepsFor (setting: Setting) (objectives: Objective * Objective) (share: float) (spreads: float array) (limit: float) : Shares =
        let solve (units: int64) =
            setting.Cancellation.ThrowIfCancellationRequested()
            twoSteps setting objectives share (GivenSize(float units))

        let reaches units = Path.variance spreads setting.Strata.Sizes (solve units).Whole <= limit * (1.0 + Tolerance.Rounding)

        solve (snd (Path.bisect (int64 (Path.sum setting.WholeLower) - 1L) (int64 (Path.sum setting.Strata.Upper)) reaches))

/// <summary>A way to share a sample among strata of sizes N, with standard deviations S and samples n.</summary>
[<Sealed>]
type AllocationRule private (rule: Rule) =
    static let checkPower (name: string) (power: float) =
        Guard.that (power >= 0.0 && power <= 2.0) name "from 0 to 2"
        power

    /// <summary>The least variance of the national total: it minimises ΣN²S²/n.</summary>
    static member Neyman: AllocationRule = AllocationRule National

    /// <summary>Samples in proportion to the sizes.</summary>
    static member Proportional: AllocationRule = AllocationRule(BySize 1.0)

    /// <summary>The same sample in every stratum.</summary>
    static member Equal: AllocationRule = AllocationRule(BySize 0.0)

    /// <summary>Samples in proportion to a power of the sizes, from 0 to 2.</summary>
    static member Power(power: float) : AllocationRule = AllocationRule(BySize(checkPower (nameof power) power))

    /// <summary>The best direct estimates of the areas: it minimises ΣN^q·S²/n (Dehnel, Gołata and Klimanek 2004).</summary>
    /// <param name="priority">q, from 0, where all areas count alike, to 2, which is Neyman's rule.</param>
    static member AreaDirect(priority: float) : AllocationRule = AllocationRule(DirectInAreas(checkPower (nameof priority) priority))

    /// <summary>The best composite estimates of the areas: it minimises ΣN^q/(1 + nω).</summary>
    /// <param name="priority">q, from 0 to 2.</param>
    /// <param name="varianceRatio">ω, the variance between areas over that within them, from 1e-6 to 1e6.</param>
    static member AreaComposite(priority: float, varianceRatio: float) : AllocationRule =
        Guard.that (varianceRatio >= 1e-6 && varianceRatio <= 1e6) (nameof varianceRatio) "from 1e-6 to 1e6"
        AllocationRule(CompositeInAreas(checkPower (nameof priority) priority, varianceRatio))

    /// <summary>Part of the sample by Neyman's rule, and the rest added for the areas' direct estimates.</summary>
    /// <param name="priority">q of the second step, from 0 to 2.</param>
    /// <param name="nationalShare">The first step's share of the sample or the budget, from 0 to 1.</param>
    static member Compromise(priority: float, nationalShare: float) : AllocationRule =
        Guard.that (nationalShare >= 0.0 && nationalShare <= 1.0) (nameof nationalShare) "from 0 to 1"
        AllocationRule(TwoSteps(nationalShare, checkPower (nameof priority) priority))

    /// <summary>Shares out a sample.</summary>
    /// <param name="strata">The strata.</param>
    /// <param name="goal">The sample size, the budget, or the CV of the national total.</param>
    /// <param name="variable">The variable to design for. Without it S is 1. A CV needs its means.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="T:SaeFast.Optimization.DesignException">The goal cannot be met.</exception>
    member _.Allocate
        (
            strata: Strata,
            goal: Goal,
            [<Optional; DefaultParameterValue(null: StratumVariable | null)>] variable: StratumVariable | null,
            [<Optional>] cancellationToken: CancellationToken
        ) : Allocation =
        ArgumentNullException.ThrowIfNull(strata, nameof strata)
        ArgumentNullException.ThrowIfNull(goal, nameof goal)
        let known = variable |> Option.ofObj |> Option.defaultWith (fun () -> StratumVariable(Array.create strata.Count 1.0))
        let spreads, objectiveOf = strata.Spreads known, Rules.objective strata known.Sds
        let objective = objectiveOf rule
        let setting = setting strata objective cancellationToken
        let limit = limitOf strata known (Array.init strata.Count id) ""

        let shares =
            match rule, goal.Aim with
            | TwoSteps(share, _), GivenCv cv -> Rules.twoStepsFor setting (objectiveOf National, objective) share spreads (limit cv)
            | TwoSteps(share, _), aim -> Rules.twoSteps setting (objectiveOf National, objective) share aim
            | National, GivenCv cv -> cheapest setting objective spreads (limit cv)
            | _, GivenCv cv -> ofVariance setting objective spreads (limit cv)
            | _, GivenSize units -> ofSize setting objective units
            | _, GivenBudget budget -> ofBudget setting objective budget

        Allocation(strata, shares)
