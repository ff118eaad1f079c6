using MathNet.Numerics.Statistics;
using SaeFast.Estimators;

namespace SaeFast.Cli;

/// <summary>Each method's estimates with their intervals. All have one order and one axis, so a row can be read across.</summary>
internal sealed class IntervalPlots
{
    private const int MostNamedAreas = 70, Slices = 50;

    private readonly VariableFigure variable;
    private readonly MethodFigure[] methods;
    private readonly MethodFigure leader;
    private readonly AreaDots dots;
    private readonly int[] order, rows;
    private readonly Axis values;

    /// <param name="variable">The variable.</param>
    /// <param name="methods">The methods to draw.</param>
    /// <param name="leader">The one whose estimates give the order, from the highest down.</param>
    public IntervalPlots(VariableFigure variable, MethodFigure[] methods, MethodFigure leader)
    {
        (this.variable, this.methods, this.leader, dots) = (variable, methods, leader, new(variable));
        order = [.. variable.Published
            .Where(area => methods.Any(method => double.IsFinite(method.Results.Estimates[area])))
            .OrderByDescending(area => leader.Results.Estimates[area])];
        rows = new int[variable.Areas.Length];
        foreach ((int row, int area) in order.Index())
        {
            rows[area] = row;
        }

        // A wild method may widen the leader's axis only so far, and then runs off its own plot.
        double[] core = [.. Extent(leader).Where(double.IsFinite).DefaultIfEmpty()];
        (double low, double high) = (core.Min(), core.Max());
        double room = (high - low) / 2;
        values = Axis.Fitting(variable.Variable, methods.SelectMany(Extent).Where(value => value >= low - room && value <= high + room));
    }

    public void Add(Page page) => page.Figures(
        "With their intervals",
        $"The areas are in the order of {leader.Name}'s estimates{(methods.Length > 1 ? " in every plot" : "")}.{dots.Explanation}"
            + (methods.Any(IsCutOff) ? " Estimates beyond the axis are not drawn." : ""),
        methods.Select(method => (order.Length <= MostNamedAreas ? Named(method) : Ranked(method)).Draw(method.Name)));

    private double Direct(int area) => variable.Direct.Results.Estimates[area];

    private bool IsCutOff(MethodFigure method) => method.Results.Estimates.Any(value => double.IsFinite(value) && !values.Holds(value));

    /// <summary>What the axis must hold. A few very long intervals run off the plot rather than squeeze the others.</summary>
    private IEnumerable<double> Extent(MethodFigure method)
    {
        AreaEstimates own = method.Results;
        double[] ends = [.. order.SelectMany(area => (double[])[own.Lower[area], own.Upper[area], Direct(area)])
            .Where(double.IsFinite).Order().DefaultIfEmpty(double.NaN)];
        (double low, double high) = (ends[ends.Length / 20], ends[^(1 + (ends.Length / 20))]);
        return own.Estimates.Concat(ends.Where(end => end > low - (high - low) && end < high + (high - low)));
    }

    /// <summary>A row for each area.</summary>
    private Plot Named(MethodFigure method)
    {
        AreaEstimates own = method.Results;
        double Row(int area) => rows[area];
        IEnumerable<Dot> Estimates(bool areSampled) =>
            dots.Of(order.Where(area => double.IsNaN(Direct(area)) != areSampled), area => own.Estimates[area], Row);
        return new Plot(values, Axis.Names(Array.ConvertAll(order, area => variable.Areas[area])))
            .Strokes(order.Select(area => (own.Lower[area], Row(area), own.Upper[area], Row(area))), "soft")
            .Dots(dots.Of(method.Name == "direct" ? [] : order, Direct, Row), "grey", "direct")
            .Dots(Estimates(areSampled: true), "c0", method.Name)
            .Dots(Estimates(areSampled: false), "c1", "no sample");
    }

    /// <summary>Too many areas to name: a band gives the median interval of neighbours in the order.</summary>
    private Plot Ranked(MethodFigure method)
    {
        AreaEstimates own = method.Results;
        double Rank(int area) => order.Length - rows[area];
        int[][] slices = [.. order.Chunk(1 + (order.Length / Slices))];
        IEnumerable<(double, double)> Edge(Func<int, double> end) =>
            slices.Select(slice => (slice.Average(Rank), slice.Select(end).Where(double.IsFinite).Median()));
        return new Plot(Axis.Linear($"Areas, in the order of {leader.Name}", [1, order.Length]), values)
            .Dots(dots.Of(method.Name == "direct" ? [] : order, Rank, Direct), "grey", "direct")
            .Shape([.. Edge(area => own.Lower[area]), .. Edge(area => own.Upper[area]).Reverse()], "soft", "typical interval")
            .Dots(dots.Of(order, Rank, area => own.Estimates[area]), "c0", method.Name);
    }
}
