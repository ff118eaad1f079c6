using SaeFast.Tests.Estimators;

namespace SaeFast.Tests.Poverty;

public class PovertyModelTests
{
    private const int Count = 30, Size = 120;

    private static readonly int[] UnitAreas = [.. Enumerable.Range(0, Count * Size).Select(k => k / Size)];
    private static readonly double[] X = new Random(1).Normals(Count * Size);

    private static readonly Indicator[] Indicators =
    [
        Indicator.Mean, Indicator.Headcount(15), Indicator.Gap(15), Indicator.Severity(15),
        Indicator.Quantile(0.5), Indicator.Gini, Indicator.QuintileShareRatio,
    ];

    [Theory]
    [InlineData(Transform.Log, 7, 50)]
    [InlineData(Transform.None, 4, 100)]
    [InlineData(Transform.ShiftedLog, 4, 100)]
    [InlineData(Transform.BoxCox, 2, 50)]
    public void UnderItsOwnModelItIsUnbiasedAndItsErrorsAreRight(Transform transform, int indicators, int runs)
    {
        var random = new Random(2);
        var cells = Enumerable.Range(0, runs).SelectMany(run =>
        {
            var y = Incomes(random, transform);
            var results = Estimate(y, transform, Indicators[..indicators], new() { Replicates = 8, Seed = run, Threads = 1 });
            return results.SelectMany((result, k) => y.Chunk(Size).Select((own, i) => (
                Indicator: k, Error: result.Estimates[i] - Indicators[k].Of([.. own.Order()], Covariates.Ones(Size)), Mse: result.Mse[i])));
        }).ToArray();
        Assert.All(cells.GroupBy(cell => cell.Indicator), own =>
        {
            var mse = own.Average(cell => cell.Error * cell.Error);
            Assert.InRange(own.Average(cell => cell.Error) / Math.Sqrt(mse), -0.12, 0.12);
            Assert.InRange(own.Average(cell => cell.Mse) / mse, 0.85, 1.15);
        });
    }

    [Theory]
    [InlineData(Transform.None, 0, 18, 6)]
    [InlineData(Transform.Log, 0, 2.8, 0.6)]
    [InlineData(Transform.ShiftedLog, 5, 3.1, 0.5)]
    [InlineData(Transform.BoxCox, 0.5, 6, 1.5)]
    public void ClosedFormsEqualSimulation(Transform transform, double parameter, double centre, double deviation)
    {
        var (random, scale) = (new Random(3), new IncomeScale(transform, parameter, 1));
        double[] means = random.Normals(37, centre, deviation / 2), weights = random.LogNormals(37);
        double[][] drawn =
            [.. Enumerable.Range(0, 10_000).Select(_ => means.Select(mean => mean + (deviation * random.Normal())).ToArray())];
        Array.ForEach(drawn, values => scale.Undo(values));
        Near.Relative(centre, scale.Apply(Undone(scale, centre)), 1e-12);
        Assert.All(Indicators.Where(scale.HasClosedForm), indicator =>
        {
            double[] values = [.. drawn.Select(y => y.Zip(weights, (own, w) => w * indicator.OfUnit(own)).Sum() / weights.Sum())];
            var noise = Math.Sqrt((values.Average(value => value * value) - Math.Pow(values.Average(), 2)) / values.Length);
            Near.Absolute(values.Average(), scale.Expected(indicator, means, weights, deviation), 4 * noise);
        });
    }

    [Theory]
    [InlineData(Transform.ShiftedLog, "shift", 8, 4)]
    [InlineData(Transform.BoxCox, "power", 0.5, 0.1)]
    public void TheTransformsParameterIsFound(Transform transform, string name, double truth, double tolerance)
    {
        var random = new Random(4);
        Near.Absolute(truth, Enumerable.Range(0, 10).Average(_ =>
            Estimate(Incomes(random, transform), transform, [Indicator.Mean], new() { Mse = MseMethod.None })[0].Parameters[name]),
                tolerance);
    }

    [Fact]
    public void LinearisedVariancesMatchRepeatedSamples()
    {
        var (random, areas) = (new Random(5), Enumerable.Range(0, 1000 * 300).Select(k => k / 300).ToArray());
        var survey = new Survey(new SurveyDesign(areas.Length, random.LogNormals(areas.Length, 9, 0.3)), areas,
            random.LogNormals(areas.Length, 20, 0.5));
        Assert.All(Indicator.Surveys(survey, Indicators, [.. areas.Select(_ => 1.0 + random.Next(4))]), own =>
        {
            var result = new Hajek().On(new AreaData(new Areas(1000), own));
            var mean = result.Estimates.Average();
            Assert.InRange(result.Mse.Average() / result.Estimates.Average(value => (value - mean) * (value - mean)), 0.85, 1.15);
        });
    }

    private static double Undone(IncomeScale scale, double value)
    {
        double[] values = [value];
        scale.Undo(values);
        return values[0];
    }

    private static double[] Incomes(Random random, Transform transform)
    {
        var effects = random.Normals(Count, 0, 0.4);
        return [.. X.Select((x, k) => (0.6 * x) + effects[k / Size] + random.Normal()).Select(z => transform switch
        {
            Transform.None => 20 + (5 * z),
            Transform.Log => Math.Exp(3 + (0.4 * z)),
            Transform.ShiftedLog => Math.Exp(3.3 + (0.4 * z)) - 8,
            _ => Math.Pow(4.5 + (0.7 * z), 2),
        })];
    }

    /// <summary>The survey has the first 0 to 12 units of each area.</summary>
    private static AreaEstimates[] Estimate(double[] y, Transform transform, Indicator[] indicators, EstimateOptions options)
    {
        T[] Take<T>(T[] values) => [.. values.Where((_, k) => k % Size < k / Size % 5 * 3)];
        var survey = new Survey(new SurveyDesign(Take(y).Length), Take(UnitAreas), Take(y));
        var (units, areas) = (new UnitCovariates(["x"], [Take(X)], null, [new RegisterPart(UnitAreas, [X])]), new Areas(Count));
        var model = new EmpiricalBest { Transform = transform };
        return [.. Indicator.Surveys(survey, indicators).Select(own => model.On(new AreaData(areas, own) { Units = units }, options))];
    }
}
