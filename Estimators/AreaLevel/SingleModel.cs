namespace SaeFast.Estimators;

/// <summary>An area-level model of one outcome, whose data can be brought into line with it as <see cref="WorkingData"/>.</summary>
internal abstract class SingleModel : AreaModel
{
    public abstract bool HasConverged { get; }

    /// <summary>Whether the areas' sampling errors are independent, as counts that are drawn again would be.</summary>
    public virtual bool HasIndependentData => true;

    /// <summary>Writes the mean and variance of each area's predictor given the other areas' data, with the parameters known.</summary>
    public abstract void Cavities(double[] means, double[] variances);

    /// <summary>The same model, fitted to similar data of the same areas.</summary>
    public abstract SingleModel On(SyntheticFit data, Work work);
}
