namespace SaeFast.Estimators;

/// <summary>A direct estimate and its sampling variance for each area. NaN stands for a value that is missing.</summary>
public sealed class DirectEstimates
{
    /// <summary>Takes estimates that were made elsewhere.</summary>
    /// <param name="estimates">The direct estimates. An area with none is unsampled.</param>
    /// <param name="variances">Their sampling variances. A model needs smoothing to replace any that is missing or zero.</param>
    /// <param name="sampleSizes">The number of sampled units in each area, which pooled smoothing needs.</param>
    /// <param name="areProportions">Whether the estimates are proportions, whose intervals stay inside [0, 1].</param>
    public DirectEstimates(
        IReadOnlyList<double> estimates, IReadOnlyList<double> variances, IReadOnlyList<int>? sampleSizes = null,
        bool areProportions = false)
    {
        ArgumentNullException.ThrowIfNull(estimates);
        int count = estimates.Count;
        Values = Guard.Copy(estimates, count);
        Variances = Guard.Copy(variances, count);
        SampleSizes = sampleSizes is null ? null : Guard.Copy(sampleSizes, count);
        AreProportions = areProportions;
        for (int i = 0; i < count; i++)
        {
            Check(i);
            SampledCount += double.IsNaN(Values[i]) ? 0 : 1;
            Variances[i] = double.IsNaN(Values[i]) ? double.NaN : WithoutNoise(Variances[i], Values[i]);
        }

        if (SampleSizes is not null)
        {
            PsuCounts = Array.ConvertAll(SampleSizes, n => (double)n);
            Concentrations = Array.ConvertAll(PsuCounts, n => 1 / n);
        }
    }

    /// <summary>Room for a survey's or a replicate's estimates, which the caller fills in.</summary>
    internal DirectEstimates(int count, int[] sampleSizes, bool areProportions)
    {
        (Values, Variances, SampleSizes, AreProportions) = (new double[count], new double[count], sampleSizes, areProportions);
        (PsuCounts, Concentrations, WeightSums) = (new double[count], new double[count], new double[count]);
        SampledCount = count - sampleSizes.AsSpan().Count(0);
    }

    /// <summary>
    /// Counts of events, for a Poisson model. Each is its own variance, and NaN is an area without one. Weighted counts vary more than
    /// that, so give those their variances in the constructor, and set <see cref="HierarchicalBayes.CountsAreWeighted"/>.
    /// </summary>
    public static DirectEstimates FromCounts(IReadOnlyList<double> counts)
    {
        double[] values = [.. counts];
        RequireCounts(values);
        return new(values, values) { AreCounts = true };
    }

    /// <summary>Proportions H with their effective sample sizes e, and so with the variances H(1 − H)/e.</summary>
    /// <param name="proportions">The direct estimates. An area with none is unsampled.</param>
    /// <param name="effectiveSizes">Their effective sample sizes.</param>
    /// <param name="sampleSizes">The number of sampled units in each area.</param>
    public static DirectEstimates FromEffectiveSizes(
        IReadOnlyList<double> proportions, IReadOnlyList<double> effectiveSizes, IReadOnlyList<int>? sampleSizes = null)
    {
        ArgumentNullException.ThrowIfNull(proportions);
        double[] sizes = [.. Guard.Copy(effectiveSizes, proportions.Count).Select((size, i) => double.IsNaN(proportions[i]) ? double.NaN
            : size is > 0 and <= Guard.Largest ? size
            : throw new EstimationException(Problem.BadVariance, "A proportion needs a positive effective sample size.") { Area = i })];
        return new(proportions, [.. proportions.Zip(sizes, (h, size) => h * (1 - h) / size)], sampleSizes, areProportions: true)
        {
            EffectiveSizes = sizes,
            PsuCounts = sizes,
            Concentrations = Array.ConvertAll(sizes, size => 1 / size),
        };
    }

    internal static void RequireCounts(double[] values)
    {
        if (Array.FindIndex(values, count => count < 0) is int area and >= 0)
        {
            throw new EstimationException(Problem.BadCount, "A count is negative.") { Area = area };
        }
    }

    /// <summary>H.</summary>
    internal double[] Values { get; private set; }

    /// <summary>v.</summary>
    internal double[] Variances { get; }

    /// <summary>n.</summary>
    internal int[]? SampleSizes { get; }

    /// <summary>m, the number of PSUs that have a unit in the area. Without a survey it is n, or e.</summary>
    internal double[]? PsuCounts { get; private init; }

    /// <summary>a = Σw²/N̂², the reciprocal of Kish's effective sample size. Without a survey it is 1/n, or 1/e.</summary>
    internal double[]? Concentrations { get; private init; }

    /// <summary>N̂ = Σw. Null without a survey.</summary>
    internal double[]? WeightSums { get; }

    /// <summary>e, if that was given in place of v.</summary>
    internal double[]? EffectiveSizes { get; private init; }

    internal bool AreProportions { get; }

    internal bool AreCounts { get; private init; }

    internal int SampledCount { get; }

    /// <summary>A standard error under 1e-12 of its estimate is rounding noise, and counts as zero.</summary>
    internal static double WithoutNoise(double variance, double estimate) =>
        variance <= 1e-24 * estimate * estimate || variance < 1 / (Guard.Largest * Guard.Largest) ? 0 : variance;

    /// <summary>Other estimates of the same areas, with these variances.</summary>
    internal DirectEstimates With(double[] values)
    {
        DirectEstimates other = (DirectEstimates)MemberwiseClone();
        other.Values = values;
        return other;
    }

    private void Check(int i)
    {
        double estimate = Values[i], variance = Variances[i];
        (Problem problem, string? message) =
            Math.Abs(estimate) > Guard.Largest ? (Problem.BadDirectEstimate, $"A direct estimate {Guard.FaultOf(estimate)}.")
            : AreProportions && estimate is < 0 or > 1 ? (Problem.BadDirectEstimate, "A proportion is outside [0, 1].")
            : variance is < 0 or > Guard.Largest * Guard.Largest ? (Problem.BadVariance, $"A variance {Guard.FaultOfAmount(variance)}.")
            : SampleSizes?[i] < 0 ? (Problem.BadSampleSize, "A sample size is negative.")
            : SampleSizes?[i] == 0 && !double.IsNaN(estimate) ? (Problem.BadSampleSize, "An area has a direct estimate but no sample size.")
            : (default, null);
        if (message is not null)
        {
            throw new EstimationException(problem, message) { Area = i };
        }
    }
}
