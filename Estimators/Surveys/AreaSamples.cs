namespace SaeFast.Estimators;

/// <summary>A survey reduced to its <see cref="Cell"/>s, from which come all areas' direct estimates, variances and replicates.</summary>
internal sealed class AreaSamples
{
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
        Cells = new(survey, Design.Psus, means, EqualWeight);

        Direct = new DirectEstimates(areas.Count, sampleSizes, survey.IsBinary);
        for (int i = 0; i < areas.Count; i++)
        {
            double weight = 0, squares = 0;
            foreach (ref readonly Cell cell in Cells[i])
            {
                weight += cell.Weight;
                squares += cell.SquaredWeight;
            }

            (Direct.Values[i], Direct.WeightSums![i], Direct.PsuCounts![i]) = (means[i], weight, Cells[i].Length);
            Direct.Concentrations![i] = squares / (weight * weight);
        }

        Given = Design.ReplicateWeights is null ? null : new DesignReplicates(survey, Direct);
        double[] variances = Given?.HajekVariances()
            ?? [.. DesignVariance.OfAreas(this, new double[areas.Count]).Zip(Direct.WeightSums!, (sum, size) => sum / (size * size))];
        for (int i = 0; i < areas.Count; i++)
        {
            Direct.Variances[i] = Cells[i].Length < 2 ? double.NaN : DirectEstimates.WithoutNoise(variances[i], means[i]);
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

    /// <summary>Those of the first stage.</summary>
    public AreaCells Cells { get; }

    public void RequireWeights(string purpose)
    {
        if (!hasWeights)
        {
            throw new EstimationException(Problem.NeedsWeights, $"{purpose} needs the units' weights or the areas' sizes.");
        }
    }

    /// <summary>The variance of each area's Σwy.</summary>
    public double[] TotalVariances() => Given?.TotalVariances() ?? DesignVariance.OfAreas(this, Direct.Values);

    /// <summary>Each unit's linearised value w(y − (H − offset)x) in its area, and 0 if it counts in none.</summary>
    [System.Runtime.CompilerServices.MethodImpl(Simd.Hot)]
    public double[] Terms(double[] offsets)
    {
        (double[] terms, int[] areas, double[] means) = (new double[Design.UnitCount], Survey.UnitAreas, Direct.Values);
        (double[]? weights, double[] answers, double[]? denominators) = (Design.Weights, Survey.Answers, Survey.Denominators);
        for (int unit = 0; unit < terms.Length; unit++)
        {
            if (areas[unit] is int area and not Survey.NoArea)
            {
                double x = denominators is null ? 1 : denominators[unit];
                terms[unit] = (weights is null ? EqualWeight : weights[unit]) * (answers[unit] - (means[area] * x) + (offsets[area] * x));
            }
        }

        return terms;
    }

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
}
