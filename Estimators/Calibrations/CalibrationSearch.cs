namespace SaeFast.Estimators;

/// <summary>Finds the λ at which the weights d·F(x′λ) meet the totals T, by Newton's method on the convex dual problem.</summary>
internal sealed class CalibrationSearch
{
    private const int MostSteps = 200, MostLinearSteps = 5, MostHalvings = 80;

    // A gap counts as closed below this share of its column's size. Totals that follow from others may be rounded.
    private const double Closed = 1e-11, Agreed = 1e-6;

    private readonly double[] sizes;

    /// <param name="columns">X.</param>
    /// <param name="before">d.</param>
    /// <param name="totals">T.</param>
    /// <param name="ratio">F.</param>
    /// <param name="crossProducts">X′DX.</param>
    public CalibrationSearch(UnitColumns columns, double[] before, double[] totals, WeightRatio ratio, double[] crossProducts)
    {
        (int n, int p, double sum) = (before.Length, totals.Length, Spans.Sum(before));
        (Weights, Lambda, Gaps) = ([.. before], new double[p], new double[p]);
        sizes = [.. totals.Select((total, j) => Math.Max(Math.Abs(total), Math.Sqrt(Math.Abs(crossProducts[j * (p + 1)] * sum))))];
        bool isLinear = ratio == WeightRatio.Linear;
        (double[] direction, double[] step) = (GC.AllocateUninitializedArray<double>(n), new double[p]);
        (double[] u, double[] slopes) = isLinear ? ([], []) : (new double[n], new double[n]);
        double[] inverse = Inverse(crossProducts, p);
        for (int steps = 0; steps < (isLinear ? MostLinearSteps : MostSteps); steps++)
        {
            Spans.MultiplyAdd(columns.Totals(Weights), -1, totals, Gaps);
            if (Enumerable.Range(0, p).All(j => inverse[j * (p + 1)] == 0 || Math.Abs(Gaps[j]) <= Closed * sizes[j]))
            {
                return;
            }

            // Farkas's lemma: no weights within the bounds reach λ′T.
            double margin = Closed * Spans.Dot(Array.ConvertAll(Lambda, Math.Abs), sizes);
            IsImpossible = steps > 2 && !isLinear && ratio.Most(before, u) < Spans.Dot(Lambda, totals) - margin;
            if (IsImpossible)
            {
                return;
            }

            SmallMatrix.Multiply(steps == 0 || isLinear ? inverse : Inverse(columns.CrossProducts(slopes), p), Gaps, step);
            columns.Combine(step, direction);
            if (isLinear)
            {
                // The step is exact, and any further one only takes out its rounding.
                Spans.Multiply(direction, before, direction);
                Spans.MultiplyAdd(direction, 1, Weights, Weights);
                continue;
            }

            // Along the step the dual's slope starts at −step′gaps and rises. A step that takes it far past 0 is halved.
            (double t, double descent, double wanted) = (2, Spans.Dot(step, Gaps), Spans.Dot(step, totals));
            int halvings = 0;
            do
            {
                ratio.Apply(before, u, direction, t /= 2, Weights, slopes);
            }
            while (!(Spans.Dot(Weights, direction) - wanted <= (descent / 4) + (1e-13 * Math.Abs(wanted))) && ++halvings < MostHalvings);

            Spans.MultiplyAdd(direction, t, u, u);
            Spans.MultiplyAdd(step, t, Lambda, Lambda);
        }
    }

    public double[] Weights { get; }

    public bool IsMet => !IsImpossible && !Unmet.Any();

    /// <summary>Whether it is proven that no weights within the bounds meet the totals.</summary>
    public bool IsImpossible { get; }

    /// <summary>The columns whose totals are missed.</summary>
    public IEnumerable<int> Unmet => Enumerable.Range(0, Gaps.Length).Where(j => !(Math.Abs(Gaps[j]) <= Agreed * sizes[j]));

    /// <summary>The columns that carry the proof, and so those whose totals conflict.</summary>
    public IEnumerable<int> Conflicting =>
        Enumerable.Range(0, sizes.Length).Where(j => Pull(j) > 0.1 * sizes.Select((_, k) => Pull(k)).Max());

    private double[] Lambda { get; }

    private double[] Gaps { get; }

    /// <summary>A generalised inverse, which is 0 in the columns that are empty or follow from earlier ones.</summary>
    public static double[] Inverse(double[] matrix, int size)
    {
        (double[] factor, double[] solved, double[] inverse) = ([.. matrix], TinyMatrix.Diagonal(size, 1), new double[size * size]);
        _ = TinyMatrix.Factor(factor, [.. Enumerable.Range(0, size).Select(j => 1e-11 * Math.Abs(matrix[j * (size + 1)]))]);
        TinyMatrix.SolveLower(factor, size, solved);
        TinyMatrix.CrossProduct(solved, solved, size, inverse);
        return inverse;
    }

    private double Pull(int column) => Math.Abs(Lambda[column]) * sizes[column];
}
