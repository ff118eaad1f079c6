using System.Runtime.InteropServices;

namespace SaeFast.Simulation;

/// <summary>One area's sums over some runs. Their layout is that of a saved study, so it never changes.</summary>
[StructLayout(LayoutKind.Sequential)]
internal struct AreaSums
{
    public OrderlessSum Errors, Squares, Mses, SquaresWithMse, Lengths;
    public long Runs, Intervals, Held;

    public void Add(in AreaSums other)
    {
        Errors.Add(other.Errors);
        Squares.Add(other.Squares);
        Mses.Add(other.Mses);
        SquaresWithMse.Add(other.SquaresWithMse);
        Lengths.Add(other.Lengths);
        (Runs, Intervals, Held) = (Runs + other.Runs, Intervals + other.Intervals, Held + other.Held);
    }
}

/// <summary>The sum and the number of a value that each run gives for all areas together. Its layout is saved too.</summary>
[StructLayout(LayoutKind.Sequential)]
internal struct RunSum
{
    public OrderlessSum Sum;
    public long Count;
}

/// <summary>An area's sums as plain numbers.</summary>
internal readonly record struct Totals(
    double Runs, double Errors, double Squares, double Mses, double SquaresWithMse, double Intervals, double Held, double Lengths)
{
    public double Bias => Errors / Runs;

    public double Mse => Squares / Runs;

    public double Variance => Runs > 1 ? Math.Max(0, Squares - (Errors * Bias)) / (Runs - 1) : double.NaN;

    public static Totals Of(in AreaSums sums) => new(
        sums.Runs, sums.Errors.Value, sums.Squares.Value, sums.Mses.Value, sums.SquaresWithMse.Value, sums.Intervals, sums.Held,
        sums.Lengths.Value);
}
