namespace SaeFast.Estimators;

/// <summary>One value of each unit, and the column that it stands in. A factor's indicators so take one slot together.</summary>
/// <param name="First">The first of its columns.</param>
/// <param name="Offsets">Each unit's column, counted from that one, or −1 for none. Without them all have the first.</param>
/// <param name="Values">Each unit's value. Without them it is 1.</param>
internal readonly record struct Slot(int First, int[]? Offsets, double[]? Values);

/// <summary>A matrix with a row for each sampled unit, which is 0 outside its slots.</summary>
internal sealed record UnitColumns(int Width, Slot[] Slots)
{
    public static UnitColumns Of(params double[][] columns) =>
        new(columns.Length, [.. columns.Select((column, j) => new Slot(j, null, column))]);

    /// <summary>Adds a multiple of one unit's row to some totals.</summary>
    public void AddRow(int unit, double factor, double[] totals)
    {
        foreach ((int first, int[]? offsets, double[]? values) in Slots)
        {
            int offset = offsets is null ? 0 : offsets[unit];
            if (offset >= 0)
            {
                totals[first + offset] += values is null ? factor : factor * values[unit];
            }
        }
    }

    /// <summary>The columns' totals, with a factor on each unit.</summary>
    public double[] Totals(ReadOnlySpan<double> factors)
    {
        double[] totals = new double[Width];
        for (int unit = 0; unit < factors.Length; unit++)
        {
            AddRow(unit, factors[unit], totals);
        }

        return totals;
    }
}

/// <summary>
/// Errors that the areas have in common, as that of a poverty line from the same survey. Each is the total of a column, which is 0 in the
/// whole sample.
/// </summary>
/// <param name="Columns">The units' weighted terms.</param>
/// <param name="Loadings">For one area after another, how far its mean moves with each total.</param>
internal sealed record SharedErrors(UnitColumns Columns, double[] Loadings)
{
    public ReadOnlySpan<double> Of(int area) =>
        area * Columns.Width < Loadings.Length ? Loadings.AsSpan(area * Columns.Width, Columns.Width) : new double[Columns.Width];

    /// <summary>Moves a replicate's means by these errors, given the columns' totals in it.</summary>
    public void Move(double[] totals, Span<double> means)
    {
        for (int area = 0; area < means.Length; area++)
        {
            means[area] += Spans.Dot(Of(area), totals);
        }
    }
}
