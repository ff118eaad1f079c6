using SaeFast.Estimators;
using SaeFast.Simulation;

namespace SaeFast.Examples;

/// <summary>
/// A population whose true area means are known, so that a comparison can be set against the true
/// errors.
/// </summary>
internal sealed class KnownPopulation
{
    private readonly Sheet population;
    private readonly Areas areas;
    private readonly int[] unitAreas;
    private readonly string[] terms;
    private readonly double[] answers, truth;
    private readonly double[][] covariates, means;

    /// <param name="population">The population.</param>
    /// <param name="area">Its column of areas.</param>
    /// <param name="response">Its column of answers.</param>
    /// <param name="terms">Its covariates.</param>
    public KnownPopulation(Sheet population, string area, string response, params string[] terms)
    {
        (this.population, this.terms) = (population, terms);
        (unitAreas, answers) = (Codes(area), population.Numbers(response));
        IGrouping<int, int>[] members = [.. Enumerable.Range(0, answers.Length).GroupBy(unit => unitAreas[unit])];
        double[] Means(double[] column) => Array.ConvertAll(members, units => units.Average(unit => column[unit]));
        covariates = Array.ConvertAll(terms, population.Numbers);
        (means, truth) = (Array.ConvertAll(covariates, Means), Means(answers));
        areas = new(Covariates.WithIntercept(means), Array.ConvertAll(members, units => (double)units.Count()));
        IsBinary = answers.Max() <= 1;
    }

    public bool IsBinary { get; }

    public SamplingPlan Simple(int n) => SamplingPlan.SimpleRandom(answers.Length, n);

    public SamplingPlan Unequal(string column, int n) =>
        SamplingPlan.ProportionalToSize(new int[answers.Length], [n], population.Numbers(column));

    public SamplingPlan Stratified(string column, params (string Stratum, int N)[] allocation)
    {
        int[] strata = population.Indices(column, Array.ConvertAll(allocation, own => own.Stratum));
        return SamplingPlan.Stratified(strata, Array.ConvertAll(allocation, own => own.N));
    }

    public SamplingPlan TwoStage(string column, int clusters, int unitsPerCluster) =>
        SamplingPlan.TwoStage(new int[answers.Length], [clusters], Codes(column), unitsPerCluster);

    /// <summary>A sample's design, raked to the population's size and to its covariates' totals.</summary>
    public SurveyDesign Calibrated(DrawnSample sample)
    {
        List<CalibrationTerm> columns = [new(["size"])];
        Dictionary<string, double> totals = new() { ["size"] = answers.Length };
        foreach ((string term, double[] values) in terms.Zip(covariates))
        {
            columns.Add(new([term], values: sample.Take(values)));
            totals[term] = values.Sum();
        }

        return sample.Design.Calibrated(new(columns, totals) { Distance = CalibrationDistance.Raking });
    }

    /// <summary>Makes a sample's data under any design.</summary>
    public Func<SurveyDesign, AreaData> Observer(DrawnSample sample, bool withCovariates)
    {
        (int[] ownAreas, double[] own) = (sample.Take(unitAreas), sample.Take(answers));
        UnitCovariates? units = withCovariates ? new(terms, [.. covariates.Select(sample.Take)], means) : null;
        return design => new(areas, new Survey(design, ownAreas, own)) { Units = units };
    }

    public double[] Errors(AreaEstimates result) => [.. result.Estimates.Zip(truth, (estimate, mean) => estimate - mean)];

    /// <summary>Numbers a column's values in the order in which they first appear.</summary>
    private int[] Codes(string column)
    {
        Dictionary<string, int> codes = [];
        return Array.ConvertAll(population.Texts(column), text => codes.TryAdd(text, codes.Count) ? codes.Count - 1 : codes[text]);
    }
}
