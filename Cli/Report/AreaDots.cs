namespace SaeFast.Cli;

/// <summary>A variable's areas as named dots, which grow with their samples where those are known.</summary>
internal sealed class AreaDots(VariableFigure variable)
{
    private readonly double largest = variable.Published.Max(area => variable.SampleSizes[area]);

    /// <summary>A sentence to add to a plot's own, or nothing.</summary>
    public string Explanation => largest > 0 ? " A larger dot has a larger sample." : "";

    public IEnumerable<Dot> Of(IEnumerable<int> areas, Func<int, double> x, Func<int, double> y) =>
        areas.Select(area => new Dot(x(area), y(area), variable.Areas[area], SizeOf(area)));

    private double SizeOf(int area) => largest > 0 ? double.MaxNumber(0, variable.SampleSizes[area]) / largest : double.NaN;
}
