namespace SaeFast.Estimators;

/// <summary>What an estimator has to know before it takes each weight for so many units of the population.</summary>
internal static class PopulationWeights
{
    // Factors between the weights' sum and the population, and the standard errors of that sum that chance can explain.
    private const double Refused = 1.25, Doubted = 1.05, Chance = 4;

    /// <summary>Refuses weights whose sum is far from the population's size, and warns of a smaller gap.</summary>
    public static void Require(Estimation run, string purpose)
    {
        AreaSamples samples = run.Data.RequireSamples(purpose);
        samples.RequireWeights(purpose);
        if (samples.Design.Weights is null)
        {
            return;
        }

        double[] weights = WeightsInside(run.Data);
        (double sum, double size) = (Spans.Sum(weights), SizeOf(run.Data, weights));
        double factor = Math.Max(sum / size, size / sum);
        if (double.IsNaN(size) && AverageOneOrLess(samples.Design.Weights))
        {
            throw new EstimationException(Problem.WeightsOffScale,
                $"{purpose} needs weights that add up to the population, but these average 1 or less.");
        }

        if (ClearlyMiss(samples.Design, weights, size, Doubted))
        {
            string message = Invariant($"needs weights that add up to the population's {size:G6} units, but they add up to {sum:G6}.");
            run.Warn(Problem.WeightsOffScale, factor < Refused
                ? $"It {message}"
                : throw new EstimationException(Problem.WeightsOffScale, $"{purpose} {message}"));
        }
    }

    /// <summary>Whether the weights of the units in some areas clearly miss those areas' size.</summary>
    public static bool Miss(SurveyDesign design, int[] areas, double size)
    {
        double[] weights = [.. areas.Zip(design.Weights!, (area, weight) => area < 0 ? 0 : weight)];
        return ClearlyMiss(design, weights, size, Doubted);
    }

    /// <summary>Says what a total makes of the units without an answer.</summary>
    public static void WarnOfBlanks(Estimation run)
    {
        if (run.Data is { Target: Target.Total, Samples.Survey.BlankCount: > 0 and int count })
        {
            string units = count == 1 ? "the unit" : Invariant($"each of the {count} units");
            run.Warn(Problem.BlankAnswers, BlanksAreInside(run.Data)
                ? $"In a total, {units} with a blank answer counts as its area's mean, and not as 0."
                : $"The sizes match the units that have an answer, so in a total {units} with a blank one is outside the population.");
        }
    }

    /// <summary>Whether the weights stand for so many units of the population, as far as anything tells.</summary>
    public static bool AddUp(AreaData data)
    {
        AreaSamples samples = data.Samples!;
        if (samples.Design.Weights is null)
        {
            return data.Areas.Sizes is not null;
        }

        double[] weights = WeightsInside(data);
        double size = SizeOf(data, weights);
        return !(Spans.Sum(weights) / size >= 0)
            ? Spans.Sum(samples.Design.Weights) > 1.01 * samples.Design.UnitCount
            : !ClearlyMiss(samples.Design, weights, size, Refused);
    }

    /// <summary>The survey with its blanks <see cref="Filled"/>, unless they lie outside the population.</summary>
    /// <param name="data">The data.</param>
    /// <param name="samples">Their answers, or other values of the same units.</param>
    public static Survey WithBlanksFilled(AreaData data, AreaSamples samples) => BlanksAreInside(data) ? Filled(samples) : samples.Survey;

    /// <summary>
    /// The sample in which a blank counts as its area's mean H. With r the share of the area's weight that has answers, those become
    /// H + (y − H)/r. The mean stays H, and the sum and its linearised variance are those of the whole weight times H. In a ratio, each
    /// unit has Hx in place of H.
    /// </summary>
    public static Survey Filled(AreaSamples samples)
    {
        (Survey survey, double[] means) = (samples.Survey, samples.Direct.Values);
        if (survey.BlankCount == 0)
        {
            return survey;
        }

        (double[] all, double[] answered) = (new double[means.Length], new double[means.Length]);
        foreach ((int unit, double weight) in WeightsOf(survey, survey.AllAreas).Index().Where(unit => unit.Item != 0))
        {
            all[survey.AllAreas[unit]] += weight;
            answered[survey.AllAreas[unit]] += survey.UnitAreas[unit] >= 0 ? weight : 0;
        }

        double[] filled = [.. survey.AllAreas.Select((area, unit) =>
        {
            double expected = area < 0 ? double.NaN : means[area] * (survey.Denominators?[unit] ?? 1);
            return survey.UnitAreas[unit] < 0 ? expected : expected + ((survey.Answers[unit] - expected) * all[area] / answered[area]);
        })];
        return new(survey.Design, survey.AllAreas, filled) { Shared = survey.Shared, Means = means, Denominators = survey.Denominators };
    }

    private static bool AverageOneOrLess(double[] weights) =>
        Spans.Sum(weights) < 1.01 * weights.Count(weight => weight > 0) && weights.Any(weight => weight is > 0 and < 0.999);

    /// <summary>Blanks may mark the units outside a subpopulation. The sizes then match the weights of the others.</summary>
    private static bool BlanksAreInside(AreaData data)
    {
        Survey survey = data.Samples!.Survey;
        if (survey.BlankCount == 0 || survey.Design.Weights is null || data.Areas.Sizes is null)
        {
            return true;
        }

        bool Matches(int[] areas) => !ClearlyMiss(survey.Design, WeightsOf(survey, areas), Spans.Sum(data.Areas.Bases), Doubted);
        return Matches(survey.AllAreas) || !Matches(survey.UnitAreas);
    }

    private static double[] WeightsInside(AreaData data) =>
        WeightsOf(data.Samples!.Survey, BlanksAreInside(data) ? data.Samples.Survey.AllAreas : data.Samples.Survey.UnitAreas);

    /// <summary>w, or for a ratio wx, in the units that have one of these areas.</summary>
    private static double[] WeightsOf(Survey survey, int[] areas)
    {
        (double[] weights, double[]? x) = (survey.Design.Weights ?? Covariates.Ones(areas.Length), survey.Denominators);
        return x is null && !areas.AsSpan().Contains(Survey.NoArea)
            ? weights
            : [.. areas.Select((area, unit) => area < 0 || x?[unit] is double.NaN ? 0 : weights[unit] * (x?[unit] ?? 1))];
    }

    /// <summary>Whether the weights' sum is off a size by more than this factor, and by more than chance can explain.</summary>
    private static bool ClearlyMiss(SurveyDesign design, double[] weights, double size, double factor)
    {
        double sum = Spans.Sum(weights);
        double gap = Math.Abs(Math.Log(sum / size));
        return gap > Math.Log(factor) && gap > Chance * Math.Sqrt(DesignVariance.OfColumns(design, weights)[0]) / sum;
    }

    /// <summary>The size nearest to the weights' sum, from that of the sampled areas to that of all. NaN if none is known.</summary>
    private static double SizeOf(AreaData data, double[] weights)
    {
        SurveyDesign design = data.Samples!.Design;
        if (data.Areas.Bases is double[] sizes)
        {
            double all = Spans.Sum(sizes), sum = Spans.Sum(weights);
            double sampled = sizes.Where((_, i) => data.Direct.SampleSizes![i] > 0).Sum();
            return sum > all || sum * Refused < sampled ? all : Math.Max(sum, sampled);
        }

        // The fpc of a sample of units gives the population too, of which the areas hold their share of the weight.
        bool countsUnits = !design.Psus.IsClustered && design.Strata is [{ Fraction: > 0 }, ..];
        return countsUnits
            ? design.Strata.Sum(stratum => stratum.PsuCount / stratum.Fraction) * Spans.Sum(weights) / Spans.Sum(design.Weights)
            : double.NaN;
    }
}
