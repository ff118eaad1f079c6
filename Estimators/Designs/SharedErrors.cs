namespace SaeFast.Estimators;

/// <summary>
/// The part of the areas' linearised values that reaches all units, as from a poverty line of the same survey or from calibration.
/// </summary>
/// <param name="Columns">The units' values, before they are weighted.</param>
/// <param name="Loadings">For one area after another, how far its estimate moves with each column's total.</param>
internal sealed record SharedErrors(UnitColumns Columns, double[] Loadings)
{
    public ReadOnlySpan<double> Of(int area) =>
        area * Columns.Width < Loadings.Length ? Loadings.AsSpan(area * Columns.Width, Columns.Width) : new double[Columns.Width];

    /// <summary>The same with each area's loadings times a factor.</summary>
    public SharedErrors Times(double[] factors) =>
        this with { Loadings = [.. Loadings.Select((loading, at) => loading * factors[at / Columns.Width])] };

    /// <summary>Moves a replicate's means by these errors, given the columns' totals in it. Those are 0 in the whole sample.</summary>
    public void Move(double[] totals, Span<double> means)
    {
        for (int area = 0; area < means.Length; area++)
        {
            means[area] += Spans.Dot(Of(area), totals);
        }
    }
}
