namespace SaeFast.Tests.RealSurveys;

/// <summary>A bias that the survey can see keeps a row from being published.</summary>
public class QualityTests : SurveyTests
{
    private const string Model = $"estimate {Drawn} --population ~/p.csv --formula y~x";
    private const string Informative = "--design stratified --allocation ~/n.csv";
    private const string Clustered = "--design two-stage --cluster village --clusters 300 --n 3000";

    [Theory]
    [InlineData(Informative, "eblup", "weights-matter")]
    [InlineData(Informative, "ebp --indicator headcount --poverty-line 60% --replicates 10", "weights-matter")]
    [InlineData(Clustered, "ebp --replicates 10", "clusters-matter")]
    [InlineData("--design srs --n 2000", "ebp --transform none --indicator gap --poverty-line 60% --replicates 10", "not-normal")]
    [InlineData("--design srs --n 300", "fh --smooth gvf", "low-variances")]
    [InlineData("--design srs --n 300", "composite-two-step --smooth gvf", "low-variances")]
    [InlineData("--design srs --n 300", "hb --smooth gvf", "low-variances")]
    [InlineData("--design srs --n 900", "fh --indicator gini", "small-sample-bias")]
    public void AFailureIsNotedAndNotPublished(string design, string method, string note)
    {
        _ = Population(clustering: 0.3);
        Space.Write("n.csv", "band,n\npoor,1200\nrest,800");
        _ = Draw(design);
        var outcome = Space.Run($"{Model} --method {method}");
        Assert.Contains("warning", outcome.Errors);
        Assert.All(outcome.Table.Texts("note"), own => Assert.Contains(note, own));
        Assert.DoesNotContain("publish", outcome.Table.Texts("quality"));
    }

    [Fact]
    public void ARegisterThatMeasuresOtherwiseDoesNotAddUp()
    {
        var population = Population();
        _ = Draw("--design srs --n 2000");
        Space.Write("p.csv", population.With("x", (x, _) => Sheet.Text(double.Parse(x, null) + 0.5)));
        var result = Space.Run($"{Model} --method eblup,fh").Table;
        Assert.All(result.Where("method", "eblup").Texts("note"), note => Assert.Equal("does-not-add-up", note));
        Assert.All(result.Where("method", "fh").Texts("note"), Assert.Empty);
    }

    [Theory]
    [InlineData("--design srs --n 1000")]
    [InlineData("--design pps --x band --n 1000")]
    public void DataThatFitAreSeldomDoubted(string design)
    {
        var population = Population(size: 200);
        Space.Write("p.csv", population.With("band", (_, row) => $"{1 + (row % 9)}"));
        var doubted = Enumerable.Range(1, 100).Count(run => Draw(design, run) is not null
            && Space.Run($"{Model} --method fh,eblup,ebp,unit-synthetic --replicates 2").Table.Texts("note").Any(note => note != ""));
        Assert.InRange(doubted, 0, 2);
    }

    [Fact]
    public void ASmallCvFromTwoSchoolsIsNoEvidence()
    {
        var pairs = Space.Run($"{Workspace.Model} --method direct").Table.Where("n", "2");
        Assert.Contains(pairs.Numbers("cv"), cv => cv < 0.166);
        Assert.All(pairs.Texts("quality"), quality => Assert.Equal("suppress", quality));
    }
}
