namespace SaeFast.Estimators;

/// <summary>A model of the predictors η, seen as one of the values θ. An estimate is the mean of θ under the normal law of its η.</summary>
/// <remarks>
/// The working variances of counts follow from the true values. So a replicate of those draws new direct estimates, and finds its own
/// working data.
/// </remarks>
internal sealed class ScaledModel(AreaModel sample, FittedModel inner, ModelScale scale, Work work) : FittedModel
{
    private readonly double[] room = new double[inner.MomentCount];
    private EffectiveSample? drawn;
    private SingleModel? refitted;

    public override int Count => inner.Count;

    public override int[]? Earlier => inner.Earlier;

    public override int PartCount => inner.PartCount;

    public override FittedModel NewWorkspace(Work work) => new ScaledModel(sample, inner.NewWorkspace(work), scale, work);

    public override void Predict(double[] estimates, double[]? moments = null)
    {
        (refitted ?? inner).Predict(estimates, moments ?? room);
        Undo(estimates, moments ?? room);
    }

    public override void Draw(long seed, int replicate, double[] truth)
    {
        inner.Draw(seed, replicate, truth);
        for (int i = 0; i < truth.Length; i++)
        {
            truth[i] = scale.Undo(truth[i]);
        }

        if (sample is SingleModel { HasIndependentData: true, Start.Sample: { IsOfCounts: true } counts })
        {
            drawn = counts.Draw(truth, new RandomStream(seed, StreamPurpose.ModelDraws, replicate));
        }
    }

    public override bool Refit() =>
        drawn is null ? inner.Refit() : (refitted = WorkingData.Refit((SingleModel)sample, drawn, work)) is not null;

    public override bool RefitWithout(int part) => inner.RefitWithout(part);

    /// <summary>The expected squared error, where η is normal about its estimate with the inner model's MSE for its variance.</summary>
    public override double[]? AnalyticErrors(Estimation run)
    {
        if (inner.AnalyticErrors(run) is not double[] moments)
        {
            return null;
        }

        (double[] estimates, double[] means) = (new double[Count], new double[Count]);
        Predict(estimates);
        inner.Predict(means);
        bool[] isNegative = Array.ConvertAll(moments[..Count], mse => mse < 0);
        for (int i = 0; i < Count; i++)
        {
            moments[i] = Math.Max(0, moments[i]);
        }

        Undo(means, moments);
        Spans.MultiplyAdd(estimates, -1, means, means);
        ErrorSums.AddProducts(means, Earlier, moments);
        for (int i = 0; i < Count; i++)
        {
            moments[i] = isNegative[i] ? double.NegativeInfinity : moments[i];
        }

        return moments;
    }

    /// <summary>Two values keep the correlation of their predictors.</summary>
    private void Undo(double[] means, double[] moments)
    {
        if (Earlier is not int[] earlier)
        {
            scale.Undo(means, moments);
            return;
        }

        double[] variances = moments[..Count];
        scale.Undo(means, variances);
        double Stretch(int i) => moments[i] > 0 ? Math.Sqrt(variances[i] / moments[i]) : 0;
        for (int i = 0; i < Count; i++)
        {
            moments[Count + i] *= earlier[i] < 0 ? 0 : Stretch(i) * Stretch(earlier[i]);
        }

        variances.CopyTo(moments, 0);
    }
}
