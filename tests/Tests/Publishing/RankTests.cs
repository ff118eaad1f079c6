using MathNet.Numerics.Distributions;

namespace SaeFast.Tests.Publishing;

public class RankTests : CommandTests
{
    private const string Table = "estimate --areas ~/a.csv --area area --se se --formula y~1";

    [Fact]
    public void IndependentNormalValuesHaveTheRanksAndChancesOfTheFormula()
    {
        var random = new Random(1);
        var (means, errors) = (random.Normals(30), random.LogNormals(30, 0.5, 0.4));
        var result = new Hajek().Estimate(
            new(new Areas(30), new DirectEstimates(means, [.. errors.Select(error => error * error)])),
            new() { RanksAreas = true, Threshold = 0.3 },
            cancellationToken: TestContext.Current.CancellationToken);
        double Above(int i, int j) => Normal.CDF(0, Math.Sqrt((errors[i] * errors[i]) + (errors[j] * errors[j])), means[i] - means[j]);
        Near.Absolute([.. means.Select((_, i) => 0.5 + means.Select((_, j) => Above(i, j)).Sum())], result.Ranks, 0.1);
        Near.Absolute([.. means.Zip(errors, (mean, error) => Normal.CDF(0.3, error, mean))], result.Exceedances, 1e-5);
    }

    [Fact]
    public void AreasFarApartHaveCertainRanksWithinTheirPeriods()
    {
        Space.Write("a.csv", "area,year,y,se\na,1,5,0.1\nb,1,1,0.1\nc,1,9,0.1\na,2,30,0.1\nb,2,20,0.1\nc,2,10,0.1\n");
        var result = Space.Run($"{Table} --period year --method direct --ranks-of-areas --exceeds 7").Table;
        Assert.All((string[])["rank", "rank_lower", "rank_upper"], name => Assert.Equal([2.0, 1, 3, 3, 2, 1], result.Numbers(name)));
        Near.Absolute([0, 0, 1, 1, 1, 1], result.Numbers("exceeds"), 1e-12);
    }

    [Theory]
    [InlineData("fh")]
    [InlineData("fh --transform log")]
    [InlineData("hb")]
    public void ChancesComeTrueAndIntervalsHoldTheTrueRanks(string method)
    {
        var random = new Random(2);
        var areas = Enumerable.Range(0, 40).SelectMany(_ =>
        {
            var (truths, errors) = (random.Normals(100, 10), random.LogNormals(100, 1, 0.3));
            Space.Write("a.csv", string.Join('\n', truths
                .Select((truth, i) => $"{i},{Sheet.Text(truth + (errors[i] * random.Normal()))},{Sheet.Text(errors[i])}")
                .Prepend("area,y,se")));
            var result = Space.Run($"{Table} --method {method} --ranks-of-areas --exceeds 10").Table;
            var (lower, upper, chances) = (result.Numbers("rank_lower"), result.Numbers("rank_upper"), result.Numbers("exceeds"));
            Near.Relative(100 * 101 / 2, result.Numbers("rank").Sum(), 1e-9);
            return truths.Select((truth, i) => (
                IsHeld: truths.Count(other => other <= truth) is var rank && lower[i] <= rank && rank <= upper[i],
                Chance: Math.Max(chances[i], 1 - chances[i]),
                CameTrue: chances[i] > 0.5 == truth > 10)).ToArray();
        }).ToArray();
        Assert.InRange(areas.Average(area => area.IsHeld ? 1 : 0), 0.93, 0.97);
        Assert.InRange(areas.Where(area => area.Chance is > 0.75 and < 0.85).Average(area => area.CameTrue ? 1 : 0), 0.76, 0.84);
    }

    [Fact]
    public void TheResultsDoNotDependOnTheThreads()
    {
        const string Command = Workspace.Model + " --method fh,eblup --ranks-of-areas --exceeds 650 --aggregate region";
        Assert.Equal(Space.Run($"{Command} --threads 1").Table.ToString(), Space.Run($"{Command} --threads 3").Table.ToString());
    }
}
