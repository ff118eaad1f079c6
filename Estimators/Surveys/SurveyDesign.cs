namespace SaeFast.Estimators;

/// <summary>What to do with a stratum that has one sampled PSU out of several, whose variance cannot be estimated.</summary>
public enum SinglePsuRule
{
    /// <summary>Refuse the design.</summary>
    Fail,

    /// <summary>Treat the PSU as chosen with certainty, so that it adds no variance.</summary>
    Certainty,

    /// <summary>Measure the PSU from the centre of the whole sample instead of from its stratum's mean. This is conservative.</summary>
    Center,
}

/// <summary>How a survey's units were drawn: their weights and first stage, or their replicate weights.</summary>
public sealed class SurveyDesign
{
    /// <summary>A design described by its first stage. Every list has one element for each unit.</summary>
    /// <param name="unitCount">The number of sampled units.</param>
    /// <param name="weights">The sampling weights. Without them all units weigh the same.</param>
    /// <param name="strata">Any number that names the unit's stratum.</param>
    /// <param name="clusters">Any number that names the unit's PSU within its stratum. Without them each unit is a PSU.</param>
    /// <param name="populationPsus">The number of PSUs that the unit's stratum has in the population.</param>
    /// <param name="singlePsu">What to do with a stratum that has one sampled PSU.</param>
    public SurveyDesign(
        int unitCount,
        IReadOnlyList<double>? weights = null,
        IReadOnlyList<int>? strata = null,
        IReadOnlyList<int>? clusters = null,
        IReadOnlyList<double>? populationPsus = null,
        SinglePsuRule singlePsu = SinglePsuRule.Fail)
        : this(unitCount, weights, strata, clusters)
    {
        Guard.Defined(singlePsu, nameof(singlePsu));
        double[]? population = populationPsus is null ? null : Guard.Copy(populationPsus, unitCount);
        Strata = new Stratum[Psus.StratumCount];
        for (int h = 0; h < Strata.Length; h++)
        {
            Strata[h] = Stratum.Of(Psus, h, population, singlePsu);
            LoneFactor += Strata[h].PsuCount == 1 ? Strata[h].Factor : 0;
        }
    }

    private SurveyDesign(int unitCount, IReadOnlyList<double>? weights, IReadOnlyList<int>? strata, IReadOnlyList<int>? clusters)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(unitCount);
        UnitCount = unitCount;
        Weights = weights is null ? null : CheckedWeights(Guard.Copy(weights, unitCount), null);
        Psus = new PsuIndex(
            unitCount, strata is null ? null : Guard.Copy(strata, unitCount), clusters is null ? null : Guard.Copy(clusters, unitCount));
    }

    internal int UnitCount { get; }

    internal double[]? Weights { get; private set; }

    internal PsuIndex Psus { get; }

    /// <summary>Empty when the design has replicate weights.</summary>
    internal Stratum[] Strata { get; } = [];

    /// <summary>The sum of the factors of the strata whose one PSU is centred.</summary>
    internal double LoneFactor { get; }

    internal double[][]? ReplicateWeights { get; private set; }

    internal double ReplicateScale { get; private init; }

    /// <summary>A design whose variances are scale × Σ(replicate estimate − full estimate)².</summary>
    /// <param name="weights">The full sample's weights.</param>
    /// <param name="replicateWeights">Two or more sets of whole weights, not factors to multiply by. They may be negative.</param>
    /// <param name="scale">The scale: 1/R for a bootstrap of R replicates, (R − 1)/R for a jackknife.</param>
    /// <param name="clusters">Any number that names the unit's PSU. It only tells which areas have too few PSUs for a variance.</param>
    public static SurveyDesign FromReplicateWeights(
        IReadOnlyList<double> weights, IReadOnlyList<IReadOnlyList<double>> replicateWeights, double scale,
        IReadOnlyList<int>? clusters = null)
    {
        ArgumentNullException.ThrowIfNull(weights);
        ArgumentNullException.ThrowIfNull(replicateWeights);
        ArgumentOutOfRangeException.ThrowIfLessThan(replicateWeights.Count, 2);
        return new SurveyDesign(weights.Count, weights, null, clusters)
        {
            ReplicateScale = Guard.That(scale > 0 && Guard.IsNumber(scale), scale, "positive", nameof(scale)),
            ReplicateWeights = [.. replicateWeights.Select((replicate, r) => CheckedWeights(Guard.Copy(replicate, weights.Count), r))],
        };
    }

    /// <summary>The same design with all its weights, replicates too, times one factor, so that they add up to a population.</summary>
    /// <param name="populationSize">The sum of all areas' sizes.</param>
    /// <param name="areas">Each unit's area. A unit with <see cref="Survey.NoArea"/> is outside that population.</param>
    public SurveyDesign RescaledTo(double populationSize, IReadOnlyList<int> areas)
    {
        Guard.That(populationSize > 0 && Guard.IsNumber(populationSize), populationSize, "positive", nameof(populationSize));
        double[] weights = Weights ?? Covariates.Ones(UnitCount);
        double sum = Guard.Copy(areas, UnitCount).Zip(weights, (area, weight) => area == Survey.NoArea ? 0 : weight).Sum();
        double factor = sum > 0 ? populationSize / sum : throw new EstimationException(Problem.NoSample, "No area has a direct estimate.");
        SurveyDesign rescaled = (SurveyDesign)MemberwiseClone();
        rescaled.Weights = Array.ConvertAll(weights, weight => weight * factor);
        rescaled.ReplicateWeights = ReplicateWeights?.Select(own => Array.ConvertAll(own, weight => weight * factor)).ToArray();
        return rescaled;
    }

    /// <summary>Writes a replicate's weights over the sample's.</summary>
    internal double[] FactorsOf(int replicate, double[] factors)
    {
        (double[] weights, double[] own) = (Weights!, ReplicateWeights![replicate]);
        for (int unit = 0; unit < factors.Length; unit++)
        {
            factors[unit] = weights[unit] != 0 ? own[unit] / weights[unit] : 0;
        }

        return factors;
    }

    /// <summary>Signs that the design was not described as the user meant it.</summary>
    internal IEnumerable<Finding> Doubts()
    {
        if (ReplicateWeights is not null)
        {
            double ratio = ReplicateWeights.Average(replicate => replicate.Sum()) / Weights!.Sum();
            if (ratio is < 0.8 or > 1.25)
            {
                yield return new(
                    Problem.ReplicateWeightsOffScale, Invariant($"The replicate weights average {ratio:G3} times the weights."));
            }
        }
        else if (Weights is null && Strata.Max(stratum => stratum.Fraction) > 1.1 * Strata.Min(stratum => stratum.Fraction))
        {
            yield return new(Problem.UnequalFractions, "The strata were sampled at different rates, yet all units have the same weight.");
        }
    }

    private static double[] CheckedWeights(double[] weights, int? replicate)
    {
        for (int k = 0; k < weights.Length; k++)
        {
            if (!Guard.IsNumber(weights[k]) || (weights[k] < 0 && replicate is null))
            {
                Problem problem = replicate is null ? Problem.BadWeight : Problem.BadReplicateWeight;
                throw new EstimationException(problem, $"A weight {Guard.FaultOf(weights[k]) ?? "is negative"}.")
                { Unit = k, Column = replicate };
            }
        }

        return weights;
    }
}
