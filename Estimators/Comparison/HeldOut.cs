namespace SaeFast.Estimators;

/// <summary>
/// What the methods are measured against: each area's direct estimate G, and what each split holds
/// out of it. All is on the scale of means. With unit covariates G is a regression estimate, which
/// is as unbiased and less noisy.
/// </summary>
internal sealed class HeldOut
{
    /// <summary>
    /// The most that the replicates' variance may be of that between the clusters which were read
    /// from them.
    /// </summary>
    private const double MostUnexplained = 1.5;

    private readonly int repeats;
    private readonly int[] areas;

    /// <summary>
    /// Each unit's weight w, its residual e about G, and the share of its variance that the fpc
    /// leaves.
    /// </summary>
    private readonly double[] weights, residuals, randomShares;

    /// <summary>Each area's Σ|w|, and its Σwx, which is Σw unless the target is a ratio.</summary>
    private readonly double[] weightSums, bases;

    /// <summary>
    /// By split and area: the share of the weight that is held out, and its part u = Σ(1 − f)we/Σwx
    /// in the error of G.
    /// </summary>
    private readonly double[][] shares, errors;

    public HeldOut(AreaData data, SampleClusters clusters, int splits, int repeats)
    {
        (Data, this.repeats) = (data, repeats);
        (AreaSamples samples, double[] means) = (data.Samples!, data.Direct.Values);
        areas = samples.Survey.UnitAreas;
        weights = [.. areas.Select((area, unit) => area < 0 ? 0 : samples.Design.Weights?[unit] ?? samples.EqualWeight)];
        double[] y = samples.Survey.Answers;
        residuals = [.. areas.Select((area, unit) => area < 0 ? 0 : y[unit] - (means[area] * Denominator(unit)))];
        weightSums = Sums(unit => Math.Abs(weights[unit]));
        bases = Sums(unit => weights[unit] * Denominator(unit));

        Direct = new([.. means], splits);
        if (CovariateNoise.Of(data, weights, residuals) is double[] noise)
        {
            double[] shifts = [.. Sums(unit => weights[unit] * noise[unit]).Zip(bases, (sum, size) => sum / size)];
            IsRegression = true;
            Spans.MultiplyAdd(shifts, -1, means, Direct.Whole);
            residuals = [.. areas.Select((area, unit) => area < 0 ? 0 : residuals[unit] - noise[unit] + shifts[area])];
        }

        // The residuals of a ratio are on the scale of its numerator.
        double squares = Sums(unit => Math.Pow(residuals[unit] * weightSums[areas[unit]] / bases[areas[unit]], 2)).Sum();
        UnitVariance = squares / Math.Max(1, data.Direct.SampleSizes!.Sum() - data.Direct.SampledCount);
        double ratio = VarianceRatio(clusters);
        randomShares = Array.ConvertAll(clusters.RandomShares, share => Math.Min(1, share * ratio));
        double[] randomSums = Sums(unit => Math.Abs(weights[unit]) * randomShares[unit]);
        RandomShares = [.. randomSums.Zip(weightSums, (sum, all) => sum / all)];
        Concentrations = new(ConcentrationsOf(weights), splits);
        (shares, errors) = (new double[splits][], new double[splits][]);
    }

    public AreaData Data { get; }

    /// <summary>Whether G is a regression estimate.</summary>
    public bool IsRegression { get; }

    /// <summary>The variance of a unit about its area's G, pooled over the areas.</summary>
    public double UnitVariance { get; }

    /// <summary>G, in the whole sample and in each part that is kept.</summary>
    public Refits Direct { get; }

    /// <summary>Σw²/(Σw)², likewise.</summary>
    public Refits Concentrations { get; }

    /// <summary>Each area's mean of 1 − f.</summary>
    public double[] RandomShares { get; }

    /// <summary>Takes a split. Different splits may come from different threads.</summary>
    /// <param name="split">Its index.</param>
    /// <param name="factors">The units' factors, which are 0 in those that it holds out.</param>
    /// <param name="kept">The weights of the part that it keeps.</param>
    public void Add(int split, double[] factors, double[] kept)
    {
        double[] held = Sums(unit => factors[unit] == 0 ? Math.Abs(weights[unit]) : 0);
        double[] heldErrors = Sums(unit => factors[unit] == 0 ? randomShares[unit] * weights[unit] * residuals[unit] : 0);
        double[] keptErrors = Sums(unit => kept[unit] * residuals[unit]);
        double[] keptBases = Sums(unit => kept[unit] * Denominator(unit));

        // An area that has no sampling error is a test of every split.
        shares[split] = [.. held.Select((own, i) => RandomShares[i] == 0 ? 1 : own / weightSums[i])];
        errors[split] = [.. heldErrors.Zip(bases, (sum, size) => sum / size)];
        double Step(int i) => keptBases[i] != 0 ? keptErrors[i] / keptBases[i] : double.NaN;
        Direct.Parts[split] = [.. Direct.Whole.Select((g, i) => g + Step(i))];
        Concentrations.Parts[split] = ConcentrationsOf(kept);
    }

    /// <summary>
    /// The mean of a value over the splits that hold out some of an area, by their shares. NaN if
    /// none has the value.
    /// </summary>
    public double Mean(int area, Func<int, double> ofSplit)
    {
        double sum = 0, used = 0;
        for (int split = 0; split < shares.Length; split++)
        {
            if (shares[split][area] is > 0 and double share && ofSplit(split) is double value && double.IsFinite(value))
            {
                sum += share * value;
                used += share;
            }
        }

        return sum / used;
    }

    /// <summary>
    /// The covariance of an area's estimates T from the kept parts with G: Σ(whole − T)·u over the
    /// folds. A part is independent of what it leaves out, so no fold needs a variance of its own,
    /// and may hold a single cluster. For G itself this is its variance.
    /// </summary>
    public double Covariance(int area, Refits fits)
    {
        // The mean stands in for the splits in which the area has no estimate.
        double held = shares.Sum(own => own[area]) / repeats;
        double Step(int split) => fits.Whole[area] - fits.Parts[split][area];
        return held * Mean(area, split => Step(split) * errors[split][area] / shares[split][area]);
    }

    /// <summary>
    /// The design variance of Σ loading × G, which counts the clusters that reach into several
    /// areas.
    /// </summary>
    public double VarianceOf(double[] loadings)
    {
        double Linearised(int area, int unit) =>
            area < 0 ? 0 : loadings[area] * weights[unit] * residuals[unit] / bases[area];
        double[] column = [.. areas.Select(Linearised)];
        return DesignVariance.OfColumns(Data.Samples!.Design, column)[0];
    }

    /// <summary>
    /// The design's variance over that of the clusters alone: what later stages add, or replicates
    /// take off.
    /// </summary>
    private double VarianceRatio(SampleClusters clusters)
    {
        (Survey survey, DirectEstimates direct) = (Data.Samples!.Survey, Data.Direct);
        if (survey.Design is { Stages.Length: 1, ReplicateWeights: null })
        {
            return 1;
        }

        Survey alone = new(survey.Design.WithOnly(clusters.Stage), survey.AllAreas, survey.Answers)
        {
            Denominators = survey.Denominators,
            Means = survey.Means,
            Shared = survey.Shared,
        };
        double[] first = new AreaSamples(alone, Data.Areas).Direct.Variances;
        int[] known = [.. Enumerable.Range(0, first.Length).Where(i => double.IsFinite(first[i] + direct.Variances[i]))];

        // Replicates overstate the variance of an area with few clusters, so each counts by its
        // degrees of freedom.
        double Pooled(double[] variances) =>
            known.Sum(i => (direct.PsuCounts![i] - 1) * variances[i] / direct.Concentrations![i]);
        double ratio = Pooled(direct.Variances) / Pooled(first);
        if (clusters.AreInferred && ratio > MostUnexplained)
        {
            throw SampleClusters.Hidden();
        }

        return double.IsFinite(ratio) ? ratio : 1;
    }

    private double Denominator(int unit) => Data.Samples!.Survey.Denominators?[unit] ?? 1;

    private double[] ConcentrationsOf(double[] w) =>
        [.. Sums(unit => w[unit] * w[unit]).Zip(Sums(unit => Math.Abs(w[unit])), (squares, sum) => squares / (sum * sum))];

    private double[] Sums(Func<int, double> ofUnit)
    {
        double[] sums = new double[Data.Areas.Count];
        for (int unit = 0; unit < areas.Length; unit++)
        {
            if (areas[unit] != Survey.NoArea)
            {
                sums[areas[unit]] += ofUnit(unit);
            }
        }

        return sums;
    }
}
