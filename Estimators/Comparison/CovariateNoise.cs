namespace SaeFast.Estimators;

/// <summary>
/// The part of the answers' noise that comes from which covariate values were drawn, and which the
/// area means reveal.
/// </summary>
internal static class CovariateNoise
{
    private const int UnitsForEachSlope = 20;

    /// <summary>The standard errors by which the survey's covariates may miss the population's.</summary>
    private const double Chance = 3.5;

    /// <summary>
    /// (x − X̄)′b in each unit, with b from the weighted regression within areas. Its expectation
    /// is 0 in every area, whether or not that regression is true. Null without such covariates, or
    /// if the survey's disagree with the population's.
    /// </summary>
    /// <param name="data">The data.</param>
    /// <param name="weights">The weights, which are 0 in the units that count in no area.</param>
    /// <param name="residuals">The answers less their areas' means.</param>
    public static double[]? Of(AreaData data, double[] weights, double[] residuals)
    {
        Survey survey = data.Samples!.Survey;
        int freedom = data.Direct.SampleSizes!.Sum() - data.Direct.SampledCount;
        if (data.Units is not { HasAreaMeans: true, Names.Length: > 0 and int p } units
            || survey.Whole is not null || freedom < UnitsForEachSlope * p)
        {
            return null;
        }

        int[] areas = Array.ConvertAll(survey.UnitAreas, area => Math.Max(0, area));
        double[] sizes = Array.ConvertAll(weights, Math.Abs);
        double[][] x = [.. Enumerable.Range(0, p).Select(j => units.Sample(j, sizes))];
        UnitColumns within = UnitColumns.Of(Array.ConvertAll(x, column => Centred(column, areas, sizes, data.Areas.Count)));
        double[] b = new double[p];
        double[] moments = within.Totals([.. sizes.Zip(residuals, (w, e) => w * e)]);
        SmallMatrix.Multiply(CalibrationSearch.Inverse(within.CrossProducts(sizes), p), moments, b);

        double[][] means = units.AreaMeans(data.Areas.Count);
        double[] noise = new double[weights.Length];
        for (int j = 0; j < p; j++)
        {
            for (int unit = 0; unit < noise.Length; unit++)
            {
                noise[unit] += weights[unit] != 0 ? b[j] * (x[j][unit] - means[j][areas[unit]]) : 0;
            }
        }

        double[] weighted = [.. weights.Zip(noise, (w, value) => w * value)];
        double variance = DesignVariance.OfColumns(survey.Design, weighted)[0];
        return Math.Abs(Spans.Sum(weighted)) <= Chance * Math.Sqrt(variance) ? noise : null;
    }

    /// <summary>
    /// A column less its areas' means. One that is constant within the areas becomes exactly 0.
    /// </summary>
    private static double[] Centred(double[] column, int[] areas, double[] weights, int areaCount)
    {
        (double[] sums, double[] totals) = (new double[areaCount], new double[areaCount]);
        Grouped.AddProducts(areas, weights, column, sums);
        Grouped.AddProducts(areas, weights, Covariates.Ones(column.Length), totals);
        double MeanAt(int unit) => sums[areas[unit]] / totals[areas[unit]];
        double[] centred = [.. column.Select((x, unit) => weights[unit] > 0 ? x - MeanAt(unit) : 0)];
        return Spans.Dot(centred, centred) > 1e-20 * Spans.Dot(column, column) ? centred : new double[column.Length];
    }
}
