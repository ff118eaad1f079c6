using static SaeFast.Tests.Workspace;

namespace SaeFast.Tests.AreaLevel;

public class ModelInputTests : CommandTests
{
    private const string Table = "estimate --areas ~/areas.csv --area area";
    private const string Counts = Table + " --method hb --family poisson --exposure exposure --formula 'j ~ x'";
    private const string Joint = Table + " --formula 'cbind(a, b) ~ x' --variance va,vb --covariance cab --method fh";

    private static readonly Sheet Input = Answers("areas-input.csv");

    public ModelInputTests() => Space.Write("areas.csv", Input);

    [Theory]
    [InlineData(Counts, "j", "-1", "count")]
    [InlineData(Counts, "exposure", "0", "positive")]
    [InlineData(Joint, "cab", "7", "positive definite")]
    [InlineData(Joint, "cab", "", "incomplete")]
    [InlineData(Table + " --formula 'share ~ x' --variance vs --method fh --transform arcsin", "share", "1.2", "[0, 1]")]
    public void ABadCellIsNamed(string command, string column, string value, string word)
    {
        Space.Change("areas.csv", column, 5, value);
        Space.Run(command).Refuses("areas.csv", "A06", column, value, word);
    }

    [Theory]
    [InlineData("uniform-sd", 4)]
    [InlineData("uniform-variance", 5)]
    public void AnImproperPosteriorIsRefused(string prior, int least)
    {
        Outcome With(int areas)
        {
            Space.Write("areas.csv", new Sheet(Input.Names, Input.Rows[..areas]));
            return Space.Run($"{Table} --formula 'a ~ x' --variance va --method hb --prior {prior}");
        }

        With(least - 1).Refuses("improper", $"at least {least}");
        Assert.All(With(least).Table.Numbers("mse").Zip(Input.Numbers("va")), area => Assert.InRange(area.First, 0.01, area.Second));
    }

    [Fact]
    public void APriorForAnUnknownCoefficientIsRefused()
    {
        Space.Write("priors.csv", "coefficient,mean,sd\nw,1,0.5\n");
        Space.Run($"{Counts} --coefficient-priors ~/priors.csv").Refuses("'w'", "(Intercept), x");
    }

    [Fact]
    public void AnEstimateWithNoLogarithmCountsAsUnsampled()
    {
        const string Command = Table + " --formula 'a ~ x' --variance va --method fh --transform log";
        Space.Change("areas.csv", "a", 5, "-3");
        var negative = Space.Run(Command).Table;
        Space.Change("areas.csv", "a", 5, "");
        Space.Change("areas.csv", "va", 5, "");
        AssertSame(Space.Run(Command).Table, negative, "estimate", "mse");
        Assert.Equal("not-positive does-not-add-up", negative.Texts("note")[5]);
    }

    [Fact]
    public void TheDrawsAreThoseOfTheResultAtAnyThreadCount()
    {
        var (one, two) = (Space.Run($"{Counts} --threads 1"), Space.Run($"{Counts} --threads 2 --posterior-draws ~/draws.csv"));
        Assert.Equal(one, two);
        var draws = Sheet.Read(Space.PathOf("draws.csv")).Where("area", "A01");
        Assert.InRange(draws.Rows.Length, 1000, 2000);
        Assert.Equal(4, draws.Texts("chain").Distinct().Count());
        Near.Absolute(one.Table.Numbers("estimate")[0], draws.Numbers("value").Average(), 0.13 * one.Table.Numbers("rmse")[0]);
    }

    /// <summary>The sum of two joint predictions is the prediction of the sum, if the survey's covariances are right.</summary>
    [Fact]
    public void AJointModelFromASurveyFollowsALinearChangeOfOutcomes()
    {
        var sample = Sheet.Schools("population.csv");
        var large = sample.Texts("county").CountBy(county => county).Where(pair => pair.Value > 40).Select(pair => pair.Key).ToHashSet();
        var rows = sample.Rows.Zip(sample.Texts("county")).Where((row, k) => k % 3 == 0 && large.Contains(row.Second));
        Space.Write("sample.csv", new Sheet(sample.Names, [.. rows.Select(row => row.First)]));
        double[] Estimates(string pair) => Space.Run(
            $"estimate --survey ~/sample.csv --area county --strata type --formula 'cbind({pair}) ~ 1' --method fh --smooth none")
            .Table.Numbers("estimate");
        var (parts, sums) = (Estimates("score, ell").Chunk(2), Estimates("score, I(score + 3 * ell)").Chunk(2));
        Near.Relative([.. parts.Select(area => area[0] + (3 * area[1]))], [.. sums.Select(area => area[1])], 1e-6);
    }
}
