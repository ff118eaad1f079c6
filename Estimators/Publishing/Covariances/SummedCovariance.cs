namespace SaeFast.Estimators;

/// <summary>The errors of some sums of the areas, such as their groups.</summary>
internal sealed class SummedCovariance(ErrorCovariance areas, AreaSums groups) : ErrorCovariance
{
    public override double[] Variances => field ??= areas.Of(groups);

    public override int DrawnAreas => areas.DrawnAreas;

    public override double[] Of(AreaSums sums) => areas.Of(new([.. Enumerable.Range(0, sums.Count).Select(k => sums[k]
        .SelectMany(outer => groups[outer.Area], (outer, inner) => inner with { Weight = outer.Weight * inner.Weight })
        .ToArray())]));

    public override Func<ErrorDraw> Draws(DrawPlan plan)
    {
        Func<ErrorDraw> ofAreas = areas.Draws(plan);
        return () =>
        {
            (ErrorDraw drawAreas, double[] room) = (ofAreas(), new double[areas.Variances.Length]);
            return (draw, errors) =>
            {
                drawAreas(draw, room);
                groups.Write(room, errors);
            };
        };
    }
}
