namespace SaeFast.Estimators;

/// <summary>The constants of the power composite that minimise Tikkiwal and Ghiya's approximate MSEs, from the sample's moments.</summary>
internal sealed class PowerTuning
{
    // Below this many units a cell's own moments are too noisy, and it takes those pooled over all cells.
    private const int LeastUnits = 10;
    private const double WidestPower = 4;

    private readonly Estimation run;
    private readonly PowerCells cells;
    private readonly WeightedSums whole;
    private readonly Moments[] ofCells, ofGroups;

    public PowerTuning(Estimation run, PowerCells cells)
    {
        (this.run, this.cells, whole) = (run, cells, cells.ByGroup(cells.Full));
        ofCells = Measure(cells.OfUnit, cells.Full, cells.Sizes);
        double[]? groupSizes = cells.Sizes?.Chunk(cells.AreaCount).Select(Enumerable.Sum).ToArray();
        ofGroups = Measure(Array.ConvertAll(cells.OfUnit, cell => cell / cells.AreaCount), whole, groupSizes);
        Moments[] known = [.. ofCells.Where(cell => cell.Units > 1 && double.IsFinite(cell.YY + cell.XX)).DefaultIfEmpty(ofGroups[0])];
        double Pooled(Func<Moments, double> moment) =>
            known.Sum(cell => (cell.Units - 1) * moment(cell)) / known.Sum(cell => cell.Units - 1);
        (double yy, double xx, double xy) = (Pooled(cell => cell.YY), Pooled(cell => cell.XX), Pooled(cell => cell.XY));
        ofCells = Array.ConvertAll(
            ofCells, cell => cell.Units >= LeastUnits && double.IsFinite(cell.YY + cell.XX)
                ? cell
                : cell with { YY = yy, XX = xx, XY = xy });
    }

    /// <summary>Each area's −C_xy/C²_x, which minimises eq. 4.5.</summary>
    public double[] DirectPowers() => [.. Enumerable.Range(0, cells.AreaCount).Select(area =>
    {
        double Sum(Func<Moments, double> moment) => Sampled(area)
            .Sum(cell => Math.Pow(cells.Shares[cell] * GroupMean(cell), 2) * ofCells[cell].Factor * moment(ofCells[cell]));
        return -Sum(cell => cell.XY) / Sum(cell => cell.XX) is double power && double.IsFinite(power)
            ? Math.Clamp(power, -WidestPower, WidestPower)
            : 0;
    })];

    /// <summary>The power that minimises eq. 4.7, summed over the sampled areas with their direct parts for the true means.</summary>
    public double SyntheticPower(double[] directPowers)
    {
        double Risk(double power, Work _) => cells.Parts(cells.Full, directPowers, power).Direct
            .Select((direct, area) => (Direct: direct, Synthetic: Synthetic(area, power)))
            .Select(area => Math.Pow(area.Synthetic.Mean - area.Direct, 2) + area.Synthetic.Variance)
            .Where(term => !double.IsNaN(term))
            .Sum();
        double[] grid = [.. Enumerable.Range(-16, 33).Select(k => k * WidestPower / 16)];
        (double best, _, int evaluations) = GlobalMinimum.Find(Risk, grid, 1e-7, run.Work.Quiet);
        run.Convergence = new Convergence(true, evaluations, Math.Abs(best) == WidestPower);
        if (run.Convergence.OnBoundary)
        {
            run.Warn(Problem.OnBoundary, Invariant($"The best synthetic power is {best}, the end of the range that is searched."));
        }

        return best;
    }

    /// <summary>
    /// Eq. 4.3. One area's squared bias cannot be estimated, so the synthetic part takes the areas' mean one, relative to its size.
    /// </summary>
    public double[] Weights(double[] directPowers, bool areFitted, double syntheticPower)
    {
        (double[] direct, double[] synthetic) = cells.Parts(cells.Full, directPowers, syntheticPower);
        double Variance(int cell)
        {
            // A power that is fitted to the cell's own n units costs a degree of freedom, and adds its own noise.
            (Moments own, int n) = (ofCells[cell], ofCells[cell].Units);
            double mean = n >= LeastUnits
                ? cells.Full.Y[cell] / cells.Full.Weights[cell]
                : cells.Term(whole, cell / cells.AreaCount, cell, syntheticPower);
            double fitting = areFitted && n >= LeastUnits ? (n - 1.0) / (n - 3) : 1;
            return fitting * own.Variance(directPowers[cell % cells.AreaCount]) * Math.Pow(cells.Shares[cell] * mean, 2);
        }

        double[] variances = [.. direct.Select((_, area) => Sampled(area).Sum(Variance))];
        double Excess(int i) => (Math.Pow(direct[i] - synthetic[i], 2) - variances[i]) / Math.Pow(synthetic[i], 2);
        double bias = Math.Max(0, direct.Select((_, i) => Excess(i)).Where(double.IsFinite).DefaultIfEmpty(0).Average());
        return [.. variances.Select((variance, i) =>
            (bias * synthetic[i] * synthetic[i]) + Synthetic(i, syntheticPower).Variance is double mse && mse / (mse + variance) >= 0
                ? mse / (mse + variance)
                : 0)];
    }

    private IEnumerable<int> Sampled(int area) => cells.Of(area).Where(cell => ofCells[cell].Units > 0);

    private double GroupMean(int cell) => whole.Y[cell / cells.AreaCount] / whole.Weights[cell / cells.AreaCount];

    /// <summary>The synthetic part's expectation (eq. 4.6) and variance.</summary>
    private (double Mean, double Variance) Synthetic(int area, double power)
    {
        (double mean, double variance) = (0, 0);
        for (int group = 0, cell = area; cell < cells.Count; group++, cell += cells.AreaCount)
        {
            Moments moments = double.IsFinite(ofGroups[group].YY + ofGroups[group].XX) ? ofGroups[group] : default;
            double term = cells.Shares[cell] > 0 ? cells.Shares[cell] * cells.Term(whole, group, cell, power) : 0;
            mean += term * (1 + (moments.Factor * ((power * (power - 1) / 2 * moments.XX) + (power * moments.XY))));
            variance += term * term * moments.Variance(power);
        }

        return (mean, variance);
    }

    private Moments[] Measure(int[] classes, WeightedSums sums, double[]? sizes)
    {
        Moments[] moments = new Moments[sums.Weights.Length];
        for (int unit = 0; unit < classes.Length; unit++)
        {
            int k = classes[unit];
            if (cells.Units.Weights[unit] / sums.Weights[k] is double share and > 0)
            {
                double y = (cells.Units.Answers[unit] * sums.Weights[k] / sums.Y[k]) - 1,
                    x = (cells.X[unit] * sums.Weights[k] / sums.X[k]) - 1;
                Moments m = moments[k];
                moments[k] =
                    new(m.Units + 1, m.Factor + (share * share), m.YY + (share * y * y), m.XX + (share * x * x), m.XY + (share * x * y));
            }
        }

        return [.. moments.Select((m, k) => m.Units / (m.Units - 1.0) is double unbias
            ? new Moments(m.Units, m.Factor * Math.Max(0, 1 - (m.Units / sizes?[k] ?? 0)), unbias * m.YY, unbias * m.XX, unbias * m.XY)
            : default)];
    }

    /// <summary>A class's units, its 1/n − 1/N, and its relative moments C²_y, C²_x and C_xy.</summary>
    private readonly record struct Moments(int Units, double Factor, double YY, double XX, double XY)
    {
        /// <summary>The relative variance of ȳ·x̄^β.</summary>
        public double Variance(double power) => Factor * Math.Max(0, YY + (power * power * XX) + (2 * power * XY));
    }
}
