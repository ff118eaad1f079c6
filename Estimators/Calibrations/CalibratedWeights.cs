namespace SaeFast.Estimators;

/// <summary>A calibration as it was fitted: its weights, the regression that gives residuals, and the same fit for replicates.</summary>
/// <param name="Columns">X. With an intercept, its plain numbers are centred.</param>
/// <param name="Before">The weights d before calibration. If it was only declared, they are the final ones.</param>
/// <param name="Weights">The weights w after it.</param>
/// <param name="Totals">X′w.</param>
/// <param name="Inverse">(X′DX)⁻.</param>
/// <param name="Ratio">The distance and its bounds.</param>
internal sealed record CalibratedWeights(
    UnitColumns Columns, double[] Before, double[] Weights, double[] Totals, double[] Inverse, WeightRatio Ratio)
{
    private const int MostNamed = 8;

    /// <param name="calibration">The terms and totals.</param>
    /// <param name="weights">The weights. Without them all are equal, and add up to the intercept's total.</param>
    /// <param name="unitCount">The number of units.</param>
    public static CalibratedWeights Of(Calibration calibration, double[]? weights, int unitCount)
    {
        (UnitColumns columns, double[] centres, int intercept) = ColumnsOf(calibration, unitCount);
        double size = intercept >= 0 && calibration.Totals is not null ? calibration.Totals[intercept] : unitCount;
        double[] before = weights ?? Array.ConvertAll(new double[unitCount], _ => size / unitCount);
        (double[] products, WeightRatio ratio) = (columns.CrossProducts(before), WeightRatio.Of(calibration));
        double[] inverse = CalibrationSearch.Inverse(products, columns.Width);
        if (calibration.Totals is null)
        {
            return new(columns, before, before, columns.Totals(before), inverse, WeightRatio.Linear);
        }

        double[] totals = [.. calibration.Totals.Zip(centres, (total, centre) => total - (centre * size))];
        CalibrationSearch search = new(columns, before, totals, ratio, products);
        return search.IsMet
            ? new(columns, before, search.Weights, totals, inverse, ratio)
            : throw Refusal(calibration, before, search, products, inverse);
    }

    public CalibratedWeights Times(double factor)
    {
        static double[] Scaled(double[] values, double by) => Array.ConvertAll(values, value => value * by);
        return new(Columns, Scaled(Before, factor), Scaled(Weights, factor), Scaled(Totals, factor), Scaled(Inverse, 1 / factor), Ratio);
    }

    /// <summary>
    /// A replicate's weights, calibrated to the same totals. Where that cannot be done they take the linear distance without bounds, and
    /// miss only the totals of columns that the replicate has emptied.
    /// </summary>
    public (double[] Weights, bool IsMet) OfReplicate(double[] before)
    {
        double[] products = Columns.CrossProducts(before);
        CalibrationSearch search = new(Columns, before, Totals, Ratio, products);
        return search.IsMet || Ratio == WeightRatio.Linear
            ? (search.Weights, search.IsMet)
            : (new CalibrationSearch(Columns, before, Totals, WeightRatio.Linear, products).Weights, false);
    }

    /// <summary>
    /// The same for the bootstrap, where a weight stops at 0 if none of the sample's is negative. A small area's weights could else
    /// cancel, and send its mean anywhere.
    /// </summary>
    public CalibratedWeights ForBootstrap() => Ratio.Lower < 0 && !Ratio.IsRaking && !Array.Exists(Weights, weight => weight < 0)
        ? this with { Ratio = Ratio with { Lower = 0 } }
        : this;

    /// <summary>What a user should know, given the number of replicates that could not be calibrated like the sample.</summary>
    public IEnumerable<Finding> Findings(int unmet)
    {
        if (Weights != Before && Weights.Count(weight => weight < 0) is int negative and > 0)
        {
            yield return new(Problem.NegativeWeights, Invariant($"Calibration makes {negative} of the weights negative."));
        }

        if (unmet > 0)
        {
            yield return Unmet(unmet);
        }
    }

    public static Finding Unmet(int replicates) => new(Problem.ReplicatesUnmet, Invariant(
        $"In {replicates} of the replicates the totals cannot be met as in the sample. They are met as far as can be, with no bounds."));

    /// <summary>w(z − x′B), for a column of wz. B is from the regression of z on X with the weights d.</summary>
    public double[] Residuals(double[] weighted)
    {
        (double[] coefficients, double[] residuals) = (new double[Columns.Width], new double[weighted.Length]);
        SmallMatrix.Multiply(Inverse, Columns.Totals(BeforeCalibration(weighted)), coefficients);
        Columns.Combine(coefficients, residuals);
        Spans.Multiply(residuals, Weights, residuals);
        Spans.MultiplyAdd(residuals, -1, weighted, residuals);
        return residuals;
    }

    /// <summary>The same for all areas' values at once. Those stay, and the part −x′B that reaches all units is returned.</summary>
    /// <param name="areas">Each unit's area, or −1.</param>
    /// <param name="areaCount">The number of areas.</param>
    /// <param name="own">Each unit's wz in its area.</param>
    /// <param name="shared">Any part that reaches all units already.</param>
    public SharedErrors Residuals(int[] areas, int areaCount, double[] own, SharedErrors? shared)
    {
        (int p, int q) = (Columns.Width, shared?.Columns.Width ?? 0);
        UnitColumns all = shared is null ? Columns : shared.Columns.And(Columns);
        double[] moments = Columns.TotalsBy(areas, areaCount, BeforeCalibration(own));
        double[] between = shared is null ? [] : all.CrossProducts(Before);
        double[] loadings = new double[areaCount * (q + p)];
        for (int i = 0; i < areaCount; i++)
        {
            Span<double> moment = moments.AsSpan(i * p, p), row = loadings.AsSpan(i * (q + p), q + p);
            for (int j = 0; j < q; j++)
            {
                row[j] = shared!.Of(i)[j];
                Spans.MultiplyAdd(between.AsSpan((j * (q + p)) + q, p), row[j], moment, moment);
            }

            Spans.Scale(moment, -1, moment);
            SmallMatrix.Multiply(Inverse, moment, row[q..]);
        }

        return new(all, loadings);
    }

    private static (UnitColumns Columns, double[] Centres, int Intercept) ColumnsOf(Calibration calibration, int unitCount)
    {
        (List<Slot> slots, double[] centres, int first, int intercept) = ([], new double[calibration.Names.Length], 0, -1);
        bool hasIntercept = calibration.Terms.Any(term => term is { Categories: null, Values: null });
        foreach (CalibrationTerm term in calibration.Terms)
        {
            bool fits = (term.Categories?.Length ?? unitCount) == unitCount && (term.Values?.Length ?? unitCount) == unitCount;
            double[]? values = Guard.That(fits, term.Values, "of the design's units", nameof(calibration));

            // Only a number that is far from 0 beside its spread needs a centred copy.
            if (hasIntercept && term.Categories is null && values is not null && Spans.Sum(values) / unitCount is double mean
                && mean * mean > 0.99 * Spans.Dot(values, values) / unitCount)
            {
                (centres[first], values) = (mean, Array.ConvertAll(values, value => value - mean));
            }

            intercept = term is { Categories: null, Values: null } ? first : intercept;
            slots.Add(new(first, term.Categories, values));
            first += term.Names.Length;
        }

        return (new(first, [.. slots]), centres, intercept);
    }

    private static EstimationException Refusal(
        Calibration calibration, double[] before, CalibrationSearch search, double[] products, double[] inverse)
    {
        (int p, WeightRatio ratio) = (calibration.Names.Length, WeightRatio.Of(calibration));
        string Named(IEnumerable<int> columns, Func<int, string>? remark = null) =>
            string.Join(", ", columns.Take(MostNamed).Select(j => $"'{calibration.Names[j]}'{remark?.Invoke(j)}"))
            + (columns.Count() > MostNamed ? ", …" : "");
        if (search.Unmet.Where(j => products[j * (p + 1)] == 0).ToArray() is [_, ..] empty)
        {
            return new(Problem.BadTotals, $"No sampled unit with a weight can carry the total of {Named(empty)}.");
        }

        if (!search.IsImpossible && search.Unmet.All(j => inverse[j * (p + 1)] == 0))
        {
            return new(Problem.BadTotals, $"In the sample {Named(search.Unmet)} follows from the other terms, but its total does not.");
        }

        (double Least, double Most)[] ranges = [.. calibration.Terms.SelectMany(term => term.Names.Select((_, j) =>
        {
            double[] column = [.. before.Select((_, k) => (term.Categories?[k] ?? 0) == j ? term.Values?[k] ?? 1 : 0)];
            return (-ratio.Most(before, Array.ConvertAll(column, value => -value)), ratio.Most(before, column));
        }))];
        double[] totals = calibration.Totals!;
        int[] beyond = [.. Enumerable.Range(0, p).Where(j => totals[j] < ranges[j].Least || totals[j] > ranges[j].Most)];
        string which = beyond.Length > 0
            ? Named(beyond, j => Invariant($" ({totals[j]:G6}, where {ranges[j].Least:G6} to {ranges[j].Most:G6} can be reached)"))
            : $"{Named(search.IsImpossible ? search.Conflicting : search.Unmet)} together";
        return ratio.IsBounded
            ? new(Problem.TightBounds, $"No weights within the bounds meet the totals of {which}.")
            : new(Problem.BadTotals, $"No {(ratio.IsRaking ? "positive " : "")}weights meet the totals of {which}.");
    }

    /// <summary>dz, for a column of wz.</summary>
    [System.Runtime.CompilerServices.MethodImpl(Simd.Hot)]
    private double[] BeforeCalibration(double[] weighted)
    {
        (double[] values, double[] before, double[] after) = (GC.AllocateUninitializedArray<double>(weighted.Length), Before, Weights);
        for (int k = 0; k < values.Length; k++)
        {
            values[k] = after[k] == 0 ? 0 : weighted[k] * before[k] / after[k];
        }

        return values;
    }
}
