namespace SaeFast.Estimators;

/// <summary>Errors that the areas share, each times a factor, and an independent error of each area's own.</summary>
internal sealed class WidenedCovariance : ErrorCovariance
{
    private readonly ErrorCovariance? shared;
    private readonly double[] factors, own;

    /// <param name="shared">The shared errors, if there are any.</param>
    /// <param name="variances">The whole variances. The areas' own errors have what the shared ones leave of them.</param>
    /// <param name="factors">The factors. Without them they are 1.</param>
    public WidenedCovariance(ErrorCovariance? shared, double[] variances, double[]? factors = null)
    {
        (this.shared, this.factors) = (shared, factors ?? Covariates.Ones(variances.Length));
        (own, Variances) = (new double[variances.Length], new double[variances.Length]);
        double[]? ofShared = shared?.Variances;
        for (int i = 0; i < own.Length; i++)
        {
            double part = ofShared is null ? 0 : this.factors[i] * this.factors[i] * ofShared[i];
            own[i] = Math.Max(0, variances[i] - part);
            Variances[i] = own[i] + part;
        }
    }

    public override double[] Variances { get; }

    public override int DrawnAreas => shared?.DrawnAreas ?? own.Length;

    public override double[] Of(AreaSums sums)
    {
        double[] variances = sums.Of(own, power: 2);
        Spans.MultiplyAdd(shared?.Of(sums.Times(factors)) ?? [], 1, variances, variances);
        return variances;
    }

    public override Func<ErrorDraw> Draws(DrawPlan plan)
    {
        (StratifiedNormals normals, Func<ErrorDraw>? ofShared) = (plan.Normals(own.Length), shared?.Draws(plan.Inner));
        double[] deviations = Array.ConvertAll(own, Math.Sqrt);
        return () =>
        {
            (ErrorDraw? drawShared, double[] room) = (ofShared?.Invoke(), new double[own.Length]);
            return (draw, errors) =>
            {
                normals.Fill(draw, errors);
                Spans.Multiply(errors, deviations, errors);
                if (drawShared is not null)
                {
                    drawShared(draw, room);
                    Spans.Multiply(room, factors, room);
                    Spans.MultiplyAdd(room, 1, errors, errors);
                }
            };
        };
    }
}
