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

/// <summary>How a survey's units were drawn and weighted: its stages or its replicate weights, and its calibration.</summary>
public sealed class SurveyDesign
{
    private Finding[] findings = [];

    /// <summary>A design described by its first stage. Every list has one element for each unit.</summary>
    /// <param name="unitCount">The number of sampled units.</param>
    /// <param name="weights">The sampling weights. Without them they follow from the populations, or are all the same.</param>
    /// <param name="strata">Any number that names the unit's stratum.</param>
    /// <param name="clusters">Any number that names the unit's PSU within its stratum. Without them each unit is a PSU.</param>
    /// <param name="populationPsus">The number of PSUs that the unit's stratum has in the population, or the share that was drawn.</param>
    /// <param name="singlePsu">What to do with a stratum that has one sampled PSU.</param>
    public SurveyDesign(
        int unitCount,
        IReadOnlyList<double>? weights = null,
        IReadOnlyList<int>? strata = null,
        IReadOnlyList<int>? clusters = null,
        IReadOnlyList<double>? populationPsus = null,
        SinglePsuRule singlePsu = SinglePsuRule.Fail)
        : this(unitCount, [new(clusters, populationPsus)], weights, strata, singlePsu, null)
    {
    }

    private SurveyDesign(
        int unitCount, IReadOnlyList<SamplingStage> stages, IReadOnlyList<double>? weights, IReadOnlyList<int>? strata,
        SinglePsuRule singlePsu, Calibration? calibratedOn)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(unitCount);
        Guard.Defined(singlePsu, nameof(singlePsu));
        Guard.That(calibratedOn?.Totals is null, calibratedOn, "without totals", nameof(calibratedOn));
        UnitCount = unitCount;
        Weights = weights is null ? null : CheckedWeights(Guard.Copy(weights, unitCount), null, calibratedOn is not null);

        // Below a stage that is drawn with replacement, no other adds to the variance.
        int known = stages.TakeWhile(stage => stage.Population is not null).Count();
        StageTree tree = new(unitCount, strata is null ? null : Guard.Copy(strata, unitCount), [.. stages.Take(known + 1)], singlePsu);
        Stages = tree.Terms();
        Weights ??= known > 0 ? tree.Weights(known) : null;
    }

    internal int UnitCount { get; }

    internal double[]? Weights { get; private set; }

    /// <summary>The terms of the variance. With replicate weights there is one, which only tells the PSUs apart.</summary>
    internal Stage[] Stages { get; private set; }

    internal PsuIndex Psus => Stages[0].Psus;

    /// <summary>Those of the first stage. Empty when the design has replicate weights.</summary>
    internal Stratum[] Strata => ReplicateWeights is null ? Stages[0].Strata : [];

    internal double[][]? ReplicateWeights { get; private set; }

    internal ReplicateCenter ReplicateCenter { get; private init; }

    internal CalibratedWeights? Calibration { get; private set; }

    /// <summary>Whether a bootstrap gives all units of a PSU the same factor.</summary>
    internal bool ResamplesWholePsus => Stages.Length == 1 && Calibration is null;

    /// <summary>The threads that its variances may use.</summary>
    internal int Threads { get; set; } = 1;

    private double[]? ReplicateScales { get; init; }

    /// <summary>A design of any number of stages. Every list has one element for each unit.</summary>
    /// <param name="unitCount">The number of sampled units.</param>
    /// <param name="stages">The stages, from the first down.</param>
    /// <param name="weights">The sampling weights. Without them they follow from the stages' populations, or are all the same.</param>
    /// <param name="strata">Any number that names the unit's stratum at the first stage.</param>
    /// <param name="singlePsu">What to do with a stratum or a cluster in which only one was drawn.</param>
    /// <param name="calibratedOn">What the weights are calibrated on already, with no totals. They may then be negative.</param>
    public static SurveyDesign FromStages(
        int unitCount, IReadOnlyList<SamplingStage> stages, IReadOnlyList<double>? weights = null, IReadOnlyList<int>? strata = null,
        SinglePsuRule singlePsu = SinglePsuRule.Fail, Calibration? calibratedOn = null)
    {
        ArgumentNullException.ThrowIfNull(stages);
        ArgumentOutOfRangeException.ThrowIfZero(stages.Count);
        SurveyDesign design = new(unitCount, stages, weights, strata, singlePsu, calibratedOn);
        return calibratedOn is null ? design : design.Calibrated(calibratedOn);
    }

    /// <summary>A design whose variances are scale × Σ(replicate estimate − full estimate)².</summary>
    /// <param name="weights">The full sample's weights.</param>
    /// <param name="replicateWeights">Two or more sets of whole weights, not factors to multiply by. They may be negative.</param>
    /// <param name="scale">The scale, which <see cref="ScaleOf"/> gives.</param>
    /// <param name="clusters">Any number that names the unit's PSU. It only tells which areas have too few PSUs for a variance.</param>
    public static SurveyDesign FromReplicateWeights(
        IReadOnlyList<double> weights, IReadOnlyList<IReadOnlyList<double>> replicateWeights, double scale,
        IReadOnlyList<int>? clusters = null)
    {
        ArgumentNullException.ThrowIfNull(replicateWeights);
        Guard.That(scale > 0 && Guard.IsNumber(scale), scale, "positive", nameof(scale));
        return FromReplicates(weights, replicateWeights, [.. replicateWeights.Select(_ => scale)], ReplicateCenter.Full, clusters);
    }

    /// <summary>A design whose variances are Σ scale × (replicate estimate − centre)², with a scale for each replicate.</summary>
    /// <param name="weights">The full sample's weights.</param>
    /// <param name="replicateWeights">Two or more sets of whole weights, not factors to multiply by. They may be negative.</param>
    /// <param name="scales">Each replicate's scale.</param>
    /// <param name="center">The centre.</param>
    /// <param name="clusters">Any number that names the unit's PSU. It only tells which areas have too few PSUs for a variance.</param>
    /// <param name="calibratedOn">What the weights are calibrated on already, with no totals. They may then be negative.</param>
    public static SurveyDesign FromReplicates(
        IReadOnlyList<double> weights, IReadOnlyList<IReadOnlyList<double>> replicateWeights, IReadOnlyList<double> scales,
        ReplicateCenter center = ReplicateCenter.Full, IReadOnlyList<int>? clusters = null, Calibration? calibratedOn = null)
    {
        ArgumentNullException.ThrowIfNull(weights);
        ArgumentNullException.ThrowIfNull(replicateWeights);
        ArgumentOutOfRangeException.ThrowIfLessThan(replicateWeights.Count, 2);
        double[] all = Guard.Copy(scales, replicateWeights.Count);
        bool areValid = all.All(scale => Guard.FaultOfAmount(scale) is null) && all.Max() > 0;
        SurveyDesign design = new(weights.Count, [new(clusters)], weights, null, SinglePsuRule.Certainty, calibratedOn)
        {
            ReplicateScales = Guard.That(areValid, all, "0 or more, and not all 0", nameof(scales)),
            ReplicateCenter = Guard.Defined(center, nameof(center)),
            ReplicateWeights = [.. replicateWeights.Select((own, r) => CheckedWeights(Guard.Copy(own, weights.Count), r, true))],
        };
        design.findings = [.. design.ReplicatesOffScale()];
        return calibratedOn is null ? design : design.Calibrated(calibratedOn);
    }

    /// <summary>The scale of a kind of replicates.</summary>
    /// <param name="type">Their kind.</param>
    /// <param name="count">Their number.</param>
    /// <param name="fay">For Fay's method, K, from 0 up to 1.</param>
    public static double ScaleOf(ReplicateType type, int count, double fay = 0) => Guard.Defined(type, nameof(type)) switch
    {
        ReplicateType.Jackknife => (count - 1.0) / count,
        ReplicateType.StratifiedJackknife => 1,
        ReplicateType.Fay => 1 / (count * Math.Pow(1 - Guard.That(fay is >= 0 and < 1, fay, "from 0 up to 1", nameof(fay)), 2)),
        ReplicateType.SuccessiveDifferences => 4.0 / count,
        _ => 1.0 / count,
    };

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
        rescaled.Calibration = Calibration?.Times(factor);
        return rescaled;
    }

    /// <summary>
    /// The same design with calibrated weights. Its variances are those of residuals, and its replicates are calibrated in the same way.
    /// </summary>
    /// <exception cref="EstimationException">The totals cannot be met.</exception>
    public SurveyDesign Calibrated(Calibration calibration)
    {
        ArgumentNullException.ThrowIfNull(calibration);
        Guard.That(Calibration is null, calibration, "the design's only one", nameof(calibration));
        CalibratedWeights fit = CalibratedWeights.Of(calibration, Weights, UnitCount);
        SurveyDesign calibrated = (SurveyDesign)MemberwiseClone();
        (calibrated.Calibration, calibrated.Weights) = (fit, fit.Weights);

        (double[] Weights, bool IsMet)[] replicates = new (double[], bool)[ReplicateWeights?.Length ?? 0];
        new Work(Threads).Run(replicates.Length, r => replicates[r] = fit.OfReplicate(ReplicateWeights![r]));
        calibrated.ReplicateWeights = ReplicateWeights is null ? null : Array.ConvertAll(replicates, replicate => replicate.Weights);
        calibrated.findings = [.. findings, .. fit.Findings(replicates.Count(replicate => !replicate.IsMet))];
        return calibrated;
    }

    /// <summary>Each unit's weight, after any calibration. It is 1 throughout if the design has none.</summary>
    public ImmutableArray<double> GetWeights() => [.. Weights ?? Covariates.Ones(UnitCount)];

    /// <summary>The design of a part of the sample, calibrated again if this one is. The other units stay, with weight 0.</summary>
    /// <param name="factors">What each unit's weight is multiplied by: 0 outside the part.</param>
    /// <param name="equalWeight">Every unit's weight, if the design gives none.</param>
    internal SurveyDesign Part(double[] factors, double equalWeight)
    {
        SurveyDesign part = (SurveyDesign)MemberwiseClone();
        double[]? drawn = Calibration?.Before ?? Weights;
        double[] before = [.. factors.Select((factor, unit) => factor * (drawn?[unit] ?? equalWeight))];
        (part.Weights, part.Threads) = (before, 1);
        if (Calibration is CalibratedWeights fit)
        {
            double[] inverse = CalibrationSearch.Inverse(fit.Columns.CrossProducts(before), fit.Columns.Width);
            part.Weights = fit.ForBootstrap().OfReplicate(before).Weights;
            part.Calibration = fit with { Before = before, Weights = part.Weights, Inverse = inverse };
        }

        if (ReplicateWeights is not null)
        {
            double[] change = new double[UnitCount];
            ToFactors(part.Weights, change);
            part.ReplicateWeights = Array.ConvertAll(ReplicateWeights, own => own.Zip(change, (weight, by) => weight * by).ToArray());
        }
        else
        {
            part.Stages = [.. Stages.Select((stage, depth) => Thinned(stage, depth, factors))];
        }

        return part;
    }

    /// <summary>The same weights and calibration, with the variance of one stage alone.</summary>
    internal SurveyDesign WithOnly(Stage stage)
    {
        SurveyDesign other = (SurveyDesign)MemberwiseClone();
        (other.Stages, other.ReplicateWeights) = ([stage], null);
        return other;
    }

    /// <summary>Signs that the design was not described as the user meant it, and what its calibration did.</summary>
    internal IEnumerable<Finding> Doubts() => findings;

    /// <summary>Does two things that share nothing, side by side if the sample is large.</summary>
    internal void Both(Action first, Action second) =>
        new Work(UnitCount < 50_000 ? 1 : Threads).Run(2, part => (part == 0 ? first : second)());

    /// <summary>What a replicate's squared deviation is multiplied by.</summary>
    internal double ScaleOfReplicate(int replicate) => ReplicateScales?[replicate] ?? 1;

    /// <summary>What their sum is multiplied by, given how many it has, and the share of all replicates that did not fail.</summary>
    internal double FactorOfReplicates(int used, double fitted) => used == 0 ? double.NaN : 1 / (ReplicateScales is null ? used : fitted);

    /// <summary>Writes a replicate's weights over the sample's.</summary>
    internal void ToFactors(double[] replicate, double[] factors)
    {
        double[] weights = Weights!;
        for (int unit = 0; unit < factors.Length; unit++)
        {
            factors[unit] = weights[unit] != 0 ? replicate[unit] / weights[unit] : 0;
        }
    }

    private static double[] CheckedWeights(double[] weights, int? replicate, bool mayBeNegative)
    {
        for (int k = 0; k < weights.Length; k++)
        {
            if (!Guard.IsNumber(weights[k]) || (weights[k] < 0 && !mayBeNegative))
            {
                Problem problem = replicate is null ? Problem.BadWeight : Problem.BadReplicateWeight;
                throw new EstimationException(problem, $"A weight {Guard.FaultOf(weights[k]) ?? "is negative"}.")
                { Unit = k, Column = replicate };
            }
        }

        return weights;
    }

    /// <summary>A stage of a part of the sample, in which the first stage's fraction is that of the PSUs with a weight.</summary>
    private static Stage Thinned(Stage stage, int depth, double[] factors)
    {
        double FactorOf(int psu) => factors[stage.Psus.UnitsOfPsu(psu)[0]];
        Stratum First(Stratum stratum)
        {
            int kept = Enumerable.Range(stratum.FirstPsu, stratum.PsuCount).Count(psu => FactorOf(psu) > 0);
            double fraction = stratum.Fraction * kept / stratum.PsuCount;
            double growth = stratum.Fraction < 1 ? (1 - fraction) / (1 - stratum.Fraction) : 1;
            return stratum with { Fraction = fraction, Factor = stratum.Factor * growth, Spread = stratum.Spread * growth };
        }

        // A later term is in proportion to that fraction, which fell as the weights rose.
        Stratum Later(Stratum stratum)
        {
            double rise = Math.Max(1, FactorOf(stratum.FirstPsu));
            return stratum with { Factor = stratum.Factor / rise, Spread = stratum.Spread / rise };
        }

        return new(stage.Psus, Array.ConvertAll(stage.Strata, stratum => depth == 0 ? First(stratum) : Later(stratum)));
    }

    private Finding[] ReplicatesOffScale()
    {
        double ratio = ReplicateWeights!.Average(replicate => Spans.Sum(replicate)) / Spans.Sum(Weights);
        return ratio is < 0.8 or > 1.25
            ? [new(Problem.ReplicateWeightsOffScale, Invariant($"The replicate weights average {ratio:G3} times the weights."))]
            : [];
    }
}
