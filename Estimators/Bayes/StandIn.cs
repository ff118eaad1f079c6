namespace SaeFast.Estimators;

/// <summary>A normal datum for each area's predictor, which stands in for its likelihood in the sampler's proposals.</summary>
/// <remarks>
/// It starts at the likelihood's peak. While the chain warms up, it becomes the line that best fits the likelihood's slope.
/// </remarks>
internal sealed class StandIn
{
    private readonly AreaLikelihood likelihood;
    private readonly (double Origin, double X, double XX, double Slope, double SlopeX)[] sums;
    private int count;

    public StandIn(AreaLikelihood likelihood)
    {
        int areas = likelihood.Data.Length;
        (this.likelihood, sums) = (likelihood, new (double, double, double, double, double)[areas]);
        (Data, Precisions, Variances) = (new double[areas], new double[areas], new double[areas]);
        Offsets = new double[areas];
        for (int i = 0; i < areas; i++)
        {
            (Data[i], Precisions[i]) = likelihood.Peak(i);
            Variances[i] = 1 / Precisions[i];
        }
    }

    public double[] Data { get; }

    public double[] Precisions { get; }

    public double[] Variances { get; }

    /// <summary>What the likelihood adds to each predictor: its sampling effect, if it has one.</summary>
    public double[] Offsets { get; }

    /// <summary>Takes another offset. The stand-in is of the sum, so as a datum of the predictor it moves the other way.</summary>
    public void Offset(int area, double offset) => (Data[area], Offsets[area]) = (Data[area] - (offset - Offsets[area]), offset);

    /// <summary>The log of the true likelihood over the stand-ins'.</summary>
    public double Misfit(AreaState state, double[] scratch)
    {
        Spans.MultiplyAdd(Data, -1, state.Predictors, scratch);
        return Spans.Sum(state.Logs) + (Spans.Dot(Precisions, scratch, scratch) / 2);
    }

    public void Observe(AreaState state)
    {
        for (int i = 0; i < sums.Length; i++)
        {
            ref (double Origin, double X, double XX, double Slope, double SlopeX) own = ref sums[i];
            double whole = state.Predictors[i] + Offsets[i];
            own = count == 0 ? (whole, 0, 0, 0, 0) : own;
            (double x, double slope) = (whole - own.Origin, state.Slopes[i]);
            own = (own.Origin, own.X + x, own.XX + (x * x), own.Slope + slope, own.SlopeX + (slope * x));
        }

        count++;
    }

    /// <summary>Fits the stand-ins to what was observed since the last time. Each keeps a little precision.</summary>
    public void Adapt()
    {
        for (int i = 0; i < sums.Length; i++)
        {
            (double mean, double slope) = (sums[i].X / count, sums[i].Slope / count);
            double variance = (sums[i].XX / count) - (mean * mean), fall = ((slope * mean) - (sums[i].SlopeX / count)) / variance;
            if (likelihood.Precisions[i] > 0 && variance > 0 && double.IsFinite(fall))
            {
                Precisions[i] = Math.Max(fall, Math.Min(1e-3 / variance, Math.Max(Math.Abs(fall), Math.Abs(slope) / 100) + 1e-12));
                (Data[i], Variances[i]) = (sums[i].Origin + mean + (slope / Precisions[i]) - Offsets[i], 1 / Precisions[i]);
            }
        }

        count = 0;
    }
}
