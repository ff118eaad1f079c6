using MathNet.Numerics.Distributions;

namespace SaeFast.Tests.Publishing;

public class ChangeTests : CommandTests
{
    private const string Panel = "estimate --survey ~/s.csv --area area --weight w --cluster cluster --period year --formula y~1";
    private const string Table = "estimate --areas ~/a.csv --area area --period year --se se --formula y~1";

    [Fact]
    public void WithAllClustersBackADirectChangeIsTheMeanOfTheDifferences()
    {
        var units = WritePanel(new Random(1), returning: 8);
        var differences = units.GroupBy(unit => unit.Key).Select(own => own.ToArray())
            .Select(own => $"{own[0].Area},{own[0].Cluster},{own[0].Weight},{Sheet.Text(own[1].Y - own[0].Y)}");
        Space.Write("d.csv", string.Join('\n', differences.Prepend("area,cluster,w,y")));
        var paired = Space.Run(
            "estimate --survey ~/d.csv --area area --weight w --cluster cluster --formula y~1 --aggregate all --method direct").Table;
        var changes = Space.Run($"{Panel} --method direct --aggregate all").Table.Where("year", "2");
        var rows = changes.Indices("area", paired.Texts("area"));
        Near.Relative([.. rows.Select(row => paired.Numbers("estimate")[row])], changes.Numbers("change"), 1e-9);
        Near.Relative([.. rows.Select(row => paired.Numbers("rmse")[row])], changes.Numbers("change_rmse"), 1e-9);

        // An area has 8 of the 320 clusters, and so the interval of a paired t with 7 degrees of freedom.
        var factor = StudentT.InvCDF(0, 1, 7, 0.975) * Math.Sqrt(8.0 / 7 * 319 / 320);
        Near.Relative(factor * changes.Numbers("change_rmse")[0], changes.Numbers("change_upper")[0] - changes.Numbers("change")[0], 0.01);
    }

    [Theory]
    [InlineData("direct", 0)]
    [InlineData("direct", 6)]
    [InlineData("fh --period-effects both", 0)]
    [InlineData("fh --period-effects both", 6)]
    [InlineData("composite-two-step", 6)]
    public void IntervalsHoldTheTrueChange(string method, int returning)
    {
        var random = new Random(2);
        var held = Enumerable.Range(0, 100).SelectMany(_ =>
        {
            var truths = WritePanel(random, returning).DistinctBy(own => own.Area).ToDictionary(own => $"{own.Area}", own => own.Change);
            var result = Space.Run($"{Panel} --method {method}").Table.Where("year", "2");
            return result.Texts("area").Select(area => truths[area]).Zip(result.Numbers("change_lower"), result.Numbers("change_upper"))
                .Select(own => own.Second <= own.First && own.First <= own.Third ? 1.0 : 0).ToArray();
        });
        Assert.InRange(held.Average(), 0.925, 0.975);
    }

    [Fact]
    public void ReturningClustersMakeAModelsChangesMorePrecise()
    {
        WritePanel(new Random(3), returning: 8);
        double Error(string options) => Space.Run($"{Panel} --method fh --period-effects both {options}").Table
            .Where("year", "2").Numbers("change_rmse").Average();
        Assert.InRange(Error("") / Space.Run($"{Panel} --method direct").Table.Where("year", "2").Numbers("change_rmse").Average(), 0.5, 1);
        Assert.NotEqual(Error(""), Error("--period-correlation 0"), 0.01);
    }

    [Fact]
    public void AnAreaFileGivesTheCorrelation()
    {
        Space.Write("a.csv", "area,year,y,se,r\na,1,10,3,\na,2,12,4,0.5\nb,1,20,1,\nb,2,19,1,0\n");
        double[] Errors(string options) => Space.Run($"{Table} --method direct {options}").Table.Where("year", "2").Numbers("change_rmse");
        Near.Relative([5, Math.Sqrt(2)], Errors(""), 1e-12);
        Near.Relative([Math.Sqrt(13), Math.Sqrt(2)], Errors("--period-correlation r"), 1e-12);
        Near.Relative([Math.Sqrt(13), 1], Errors("--period-correlation 0.5"), 1e-12);
        Space.Run($"{Table} --method direct --period-correlation 1.5").Refuses("--period-correlation");
        Space.Change("a.csv", "r", 1, "2");
        Space.Run($"{Table} --method direct --period-correlation r").Refuses("a.csv", "'r'");
    }

    [Fact]
    public void FayHerriotsChangeIsTheBestPredictorUnderThatCorrelation()
    {
        // With two periods and equal variances, the differences follow a Fay-Herriot model of their own, with ψ = 2(1 − ρ).
        var random = new Random(4);
        var areas = Enumerable.Range(0, 60).Select(_ => (First: 3 * random.Normal(), Change: 1 + (1.5 * random.Normal()))).ToArray();
        Space.Write("a.csv", string.Join('\n', areas
            .Select((own, i) => $"{i},1,{Sheet.Text(own.First)},1\n{i},2,{Sheet.Text(own.First + own.Change)},1")
            .Prepend("area,year,y,se")));
        var changes = Space.Run($"{Table} --method fh --period-effects both --period-correlation 0.6").Table
            .Where("year", "2").Numbers("change");

        var mean = areas.Average(own => own.Change);
        var shrinkage = 0.8 / (areas.Sum(own => Math.Pow(own.Change - mean, 2)) / 59);
        Near.Absolute([.. areas.Select(own => own.Change - (shrinkage * (own.Change - mean)))], changes, 1e-5);
    }

    /// <summary>40 areas with 8 clusters of 3 in each of two years. So many of the clusters return, with the same people.</summary>
    private Unit[] WritePanel(Random random, int returning)
    {
        List<Unit> units = [];
        for (var area = 0; area < 40; area++)
        {
            var (level, change) = (random.Normal(), 0.5 * random.Normal());
            for (var place = 0; place < 16 - returning; place++)
            {
                var (shared, weight) = (random.Normal(), random.Next(10, 20));
                foreach (var (person, own) in random.Normals(3).Index())
                {
                    int[] years = [.. place < 8 ? [1] : (int[])[], .. place >= 8 - returning ? [2] : (int[])[]];
                    units.AddRange(years.Select(year => new Unit(
                        area, (16 * area) + place, person, year, weight,
                        level + ((year - 1) * change) + shared + own + random.Normal(), change)));
                }
            }
        }

        Space.Write("s.csv", string.Join('\n', units.Select(own => $"{own.Area},{own.Cluster},{own.Year},{own.Weight},{Sheet.Text(own.Y)}")
            .Prepend("area,cluster,year,w,y")));
        return [.. units];
    }

    private sealed record Unit(int Area, int Cluster, int Person, int Year, int Weight, double Y, double Change)
    {
        public (int, int) Key => (Cluster, Person);
    }
}
