using MathNet.Numerics.Distributions;
using static System.Runtime.InteropServices.ImmutableCollectionsMarshal;

namespace SaeFast.Estimators;

/// <summary>
/// An estimator's results, one element for each area. A value that does not exist is NaN, and <see cref="Notes"/> says why.
/// </summary>
public class AreaEstimates
{
    internal AreaEstimates(Estimation run)
    {
        (double[] estimates, double[] mse) = (run.Estimates, run.Mse);
        (double[] lower, double[] upper) = run.Intervals ?? Intervals(run);
        if (!run.AreDesignBased)
        {
            ZeroErrors.Replace(run, lower, upper);
        }

        NoteSamplesWithoutEstimate(run);
        if (run.Data.Samples?.Survey.Source is var (set, index))
        {
            set.Describe(run, index);
        }

        double[] unmoved = run.Changes is null ? [] : [.. estimates];
        run.Options.Benchmark?.Apply(run, lower, upper);
        if (!run.AreDesignBased && run.Options.Benchmark is null && run.Indicator?.IsLinear != false)
        {
            AddingUp.Check(run);
        }

        KeepInRange(run, lower, upper);
        if (run.Data is { Target: Target.Total, Samples: not null } && !run.AreTotals)
        {
            double[] sizes = run.Data.Areas.Bases!;
            foreach (double[] values in (double[][])[estimates, lower, upper, mse, mse, unmoved, .. run.Draws?.AreaValues ?? []])
            {
                Spans.Multiply(values, sizes, values);
            }
        }

        (int[] earlier, double[] changeMse) = run.Changes ?? ([], []);
        double Change(double[] values, int i) => earlier[i] < 0 ? double.NaN : values[i] - values[earlier[i]];
        Changes = [.. earlier.Select((_, i) => Change(estimates, i))];
        ChangeMse = [.. changeMse.Select((own, i) => own + Math.Pow(Change(estimates, i) - Change(unmoved, i), 2))];

        (Estimates, Mse, Lower, Upper) =
            (AsImmutableArray(estimates), AsImmutableArray(mse), AsImmutableArray(lower), AsImmutableArray(upper));
        (Weights, Notes, Draws) = (AsImmutableArray(run.Weights), AsImmutableArray(run.Notes), run.Draws);
        (MseMethod, Parameters, Coefficients, Convergence) =
            (run.MseMethod, run.Parameters.AsReadOnly(), run.Coefficients, run.Convergence);
        (RiskCurve, AreDesignBased) = (run.RiskCurve, run.AreDesignBased);
        (NormalQuantile, DegreesOfFreedom) = (Normal.InvCDF(0, 1, (1 + run.Options.Level) / 2), run.DegreesOfFreedom);
        Findings = [.. run.Data.Samples?.Design.Doubts() ?? [], .. run.Data.Areas.Findings, .. run.Findings];
    }

    /// <summary>The estimates.</summary>
    public ImmutableArray<double> Estimates { get; }

    /// <summary>Their estimated mean squared errors.</summary>
    public ImmutableArray<double> Mse { get; }

    /// <summary>The intervals' lower ends.</summary>
    public ImmutableArray<double> Lower { get; }

    /// <summary>The intervals' upper ends.</summary>
    public ImmutableArray<double> Upper { get; }

    /// <summary>Under a model with periods, each estimate less that of its area's period before. Else it is empty.</summary>
    public ImmutableArray<double> Changes { get; }

    /// <summary>Those changes' estimated mean squared errors.</summary>
    public ImmutableArray<double> ChangeMse { get; }

    /// <summary>The share given to each area's own data, where the estimator has one.</summary>
    public ImmutableArray<double> Weights { get; }

    /// <summary>Why an area lacks a value, or why one calls for care.</summary>
    public ImmutableArray<AreaNotes> Notes { get; }

    /// <summary>How the errors were found.</summary>
    public MseMethod MseMethod { get; }

    /// <summary>The estimator's other quantities by name, such as a fitted variance or a tuned constant.</summary>
    public IReadOnlyDictionary<string, double> Parameters { get; }

    /// <summary>The regression's coefficients. Empty for an estimator with no regression.</summary>
    public ImmutableArray<Coefficient> Coefficients { get; }

    /// <summary>How the estimator's search ended. Null if it has none.</summary>
    public Convergence? Convergence { get; }

    /// <summary>Draws from the posterior, if a Bayesian estimator was asked to keep them.</summary>
    public PosteriorDraws? Draws { get; }

    /// <summary>What a user should know before publishing these results.</summary>
    public IReadOnlyList<string> Warnings => [.. Findings.Select(finding => finding.Message)];

    internal IReadOnlyList<Finding> Findings { get; }

    internal RiskCurve? RiskCurve { get; }

    internal bool AreDesignBased { get; }

    /// <summary>The half-width of a normal interval of this level, in standard errors.</summary>
    internal double NormalQuantile { get; }

    /// <summary>Those of a design-based variance. Null for any other.</summary>
    internal double[]? DegreesOfFreedom { get; }

    /// <summary>An area can have a sample, and yet no quintile ratio or no denominator.</summary>
    private static void NoteSamplesWithoutEstimate(Estimation run)
    {
        if (run.Data.Samples?.Survey is not { Counts: not null } survey)
        {
            return;
        }

        bool IsTooSmall(int i) => double.IsNaN(run.Data.Direct.Values[i]) && run.Data.SampleSizeOf(i) > 0;
        for (int i = 0; i < run.Notes.Length; i++)
        {
            run.Notes[i] &= IsTooSmall(i) ? ~AreaNotes.NoSample : ~AreaNotes.None;
        }

        run.Flag(i => IsTooSmall(i) && !run.ModelsIncomes, AreaNotes.NotEstimable, Problem.NoEstimate, survey.Denominators is null
            ? "the sample has too few units, or too few positive incomes, for a direct estimate of this indicator."
            : "the denominator adds up to 0 in the sample, so there is no direct estimate of the ratio.");
    }

    /// <summary>Cuts the intervals at the ends of the target's range, and flags the estimates that lie beyond.</summary>
    private static void KeepInRange(Estimation run, double[] lower, double[] upper)
    {
        double least = run.AreProportions ? 0 : run.Indicator?.Least ?? double.NegativeInfinity;
        double most = run.AreProportions && !run.AreTotals ? 1 : double.PositiveInfinity;
        if (double.IsInfinity(least))
        {
            return;
        }

        for (int i = 0; i < lower.Length; i++)
        {
            (lower[i], upper[i]) = (Math.Clamp(lower[i], least, most), Math.Clamp(upper[i], least, most));
        }

        bool IsOutside(int i) => run.Estimates[i] < least - 1e-12 || run.Estimates[i] > most + 1e-12;
        run.Flag(IsOutside, AreaNotes.OutOfRange, Problem.OutsideUnitInterval, run.AreProportions
            ? "the estimated proportion is outside [0, 1]. It is not clipped."
            : Invariant($"the estimate is below {least}, which this indicator cannot be. It is not clipped."));
    }

    private static (double[] Lower, double[] Upper) Intervals(Estimation run)
    {
        (double[] estimates, double[] mse, double[]? freedom) = (run.Estimates, run.Mse, run.DegreesOfFreedom);
        double[] lower = GC.AllocateUninitializedArray<double>(mse.Length), upper = GC.AllocateUninitializedArray<double>(mse.Length);
        double chance = (1 + run.Options.Level) / 2, normal = Normal.InvCDF(0, 1, chance);
        StudentQuantiles? student = freedom is null ? null : StudentQuantiles.Of(chance);
        for (int i = 0; i < mse.Length; i++)
        {
            double quantile = (run.Notes[i] & AreaNotes.ZeroVariance) != 0 ? double.NaN : student?.At((int)freedom![i]) ?? normal;
            double half = quantile * Math.Sqrt(mse[i]);
            (lower[i], upper[i]) = (estimates[i] - half, estimates[i] + half);
        }

        return (lower, upper);
    }
}
