namespace SaeFast.Kernel.Tests;

/// <summary>The series against the exact recursion, on means that are spread, skewed, tied or in clumps.</summary>
public class RankSeriesTests
{
    public static TheoryData<string, int, double, double> Problems => new()
    {
        { "normal", 40, 0.3, 0.5 },
        { "normal", 900, 0.003, 0.6 },
        { "normal", 900, 0.3, 0.6 },
        { "normal", 600, 5, 0 },
        { "normal", 500, 0.1, 2.5 },
        { "skewed", 800, 0.2, 0.6 },
        { "tied", 900, 0.1, 0.6 },
        { "equal", 700, 1, 0.3 },
        { "clumps", 900, 0.3, 0.6 },
    };

    [Theory]
    [MemberData(nameof(Problems))]
    public void TheExpectedValuesAreTheExactOnes(string shape, int m, double deviation, double spread)
    {
        var (means, deviations) = Problem(shape, m, deviation, spread);
        double[] carried = [.. means.Zip(new Random(1).Normals(m), deviations).Select(own => own.First + (own.Second * own.Third))];
        double[] Expected(RankAccuracy accuracy)
        {
            var result = new double[m];
            ExpectedRanks.Expect(new RankProblem(means, deviations, accuracy), carried, result, new Work(1));
            return result;
        }

        var exact = Expected(RankAccuracy.Exact);
        var range = exact.Max() - exact.Min();
        Near.Absolute(exact, Expected(RankAccuracy.Series), 2e-7 * range);
        Near.Absolute(exact, Expected(RankAccuracy.Rough), 1e-2 * range);
    }

    [Fact]
    public void TheSeriesServesTheCrowdAndLeavesTheEndsToTheRecursion()
    {
        var (means, deviations) = Problem("normal", 3000, 0.2, 0.5);
        var problem = new RankProblem(means, deviations, RankAccuracy.Series);
        using var panels = new SeriesPanels(problem, null);
        var served = 0;
        for (panels.MoveNext<Scalar>(); double.IsFinite(panels.Left); panels.MoveNext<Scalar>())
        {
            served += problem.CountBelow(panels.Right) - problem.CountBelow(panels.Left);
        }

        Assert.InRange(served, 2700, 2990);
    }

    [Theory]
    [InlineData("normal", 0.4, 0.5)]
    [InlineData("tied", 0.3, 0.5)]
    [InlineData("equal", 1, 0)]
    public void TheStandInsGiveEachValueItsChances(string shape, double deviation, double spread)
    {
        const int M = 800;
        var (means, deviations) = Problem(shape, M, deviation, spread);
        var (exact, series) = (new RankProblem(means, deviations), new RankProblem(means, deviations, RankAccuracy.Series));
        var (standIns, rows) = (new StandIns(series), new double[2 * M][]);
        Assert.InRange(standIns.Problem.Count, 1, M * 3 / 4);
        RankRows.Visit(exact, exact, oddRanksOnly: true, new Work(1), (rank, row) => rows[rank] = [.. row.Random]);

        var (gathered, visited) = (standIns.Gather(deviations), 0);
        RankRows.Visit(series, standIns.Problem, oddRanksOnly: true, new Work(1), (rank, row) =>
        {
            Near.Absolute(rows[rank][rank / 2], standIns.ChanceOf(rank / 2, row.Random), 2e-5);
            Near.Absolute(Spans.Dot(rows[rank], deviations), Spans.Dot(row.Random, gathered), 2e-4 * deviation);
            visited++;
        });
        Assert.Equal(M, visited);
    }

    private static (double[] Means, double[] Deviations) Problem(string shape, int m, double deviation, double spread)
    {
        var random = new Random(m);
        var means = random.Normals(m).Select(z => shape switch
        {
            "skewed" => Math.Exp(z),
            "tied" => Math.Round(z),
            "equal" => 7,
            "clumps" => (z / 10) + (5 * random.Next(3)),
            _ => z,
        });
        return ([.. means.Order()], random.LogNormals(m, deviation, spread));
    }
}
