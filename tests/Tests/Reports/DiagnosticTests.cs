using static SaeFast.Tests.Workspace;

namespace SaeFast.Tests.Reports;

public class DiagnosticTests : CommandTests
{
    private const int Runs = 200;

    [Fact]
    public void TheStatisticsAgreeWithR()
    {
        var (input, answers) = (Answers("checks-input.csv"), Answers("checks.csv"));
        Space.Write("t.csv", input);
        var checks =
            Space.Summary("estimate --areas ~/t.csv --area area --variance v --size size --formula y~x --method fh --reference truth")
            .GetProperty("results")[0].GetProperty("diagnostics");
        double Ours(string name) => name.Split('_') switch
        {
            ["shapiro", var n] => Normality.Of(input.Numbers("y")[..int.Parse(n, null)]).P,
            [var kind, ['a', _, _] area] when char.IsDigit(area[1]) =>
                checks.GetProperty("areas").GetProperty(kind)[int.Parse(area[1..], null) - 1].GetDouble(),
            _ => checks.GetProperty(name).GetDouble(),
        };
        Assert.All(answers.Texts("name").Zip(answers.Numbers("value")), pair =>
            Near.RelativeOrMissing([pair.Second], [Ours(pair.First)], pair.First == "variance_factor" ? 1e-3 : 1e-6));
        Assert.False(checks.TryGetProperty("omitted_p[truth]", out _));
    }

    [Theory]
    [InlineData(30)]
    [InlineData(400)]
    public void DataThatFitRaiseEachWarningOnlyByChance(int areas)
    {
        var findings = Enumerable.Range(0, Runs).Select(seed => Diagnose(seed, areas, "").Findings).ToArray();
        Assert.All(findings.SelectMany(own => own).CountBy(finding => finding.Problem), kind =>
            Assert.InRange(kind.Value, 0, 0.035 * Runs));
        Assert.InRange(findings.Count(own => own.Count > 0), 1, 0.1 * Runs);
    }

    [Theory]
    [InlineData("outlier", "Outlier: the model cannot account for the direct estimate of area 7.")]
    [InlineData("outliers", "Outlier: the model cannot account for the direct estimate of 2 areas")]
    [InlineData("covariate", "Missing covariate: of what the model leaves unexplained, 'z' explains")]
    [InlineData("square", "Curvature")]
    [InlineData("variances", "Variances too small")]
    [InlineData("skew", "Not normal")]
    [InlineData("leverage", "area 7")]
    public void APlantedFaultIsNamed(string fault, string words) => Assert.InRange(
        Enumerable.Range(0, 40).Count(seed => Diagnose(seed, 200, fault).Warnings.Any(warning => warning.Contains(words))), 36, 40);

    [Fact]
    public void AUnitLevelModelIsCheckedByItsAreasResiduals()
    {
        var sample = Sheet.Schools("sample.csv");
        Space.Write("sample.csv", sample.With("score", (cell, row) => sample.Texts("county")[row] == "Fresno" ? $"1{cell}" : cell));
        var results = Space.Summary($"{Model} --method direct,eblup,greg").GetProperty("results");
        Assert.False(results[0].GetProperty("diagnostics").TryGetProperty("fit_p", out _));
        Assert.All([1, 2], k => Assert.Equal("Fresno", results[k].GetProperty("diagnostics").GetProperty("outliers")[0].GetString()));
    }

    [Fact]
    public void EstimatesThatIgnoreTheSurveyFitPoorlyAndMissItsTotal()
    {
        double[] direct = [.. Enumerable.Range(0, 40).Select(k => 10.0 + (k % 3))], ones = [.. direct.Select(_ => 1.0)];
        var data = new AreaData(new Areas(40, ones), new DirectEstimates(direct, ones));
        var other = new AreaData(new Areas(40), new DirectEstimates([.. direct.Select(h => h + 3)], ones));
        var shifted = new FayHerriot().Estimate(other, cancellationToken: TestContext.Current.CancellationToken);
        Assert.Equal([Problem.PoorFit, Problem.Disagreement], new FayHerriot().Diagnose(data, shifted).Findings.Select(own => own.Problem)
            .TakeLast(2));
    }

    [Fact]
    public void QualityFollowsTheCvAndTheSample()
    {
        Space.Write("t.csv", "area,y,se,n\na,100,16.6,9\nb,100,16.7,9\nc,100,33.4,9\nd,100,1,2\ne,,,0\n");
        string[] Qualities(string options) =>
            Space.Run($"estimate --areas ~/t.csv --area area --se se --sample-size n --formula y~1 --method direct {options}").Table.Texts(
                "quality");
        Assert.Equal(["publish", "caution", "suppress", "publish", "suppress"], Qualities(""));
        Assert.Equal(["caution", "caution", "caution", "suppress", "suppress"], Qualities("--cv-limits 0.1,0.5 --least-sample 3"));
        Assert.All(Qualities("--mse none"), Assert.Empty);
        Space.Run($"{Model} --cv-limits 16.6,33.3").Refuses("as fractions");
    }

    private static Diagnostics Diagnose(int seed, int areas, string fault)
    {
        var random = new Random(seed);
        var (x, z, variances) = (random.Normals(areas), random.Normals(areas), random.LogNormals(areas, 1, 1));
        double[] direct = [.. x.Select((own, i) => 20 + own + (fault == "skew" ? Math.Exp(1.2 * random.Normal()) : random.Normal())
            + (Math.Sqrt(variances[i]) * random.Normal() * (fault == "variances" ? 2 : 1))
            + fault switch
            {
                "outlier" or "outliers" when i == 7 || (i == 8 && fault == "outliers") => 8 * Math.Sqrt(1 + variances[i]),
                "covariate" => 0.7 * z[i],
                "square" => 0.5 * own * own,
                _ => 0,
            })];
        x[7] = fault == "leverage" ? 25 : x[7];
        var data = new AreaData(
            new Areas(Covariates.WithIntercept(x), [.. variances.Select(v => 100 / v)]), new DirectEstimates(direct, variances));
        var options = new DiagnosticOptions { Candidates = new Dictionary<string, Covariates> { ["z"] = new(["z"], [z]) } };
        return new FayHerriot().Diagnose(data, new FayHerriot().Estimate(data), options);
    }
}
