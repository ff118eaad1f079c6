namespace SaeFast.Estimators;

/// <summary>
/// The nested-error model y = x′β + u + e of Battese, Harter and Fuller (1988), from the areas' means and the cross-products within
/// them. β and σ²ₑ are profiled out, which leaves a search over the ratio ρ = σ²ᵤ/σ²ₑ.
/// </summary>
/// <param name="counts">Each area's number of units.</param>
/// <param name="means">One whole column of areas for each x, and then for y.</param>
/// <param name="within">The cross-products of those columns about the areas' means.</param>
/// <param name="restricted">Whether the likelihood is REML's.</param>
internal sealed class NestedError(double[] counts, double[] means, double[] within, bool restricted)
{
    public const double LargestRatio = 1e8;

    private readonly double[] inverseCounts = Array.ConvertAll(counts, n => 1 / n), weights = new double[counts.Length];
    private readonly double[] moments = new double[within.Length];
    private readonly GlsSystem system = new((means.Length / counts.Length) - 1);
    private readonly double freedom = counts.Sum() - (restricted ? (means.Length / counts.Length) - 1 : 0);

    public double[] Counts => counts;

    public double[] Means => means;

    public double[] Within => within;

    /// <summary>β at the ratio that <see cref="Search"/> found.</summary>
    public double[] Beta => system.Beta;

    /// <summary>σ²ₑ there.</summary>
    public double UnitVariance => system.Squares / freedom;

    /// <summary>A workspace of its own, whose y can be replaced.</summary>
    public NestedError Copy() => new(counts, [.. means], [.. within], restricted);

    /// <summary>Finds the highest maximum, among those that a grid in steps of a factor 4 shows.</summary>
    public (double Ratio, Convergence Convergence) Search()
    {
        int evaluations = 0;
        double Counted(double ratio)
        {
            evaluations++;
            return Slope(ratio);
        }

        (double X, double F) left = (0, Counted(0));
        (double best, double least, bool converged) = (0, left.F >= 0 ? Deviance(0) : double.PositiveInfinity, left.F >= 0);
        for (double ratio = 0.02 / counts.Max(); left.X < LargestRatio && (left.X < 200 || left.F < 0); ratio *= 4)
        {
            (double X, double F) right = (Math.Min(ratio, LargestRatio), Counted(Math.Min(ratio, LargestRatio)));
            if (left.F < 0 && (right.F >= 0 || right.X == LargestRatio))
            {
                double root = LargestRatio;
                bool found = right.F < 0 || Roots.TryFind(Counted, left, right, 1e-11, out root);
                (best, least, converged) = Deviance(root) is double deviance && deviance < least
                    ? (root, deviance, found)
                    : (best, least, converged);
            }

            left = right;
        }

        _ = Deviance(best);
        return (best, new Convergence(converged, evaluations, best is 0 or LargestRatio));
    }

    private double Profile(double ratio)
    {
        double sum = Spans.Reciprocal(inverseCounts, ratio, weights);
        CrossProducts.Weighted(means, system.Size + 1, weights, moments);
        Spans.MultiplyAdd(within, 1, moments, moments);
        return system.TrySolve(moments) && system.Squares > 0 ? sum : double.NaN;
    }

    /// <summary>−2 log-likelihood, less a constant. An area adds log(1 + nρ), which is a constant less the log of its weight.</summary>
    private double Deviance(double ratio) => (0 * Profile(ratio)) - Spans.SumOfLogs(weights)
        + (restricted ? system.LogDeterminant : 0) + (freedom * Math.Log(system.Squares));

    private double Slope(double ratio)
    {
        double sum = Profile(ratio);
        Spans.Multiply(weights, weights, weights);
        CrossProducts.Weighted(means, system.Size + 1, weights, moments);
        return sum - Spans.Dot(moments, system.Sensitivity(restricted, freedom));
    }
}
