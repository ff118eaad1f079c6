namespace SaeFast.Estimators;

/// <summary>The units that one PSU has in one area: Σw, Σw(y − H) and Σw².</summary>
internal struct Cell
{
    public double Weight;
    public double Residual;
    public double SquaredWeight;
    public int Psu;
    public int Stratum;
}

/// <summary>A survey reduced to its <see cref="Cell"/>s, from which come all areas' direct estimates, variances and replicates.</summary>
internal sealed class AreaSamples
{
    private readonly int[] firstCell;
    private readonly bool hasWeights;

    public AreaSamples(Survey survey, Areas areas)
    {
        ArgumentNullException.ThrowIfNull(survey);
        ArgumentNullException.ThrowIfNull(areas);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(survey.LargestArea, areas.Count, nameof(survey));
        (Survey, Design) = (survey, survey.Design);
        (double[] means, int[] sampleSizes) = Means(survey, areas.Count);

        // Equal weights add up to the population where its size is known.
        hasWeights = Design.Weights is not null || areas.Sizes is not null;
        EqualWeight = areas.Sizes is null ? 1 : Spans.Sum(areas.Sizes) / Math.Max(1, sampleSizes.Sum());
        firstCell = CountCells(survey, sampleSizes);
        Cells = FillCells(survey, means, EqualWeight);

        Direct = new DirectEstimates(areas.Count, sampleSizes, survey.IsBinary);
        for (int i = 0; i < areas.Count; i++)
        {
            double weight = 0, squares = 0;
            foreach (ref readonly Cell cell in CellsOf(i))
            {
                weight += cell.Weight;
                squares += cell.SquaredWeight;
            }

            (Direct.Values[i], Direct.WeightSums![i], Direct.PsuCounts![i]) = (means[i], weight, CellsOf(i).Length);
            Direct.Concentrations![i] = squares / (weight * weight);
        }

        Given = Design.ReplicateWeights is null ? null : new DesignReplicates(survey, Direct);
        double[] variances = Given?.HajekVariances()
            ?? [.. Variances(new double[areas.Count]).Zip(Direct.WeightSums!, (variance, size) => variance / (size * size))];
        for (int i = 0; i < areas.Count; i++)
        {
            Direct.Variances[i] = CellsOf(i).Length < 2 ? double.NaN : DirectEstimates.WithoutNoise(variances[i], means[i]);
        }
    }

    public Survey Survey { get; }

    public SurveyDesign Design { get; }

    /// <summary>The units as columns, which unit-level estimators share.</summary>
    public CountedUnits Counted => field ??= new CountedUnits(Survey, this);

    /// <summary>Every unit's weight, if the design gives none.</summary>
    public double EqualWeight { get; }

    public DirectEstimates Direct { get; }

    /// <summary>The replicates from the survey's own replicate weights, if it has them.</summary>
    public DesignReplicates? Given { get; }

    /// <summary>Sorted by area, then by stratum, then by PSU.</summary>
    public Cell[] Cells { get; }

    public int FirstCellOf(int area) => firstCell[area];

    public ReadOnlySpan<Cell> CellsOf(int area) => Cells.AsSpan(firstCell[area], firstCell[area + 1] - firstCell[area]);

    public void RequireWeights(string purpose)
    {
        if (!hasWeights)
        {
            throw new EstimationException(Problem.NeedsWeights, $"{purpose} needs the units' weights or the areas' sizes.");
        }
    }

    /// <summary>The variance of each area's Σwy.</summary>
    public double[] TotalVariances() => Given?.TotalVariances() ?? Variances(Direct.Values);

    /// <summary>The weighted means, summed about each area's first answer so that equal answers give exactly that answer.</summary>
    private static (double[] Means, int[] SampleSizes) Means(Survey survey, int areaCount)
    {
        double[] origins = new double[areaCount], sums = new double[areaCount], weightSums = new double[areaCount];
        int[] sampleSizes = new int[areaCount], unitAreas = survey.UnitAreas;
        double[] answers = survey.Answers;
        double[]? weights = survey.Design.Weights;
        for (int k = 0; k < unitAreas.Length; k++)
        {
            int area = unitAreas[k];
            if (area != Survey.NoArea)
            {
                if (sampleSizes[area]++ == 0)
                {
                    origins[area] = answers[k];
                }

                double weight = weights is null ? 1 : weights[k];
                weightSums[area] += weight;
                sums[area] += weight * (answers[k] - origins[area]);
            }
        }

        for (int i = 0; i < areaCount; i++)
        {
            origins[i] = sampleSizes[i] > 0 && survey.Means is double[] exact ? exact[i] : origins[i] + (sums[i] / weightSums[i]);
        }

        return (origins, sampleSizes);
    }

    private static int[] CountCells(Survey survey, int[] sampleSizes)
    {
        int areaCount = sampleSizes.Length;
        int[] first = new int[areaCount + 1], lastPsu = new int[areaCount], unitAreas = survey.UnitAreas;
        Array.Fill(lastPsu, -1);
        PsuIndex psus = survey.Design.Psus;
        for (int psu = 0; psus.IsClustered && psu < psus.PsuCount; psu++)
        {
            foreach (int unit in psus.UnitsOfPsu(psu))
            {
                int area = unitAreas[unit];
                if (area != Survey.NoArea && lastPsu[area] != psu)
                {
                    lastPsu[area] = psu;
                    first[area + 1]++;
                }
            }
        }

        for (int i = 0; i < areaCount; i++)
        {
            first[i + 1] += first[i] + (psus.IsClustered ? 0 : sampleSizes[i]);
        }

        return first;
    }

    private Cell[] FillCells(Survey survey, double[] means, double equalWeight)
    {
        Cell[] cells = GC.AllocateUninitializedArray<Cell>(firstCell[^1]);
        int[] next = firstCell[..^1], unitAreas = survey.UnitAreas;
        (PsuIndex psus, double[]? weights, double[] answers) = (Design.Psus, Design.Weights, survey.Answers);
        for (int psu = 0, h = 0; psu < psus.PsuCount; psu++)
        {
            h += psu == psus.FirstPsu[h + 1] ? 1 : 0;
            foreach (int unit in psus.UnitsOfPsu(psu))
            {
                int area = unitAreas[unit];
                if (area == Survey.NoArea)
                {
                    continue;
                }

                double weight = weights is null ? equalWeight : weights[unit], residual = weight * (answers[unit] - means[area]);
                if (!psus.IsClustered || next[area] == firstCell[area] || cells[next[area] - 1].Psu != psu)
                {
                    cells[next[area]++] =
                        new Cell { Weight = weight, Residual = residual, SquaredWeight = weight * weight, Psu = psu, Stratum = h };
                    continue;
                }

                ref Cell cell = ref cells[next[area] - 1];
                (cell.Weight, cell.Residual, cell.SquaredWeight) =
                    (cell.Weight + weight, cell.Residual + residual, cell.SquaredWeight + (weight * weight));
            }
        }

        return cells;
    }

    /// <summary>The linearised variance of each area's Σw(y − H + offset).</summary>
    private double[] Variances(double[] offsets)
    {
        double[] variances = [.. offsets.Select((offset, i) => DesignVariance.OfOwn(Design, CellsOf(i), offset))];
        if (Survey.Shared is SharedErrors shared)
        {
            double[] own = new double[Design.UnitCount];
            foreach ((int unit, int area) in Survey.UnitAreas.Index().Where(unit => unit.Item >= 0))
            {
                own[unit] = (Design.Weights?[unit] ?? EqualWeight) * (Survey.Answers[unit] - Direct.Values[area] + offsets[area]);
            }

            // A sum moves N̂ times as far as its mean.
            double[] loadings = [.. shared.Loadings.Select((loading, at) => loading * Direct.WeightSums![at / shared.Columns.Width])];
            DesignVariance.AddShared(Design, Survey.UnitAreas, own, shared with { Loadings = loadings }, variances);
        }

        return variances;
    }
}
