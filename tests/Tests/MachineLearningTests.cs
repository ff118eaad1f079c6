using Microsoft.ML;
using Microsoft.ML.Data;
using SaeFast.ML;

namespace SaeFast.Tests;

public class MachineLearningTests : CommandTests
{
    [Fact]
    public void ADataViewGivesTheCommandsNumbers()
    {
        var (context, sheet) = (new MLContext(), Sheet.Schools("direct.csv"));
        Space.Write("t.csv", sheet);
        var view = context.Data.LoadFromTextFile(Space.PathOf("t.csv"), new TextLoader.Options
        {
            Columns = [.. sheet.Names.Select((name, k) => new TextLoader.Column(name, k == 0 ? DataKind.String : DataKind.Double, k))],
            Separators = [','],
            HasHeader = true,
            MissingRealsAsNaNs = true,
        });
        Dictionary<string, string> options =
            new() { ["area"] = "county", ["se"] = "se", ["formula"] = "score~meals", ["smooth"] = "pooled", ["sample-size"] = "n" };
        var expected =
            Space.Run($"estimate --areas ~/t.csv {string.Join(' ', options.Select(pair => $"--{pair.Key} {pair.Value}"))}").Table;
        var result = Run(new(options), ("areas", view));
        Assert.Equal(expected.Texts("county"), result.Table.GetColumn<string>("county"));
        Assert.Equal(expected.Numbers("mse"), result.Table.GetColumn<double>("mse"));
        Assert.Contains("area_variance", result.Summary);
        Assert.Contains("--areas", Assert.Throws<ArgumentException>(() => Run(new(options))).Message);
    }

    [Fact]
    public void BoostedTreesBeatALineOnACurvedPopulationAndTheirIntervalsStillCover()
    {
        var (random, context) = (new Random(1), new MLContext(seed: 1));
        Unit[] units = [.. Enumerable.Range(0, 6000).Select(k => (Area: k % 12, A: random.Normal() + (k % 12 / 6.0), B: random.Normal()))
            .Select(x =>
                new Unit { Area = x.Area, A = x.A, B = x.B, Weight = 10,
                    Y = 20 + (4 * Math.Sin(2 * x.A)) + (2 * x.B * x.B) + random.Normal() })];
        double[] truth = [.. units.GroupBy(unit => unit.Area).Select(area => area.Average(unit => unit.Y))];
        var register = context.Data.LoadFromEnumerable(units);
        var (trees, line) = (new List<(double Error, bool Covers)>(), new List<(double Error, bool Covers)>());
        for (var run = 0; run < 20; run++)
        {
            var sample = context.Data.LoadFromEnumerable([.. units.OrderBy(_ => random.Next()).Take(600)]);
            var options = new Dictionary<string,
                string>
            { ["area"] = "Area", ["weight"] = "Weight", ["formula"] = "Y ~ A + B", ["method"] = "greg" };
            var trainer = context.Regression.Trainers.FastTree(new Microsoft.ML.Trainers.FastTree.FastTreeRegressionTrainer.Options
            {
                NumberOfTrees = 40,
                MinimumExampleCountPerLeaf = 3,
                NumberOfThreads = 1,
            });
            foreach (var (outcomes,
                estimator) in new[] { (trees, new DataViewEstimator(options) { Trainer = trainer }), (line, new(options)) })
            {
                var table = Run(estimator, ("survey", sample), ("population", register)).Table;
                outcomes.AddRange(
                    table.GetColumn<double>("estimate").Zip(table.GetColumn<double>("lower"), table.GetColumn<double>("upper"))
                    .Zip(truth, (own, mean) => (own.First - mean, own.Second <= mean && mean <= own.Third)));
            }
        }

        Assert.InRange(trees.Sum(own => own.Error * own.Error) / line.Sum(own => own.Error * own.Error), 0, 0.4);
        Assert.InRange(trees.Average(own => own.Covers ? 1.0 : 0), 0.92, 0.99);
    }

    private static DataViewEstimates Run(DataViewEstimator estimator, params (string, IDataView)[] tables) =>
        estimator.Estimate(tables.ToDictionary());

    internal sealed class Unit
    {
        public int Area { get; set; }

        public double A { get; set; }

        public double B { get; set; }

        public double Y { get; set; }

        public double Weight { get; set; }
    }
}
