namespace SaeFast.Estimators;

/// <summary>One thread's samples from a fitted mixed model, each of which can be fitted again.</summary>
internal abstract class ModelDraws
{
    /// <summary>The coefficients and the effects that the latest sample was drawn with.</summary>
    public abstract Effects Truth { get; }

    /// <summary>The fastest draws that the fit allows.</summary>
    /// <param name="fit">The fit.</param>
    /// <param name="residuals">The distribution of a linear model's errors. Null if it is normal.</param>
    /// <param name="work">Threads and cancellation.</param>
    public static ModelDraws Of(UnitFit fit, ResidualDistribution? residuals, Work work) =>
        fit.Solver.Nested is null || residuals is not null ? new UnitDraws(fit, work) { Residuals = residuals } : new NestedErrorDraw(fit);

    public abstract void Draw(long seed, int replicate);

    /// <summary>Fits the latest sample. False if that fails.</summary>
    public abstract bool Refit();

    /// <summary>What the refit of a linear model says of the effects. It is valid until the next refit.</summary>
    public abstract EffectPosterior Posterior();

    /// <summary>The size of an area's latest sample, and its mean error about the effects that a register can place.</summary>
    public abstract (int Count, double MeanError) SampleOf(int area);
}
