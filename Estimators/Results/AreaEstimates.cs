using MathNet.Numerics.Distributions;
using static System.Runtime.InteropServices.ImmutableCollectionsMarshal;

namespace SaeFast.Estimators;

/// <summary>
/// An estimator's results, one element for each area. A value that does not exist is NaN, and <see cref="Notes"/> says why.
/// </summary>
public class AreaEstimates
{
    internal AreaEstimates(Estimation run)
        : this(run, Finish(run))
    {
        (Draws, Parameters, Coefficients, Convergence) = (run.Draws, run.Parameters.AsReadOnly(), run.Coefficients, run.Convergence);
        RiskCurve = run.RiskCurve;
        Findings = [.. run.Data.Samples?.Design.Doubts() ?? [], .. run.Data.Areas.Findings, .. run.Findings];
    }

    /// <summary>One level of a run, without the account of its fit.</summary>
    internal AreaEstimates(Estimation run, PublishedLevel level)
    {
        static ImmutableArray<double> Frozen(double[]? values) => AsImmutableArray(values ?? []);
        (Figures values, Figures? changes) = (level.Values, level.Changes);
        (Estimates, Mse, Lower, Upper) = (Frozen(values.Estimates), Frozen(values.Mse), Frozen(values.Lower), Frozen(values.Upper));
        (Changes, ChangeMse) = (Frozen(changes?.Estimates), Frozen(changes?.Mse));
        (ChangeLower, ChangeUpper) = (Frozen(changes?.Lower), Frozen(changes?.Upper));
        (Ranks, RankLower, RankUpper) = (Frozen(level.Ranks?.Means), Frozen(level.Ranks?.Lower), Frozen(level.Ranks?.Upper));
        (Exceedances, Groups) = (Frozen(level.Exceedances), level.Groups);
        (Weights, Notes, DegreesOfFreedom) = (Frozen(level.Weights), AsImmutableArray(level.Notes), level.DegreesOfFreedom);
        (MseMethod, AreDesignBased) = (run.MseMethod, run.AreDesignBased);
        NormalQuantile = Normal.InvCDF(0, 1, (1 + run.Options.Level) / 2);
        (Parameters, Coefficients, Findings) = (ImmutableDictionary<string, double>.Empty, [], []);
    }

    /// <summary>The estimates.</summary>
    public ImmutableArray<double> Estimates { get; }

    /// <summary>Their estimated mean squared errors.</summary>
    public ImmutableArray<double> Mse { get; }

    /// <summary>The intervals' lower ends.</summary>
    public ImmutableArray<double> Lower { get; }

    /// <summary>The intervals' upper ends.</summary>
    public ImmutableArray<double> Upper { get; }

    /// <summary>With periods, each estimate less that of its area's period before. Else it is empty.</summary>
    public ImmutableArray<double> Changes { get; }

    /// <summary>Those changes' estimated mean squared errors.</summary>
    public ImmutableArray<double> ChangeMse { get; }

    /// <summary>The lower ends of those changes' intervals.</summary>
    public ImmutableArray<double> ChangeLower { get; }

    /// <summary>The upper ends of those changes' intervals.</summary>
    public ImmutableArray<double> ChangeUpper { get; }

    /// <summary>With <see cref="EstimateOptions.RanksAreas"/>, each true value's expected rank in its period. The least has 1.</summary>
    public ImmutableArray<double> Ranks { get; }

    /// <summary>The lower ends of those ranks' intervals.</summary>
    public ImmutableArray<double> RankLower { get; }

    /// <summary>The upper ends of those ranks' intervals.</summary>
    public ImmutableArray<double> RankUpper { get; }

    /// <summary>With <see cref="EstimateOptions.Threshold"/>, the chance that each true value is above it.</summary>
    public ImmutableArray<double> Exceedances { get; }

    /// <summary>The results of each of <see cref="EstimateOptions.Groups"/>, with one element for each group.</summary>
    public ImmutableArray<AreaEstimates> Groups { get; }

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

    private static PublishedLevel Finish(Estimation run)
    {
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

        for (int i = 0; run.Data.Areas.FitOnly is not null && i < lower.Length; i++)
        {
            if (!run.Data.Areas.IsPublished(i))
            {
                run.Estimates[i] = run.Mse[i] = run.Weights[i] = lower[i] = upper[i] = double.NaN;
                run.Notes[i] = AreaNotes.None;
            }
        }

        Publication publication = new(run, new(run.Estimates, run.Mse, lower, upper));
        if (!run.AreDesignBased && run.Options.Benchmark is null && run.Indicator?.IsLinear != false)
        {
            AddingUp.Check(run);
        }

        return publication.Finish();
    }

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
