namespace SaeFast.Estimators;

/// <summary>
/// One covariate's mean in the survey against that in the population. A unit-level model carries its coefficient from the one to the
/// other, so a covariate that the two define differently biases every estimate, and no error shows it.
/// </summary>
/// <param name="Name">The covariate's name.</param>
/// <param name="SurveyMean">Its weighted mean in the survey.</param>
/// <param name="PopulationMean">Its mean over the areas' units.</param>
/// <param name="Gap">The first less the second, in the survey's standard deviations of the covariate.</param>
public sealed record CovariateComparison(string Name, double SurveyMean, double PopulationMean, double Gap)
{
    private const double LeastGap = 0.1, Level = 0.002;

    /// <summary>The design's standard error of the survey's mean.</summary>
    public double StandardError { get; private init; } = double.NaN;

    /// <summary>The chance of so wide a gap from sampling alone.</summary>
    public double P { get; private init; } = double.NaN;

    /// <summary>Whether the gap is over a tenth of a standard deviation, and its chance under 0.002 for all covariates together.</summary>
    public bool Differs { get; private init; }

    /// <summary>Compares each of <see cref="AreaData.Units"/>, over the areas that do not only serve the fit.</summary>
    /// <exception cref="EstimationException">The data lack the covariates' area means, or the areas' sizes.</exception>
    public static IReadOnlyList<CovariateComparison> Of(AreaData data) => Of(data, testsAll: true);

    /// <param name="data">The data.</param>
    /// <param name="testsAll">Whether even gaps that are too small to matter get their errors.</param>
    internal static CovariateComparison[] Of(AreaData data, bool testsAll)
    {
        ArgumentNullException.ThrowIfNull(data);
        const string Purpose = "A comparison of covariates";
        (UnitCovariates units, Areas areas, Survey survey) = (data.RequireUnits(Purpose), data.Areas, data.Samples!.Survey);
        double[] sizes = [.. areas.RequireSizes(Purpose).Select((size, i) => areas.IsPublished(i) ? size : 0)];
        double[] weights = data.Samples.Counted.Weights;
        weights = areas.FitOnly is null ? weights : [.. weights.Select((w, unit) => sizes[data.Samples.Counted.Areas[unit]] > 0 ? w : 0)];
        (double total, double[] centred) = (Spans.Sum(weights), new double[weights.Length]);
        PsuIndex psus = survey.Design.Psus;
        double freedom = Math.Max(1, survey.Design.ReplicateWeights?.Length - 1 ?? (psus.PsuCount - psus.StratumCount));
        return [.. units.Names.Select((name, j) =>
        {
            double[] x = units.Sample(j, weights);
            double mean = Spans.Dot(weights, x) / total;
            double truth = Spans.Dot(sizes, units.AreaMeans(areas.Count)[j]) / Spans.Sum(sizes);
            Array.Fill(centred, -mean);
            Spans.MultiplyAdd(x, 1, centred, centred);
            double gap = Math.Abs(mean - truth) > 1e-12 * Math.Abs(truth) ? mean - truth : 0;
            CovariateComparison own = new(name, mean, truth, gap == 0 ? 0 : gap / Math.Sqrt(Spans.Dot(weights, centred, centred) / total));
            if (!testsAll && !(Math.Abs(own.Gap) > LeastGap))
            {
                return own;
            }

            Spans.Multiply(weights, centred, centred);
            double variance = DesignVariance.OfColumns(survey.Design, centred)[0] / (total * total);
            double p = gap == 0 ? 1 : variance > 0 ? Tails.F(gap * gap / variance, 1, freedom) : 0;
            bool differs = Math.Abs(own.Gap) > LeastGap && p * units.Names.Length < Level;
            return own with { StandardError = Math.Sqrt(variance), P = p, Differs = differs };
        })];
    }
}
