using MathNet.Numerics.Distributions;

namespace SaeFast.Estimators;

/// <summary>The indicators of incomes that are drawn for a register, and their expectations.</summary>
/// <param name="register">The units.</param>
/// <param name="scale">The model's scale.</param>
/// <param name="set">The indicators.</param>
/// <param name="seed">The seed of all draws.</param>
internal sealed class Census(CensusRegister register, IncomeScale scale, IndicatorSet set, long seed)
{
    // Evenly spread residuals need so many times fewer populations than drawn ones.
    private const int GainOfSpreading = 5;

    private readonly Indicator[][] ofAreas = [.. Enumerable.Range(0, register.Counts.Length).Select(set.In)];
    private readonly CensusClusters? clusters = register.Clusters;

    public CensusRegister Register => register;

    public IncomeScale Scale => scale;

    public Indicator[] Indicators => set.Indicators;

    public int IndicatorCount => ofAreas[0].Length;

    /// <summary>The indicators of one population of an area, whose units are independent about x′β plus their effects.</summary>
    /// <param name="area">The area.</param>
    /// <param name="fit">The model, for its variances and the distribution of its errors.</param>
    /// <param name="truth">The coefficients and the effects.</param>
    /// <param name="sample">How many of its units are the sample, and their mean error.</param>
    /// <param name="stream">The stream of its draws.</param>
    /// <param name="groups">Takes the population too, if groups of areas need it.</param>
    /// <param name="room">Buffers.</param>
    public double[] Realised(
        CensusArea area, EffectPosterior fit, Effects truth, (int Count, double MeanError) sample, long stream, GroupTally? groups,
        CensusRoom room)
    {
        Units units = UnitsOf(area, fit, truth.Common, truth.Local[area.Index], room);
        Span<double> y = Errors(area, fit, units, stream, room, out Span<double> ofClusters);

        // The sample is part of the population, so some units, evenly spread, are moved together to have its mean error.
        (long count, double sum) = (Math.Min(sample.Count, y.Length), 0);
        int Place(long k) => (int)(((2 * k) + 1) * area.Count / (2 * count));
        for (long k = 0; k < count; k++)
        {
            sum += y[Place(k)];
        }

        for (long k = 0; k < count; k++)
        {
            y[Place(k)] += sample.MeanError - (sum / count);
        }

        clusters?.AddEffects(area.Index, truth.OfClusters, Math.Sqrt(fit.Clusters!.Variance), ofClusters, y);
        Spans.MultiplyAdd(units.Means, 1, y, y);
        groups?.Add(area.Index, y, units.Weights, room);
        double[] values = new double[IndicatorCount];
        AddIndicators(area, y, units.Weights, _ => true, room, values);
        return values;
    }

    /// <summary>The indicators' expectations, by formula where there is one and else as the mean of so many populations.</summary>
    /// <param name="area">The area.</param>
    /// <param name="fit">The model, given the sample.</param>
    /// <param name="draws">The number of populations, and the first of their streams.</param>
    /// <param name="room">Buffers.</param>
    public double[] Expected(CensusArea area, EffectPosterior fit, (int Count, long First) draws, CensusRoom room)
    {
        Units units = Predicted(area, fit, room);
        Indicator[] indicators = ofAreas[area.Index];
        double[] values = new double[indicators.Length];
        if (!Array.TrueForAll(indicators, scale.HasClosedForm))
        {
            double[] scores = Scores(draws.Count);
            for (int k = 0; k < draws.Count; k++)
            {
                Span<double> y = Population(area, fit, units, scores[k], draws.First + k, room);
                AddIndicators(area, y, units.Weights, own => !scale.HasClosedForm(own), room, values);
            }

            Spans.Scale(values, 1.0 / draws.Count, values);
        }

        if (fit.Residuals is not ResidualDistribution residuals)
        {
            AddClosedForms(area, fit, units, units.Deviations.IsEmpty ? fit.UnitVariance : 0, 1, values);
            return values;
        }

        // Each unit takes one residual from each part of their distribution. Only the effects are then left to the formula.
        int parts = Array.Exists(indicators, scale.HasClosedForm) ? draws.Count / GainOfSpreading : 0;
        double start = Stream(area, draws.First).NextUniform();
        for (int part = 0; part < parts; part++)
        {
            Span<double> y = room.Values(area.Count)[..area.Count];
            residuals.Spread(part, parts, start, y);
            units.Stretch(y, fit.UnitVariance);
            Spans.MultiplyAdd(units.Means, 1, y, y);

            // The formulas need a variance, even where that of the effects is 0.
            AddClosedForms(area, fit, new(y, [], units.Weights), 1e-12 * fit.UnitVariance, 1.0 / parts, values);
        }

        return values;
    }

    /// <summary>Gives each of some tallies a population of the area, from the model given the sample.</summary>
    /// <param name="area">The area.</param>
    /// <param name="fit">The model.</param>
    /// <param name="tallies">The tallies.</param>
    /// <param name="stream">The first of the populations' streams.</param>
    /// <param name="room">Buffers.</param>
    public void Tally(CensusArea area, EffectPosterior fit, ReadOnlySpan<GroupTally> tallies, long stream, CensusRoom room)
    {
        Units units = Predicted(area, fit, room);

        // Each area takes the scores in an order of its own, or else their effects would rise together.
        double[] scores = Scores(tallies.Length);
        RandomStream shuffle = Stream(area, stream);
        for (int k = 0; k < scores.Length; k++)
        {
            int other = k + (int)shuffle.NextBelow(scores.Length - k);
            (scores[k], scores[other]) = (scores[other], scores[k]);
            tallies[k].Add(area.Index, Population(area, fit, units, scores[k], stream + k, room), units.Weights, room);
        }
    }

    /// <summary>Evenly spread normal scores with variance 1. An area's effect takes those, and not random ones.</summary>
    private static double[] Scores(int count)
    {
        double[] scores = [.. Enumerable.Range(0, count).Select(k => Normal.InvCDF(0, 1, (k + 0.5) / count))];
        Spans.Scale(scores, Math.Sqrt(count / Spans.Dot(scores, scores)), scores);
        return scores;
    }

    private long Key(CensusArea area, long stream) => (stream * ofAreas.Length) + area.Index;

    /// <summary>Uniform draws. Their keys are negative, so that they are apart from the normal ones.</summary>
    private RandomStream Stream(CensusArea area, long stream) => new(seed, StreamPurpose.Incomes, -1 - Key(area, stream));

    /// <summary>Where the register does not name the clusters, each unit draws a cluster's effect as part of its own error.</summary>
    private double UnnamedVariance(EffectPosterior fit) => clusters is null ? fit.Clusters?.Variance ?? 0 : 0;

    private Units UnitsOf(CensusArea area, EffectPosterior fit, double[] beta, double effect, CensusRoom room) =>
        new(register.Means(area, beta, effect, room), register.Deviations(area, fit, room), register.Weights(area, room));

    /// <summary>The units about x′β̂ + û + ĉ.</summary>
    private Units Predicted(CensusArea area, EffectPosterior fit, CensusRoom room)
    {
        Units units = UnitsOf(area, fit, fit.Beta, fit.Means[area.Index], room);
        clusters?.AddEffects(area.Index, fit.Clusters!.Means, 0, [], units.Means);
        return units;
    }

    /// <summary>An error for each unit of an area, and a standard normal value for each of its named clusters.</summary>
    private Span<double> Errors(CensusArea area, EffectPosterior fit, Units units, long stream, CensusRoom room, out Span<double> rest)
    {
        // Two normal errors with common variances are one.
        double unnamed = UnnamedVariance(fit);
        bool drawsTwo = unnamed > 0 && (fit.Residuals is not null || !units.Deviations.IsEmpty);
        Span<double> normals = room.Values(area.Count + (drawsTwo ? area.Count : clusters?.In(area.Index).Length ?? 0));
        NormalDraws.Fill(seed, StreamPurpose.Incomes, Key(area, stream), normals);
        Span<double> errors = normals[..area.Count];
        rest = normals[area.Count..];

        fit.Residuals?.ReplaceNormals(errors);
        units.Stretch(errors, fit.UnitVariance + (drawsTwo ? 0 : unnamed));
        Spans.MultiplyAdd(rest[..(drawsTwo ? area.Count : 0)], Math.Sqrt(unnamed), errors, errors);
        return errors;
    }

    /// <summary>One population given the sample, on the model's scale. The area's u − û is a score times its deviation.</summary>
    private Span<double> Population(CensusArea area, EffectPosterior fit, Units units, double score, long stream, CensusRoom room)
    {
        Span<double> y = Errors(area, fit, units, stream, room, out Span<double> ofClusters);
        Spans.MultiplyAdd(units.Means, 1, y, y);
        double areaError = score * Math.Sqrt(fit.Variances[area.Index]);
        if (clusters is null)
        {
            CensusClusters.Shift(y, areaError);
        }

        clusters?.AddUnknown(area.Index, fit.Clusters!, areaError, ofClusters, y);
        return y;
    }

    /// <summary>Adds a share of each closed form, for normal units. Their variance is a common one, their own and their effects'.</summary>
    private void AddClosedForms(CensusArea area, EffectPosterior fit, Units units, double common, double share, double[] sums)
    {
        Indicator[] indicators = ofAreas[area.Index];
        double total = Spans.Sum(units.Weights);
        foreach (ClusterRun run in clusters?.Merged(area.Index) ?? [new(0, area.Count, 0)])
        {
            double ofEffects = clusters is null
                ? fit.Variances[area.Index] + UnnamedVariance(fit)
                : fit.VarianceOf(area.Index, run.Sampled);
            double deviation = Math.Sqrt(common + ofEffects);
            ReadOnlySpan<double> w = units.Weights.Slice(run.Start, run.Count);
            ReadOnlySpan<double> own = units.Deviations.IsEmpty ? [] : run.Of(units.Deviations);
            double weight = share * Spans.Sum(w) / total;
            for (int k = 0; k < sums.Length; k++)
            {
                Indicator indicator = indicators[k];
                sums[k] += scale.HasClosedForm(indicator) ? weight * scale.Expected(indicator, run.Of(units.Means), w, deviation, own) : 0;
            }
        }
    }

    /// <summary>Turns values on the model's scale into incomes, and adds the indicators of those to some sums.</summary>
    private void AddIndicators(
        CensusArea area, Span<double> y, ReadOnlySpan<double> w, Func<Indicator, bool> isWanted, CensusRoom room, double[] sums)
    {
        Indicator[] indicators = ofAreas[area.Index];

        // Values are sorted before they become incomes, which are skewed.
        if (Array.Exists(indicators, indicator => !indicator.IsLinear))
        {
            room.Sorter.Sort(y, w, room.SortedWeights);
            w = room.SortedWeights.AsSpan(0, y.Length);
        }

        scale.Undo(y);
        for (int k = 0; k < sums.Length; k++)
        {
            sums[k] += isWanted(indicators[k]) ? indicators[k].Of(y, w) : 0;
        }
    }

    /// <summary>An area's units under one model. The deviations are empty if all have one variance.</summary>
    private readonly ref struct Units(Span<double> means, Span<double> deviations, ReadOnlySpan<double> weights)
    {
        public Span<double> Means { get; } = means;

        public Span<double> Deviations { get; } = deviations;

        public ReadOnlySpan<double> Weights { get; } = weights;

        /// <summary>Gives standard errors the units' own variances, or else a common one.</summary>
        public void Stretch(Span<double> errors, double common)
        {
            if (Deviations.IsEmpty)
            {
                Spans.Scale(errors, Math.Sqrt(common), errors);
                return;
            }

            Spans.Multiply(errors, Deviations, errors);
        }
    }
}
