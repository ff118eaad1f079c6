namespace SaeFast.Estimators;

/// <summary>Σw, Σwy and Σwx in each of some classes of units.</summary>
internal sealed record WeightedSums(double[] Weights, double[] Y, double[] X);

/// <summary>The cells of groups by areas in which the power composite is formed. Without groups they are the areas.</summary>
internal sealed class PowerCells
{
    private readonly double[] means;

    public PowerCells(AreaData data, CountedUnits units, UnitCovariates covariates, GroupedPopulation? groups)
    {
        (Units, X, OfUnit) = (units, covariates.Sample(0, units.Weights), groups?.CellsOf(units) ?? units.Areas);
        (Sizes, Shares) = (groups?.Sizes ?? data.Areas.Sizes, groups is null ? Covariates.Ones(AreaCount) : [.. groups.Sizes]);
        means = groups is null ? covariates.AreaMeans(AreaCount)[0] : [.. groups.Totals.Zip(groups.Sizes, (total, size) => total / size)];
        for (int area = 0; groups is not null && area < AreaCount; area++)
        {
            double size = Of(area, all: true).Sum(cell => groups.Sizes[cell]);
            Of(area, all: true).ToList().ForEach(cell => Shares[cell] /= size);
        }

        Full = Sum(units.Weights);
        WeightedSums whole = ByGroup(Full);
        for (int cell = 0; cell < Count; cell++)
        {
            string group = groups is null ? "" : $" in group '{groups.Names[cell / AreaCount]}'";
            string? fault = !(Shares[cell] > 0) ? (Full.Weights[cell] > 0 ? "has sampled units but no population" : null)
                : !(means[cell] > 0) ? "has a covariate mean that is not positive, and so no power"
                : !(whole.X[cell / AreaCount] > 0) ? "needs a sample whose covariate has a positive mean"
                : null;
            if (fault is not null)
            {
                throw new EstimationException(
                    Problem.BadModel, $"The population of {data.Areas.Describe(cell % AreaCount)}{group} {fault}.");
            }
        }
    }

    public CountedUnits Units { get; }

    public double[] X { get; }

    public int[] OfUnit { get; }

    public int AreaCount => Units.AreaCount;

    public int Count => Shares.Length;

    public double[]? Sizes { get; }

    /// <summary>Each cell's share of its area.</summary>
    public double[] Shares { get; }

    public WeightedSums Full { get; }

    /// <summary>An area's cells: those that have a population, or all.</summary>
    public IEnumerable<int> Of(int area, bool all = false) =>
        Enumerable.Range(0, Count / AreaCount).Select(group => (group * AreaCount) + area).Where(cell => all || Shares[cell] > 0);

    public bool HasEmptyCell(int area) => Of(area).Any(cell => Full.Weights[cell] == 0);

    public WeightedSums Sum(double[] weights)
    {
        WeightedSums sums = new(new double[Count], new double[Count], new double[Count]);
        Grouped.AddProducts(OfUnit, weights, Units.Presence, sums.Weights);
        Grouped.AddProducts(OfUnit, weights, Units.Answers, sums.Y);
        Grouped.AddProducts(OfUnit, weights, X, sums.X);
        return sums;
    }

    public WeightedSums ByGroup(WeightedSums sums)
    {
        double[] Add(double[] cells) => [.. cells.Chunk(AreaCount).Select(chunk => Spans.Sum(chunk))];
        return new(Add(sums.Weights), Add(sums.Y), Add(sums.X));
    }

    /// <summary>ȳ(x̄/X̄)^β for a cell's X̄, from one class of some sums.</summary>
    public double Term(WeightedSums sums, int index, int cell, double power) => power != 0 && !(sums.X[index] > 0)
        ? double.NaN
        : sums.Y[index] / sums.Weights[index] * Math.Pow(sums.X[index] / sums.Weights[index] / means[cell], power);

    /// <summary>
    /// Each area's two parts. The direct one is NaN without a sample, and takes the synthetic term of a cell that has none.
    /// </summary>
    public (double[] Direct, double[] Synthetic) Parts(WeightedSums sums, double[] directPowers, double syntheticPower)
    {
        (WeightedSums whole, double[] direct, double[] synthetic) = (ByGroup(sums), new double[AreaCount], new double[AreaCount]);
        double[] weights = new double[AreaCount];
        for (int cell = 0; cell < Count; cell++)
        {
            if (Shares[cell] > 0)
            {
                int area = cell % AreaCount;
                double term = Term(whole, cell / AreaCount, cell, syntheticPower);
                synthetic[area] += Shares[cell] * term;
                direct[area] += Shares[cell] * (sums.Weights[cell] > 0 ? Term(sums, cell, cell, directPowers[area]) : term);
                weights[area] += sums.Weights[cell];
            }
        }

        return ([.. direct.Select((value, area) => weights[area] > 0 ? value : double.NaN)], synthetic);
    }
}
