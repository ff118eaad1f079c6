using SaeFast.Tests.Estimators;

namespace SaeFast.Tests.Bayes;

/// <summary>Elazar's model B on a survey's counts.</summary>
public class WeightedCountTests : CommandTests
{
    private const string Table = "estimate --areas ~/counts.csv --area area --method hb --family poisson --exposure people";
    private const string Joint = Table + " --formula cbind(a,b,c)~x --variance va,vb,vc --sample-size n --prior half-t:0.5,4";

    public WeightedCountTests() => Space.Write("counts.csv", Workspace.Answers("weighted-input.csv"));

    [Theory]
    [InlineData("effective", "--smooth pooled")]
    [InlineData("effects", "--sampling-effects --covariance ab,ac,bc")]
    public void PosteriorsAgreeWithJags(string name, string options)
    {
        var outcome = Space.Run($"{Joint} {options}");
        Assert.DoesNotContain("converge", outcome.Errors);
        foreach (var variable in (string[])["a", "b", "c"])
        {
            var expected = Workspace.Answers("weighted.csv").Where("case", name).Where("variable", variable);
            var actual = outcome.Table.Where("variable", variable);
            double[] Scores(Sheet sheet, string column) =>
                [.. sheet.Numbers(column).Zip(expected.Numbers("mse"), (value, variance) => value / Math.Sqrt(variance))];
            Near.Absolute(Scores(expected, "estimate"), Scores(actual, "estimate"), 0.065);
            Near.Relative(expected.Numbers("mse"), actual.Numbers("mse"), 0.12);
            Assert.All(["lower", "upper"], end => Near.Absolute(Scores(expected, end), Scores(actual, end), 0.2));
        }
    }

    /// <summary>The one is sampled with the prior's scale as an unknown, and the other integrates the half-t density itself.</summary>
    [Fact]
    public void TheHalfTPriorIsTheSameInTheChainsAndTheIntegration()
    {
        var (x, direct, psi) = Examples.Table(3, 12);
        var (data, prior) = (Examples.Data(x, direct, psi), VariancePrior.HalfT(0.3, 3));
        double Deviation(bool samples) => new HierarchicalBayes { Prior = prior, AlwaysSamples = samples }.On(data).Parameters["area_sd"];
        Near.Relative(Deviation(false), Deviation(true), 0.05);
    }

    [Fact]
    public void ASurveyGivesWhatItsTableDoes()
    {
        // The survey's variances are linearised, and so short by the (n − 1)/n that a table's are not.
        const string Survey = Workspace.Units + " --areas ~/counties.csv --size schools --formula award~1 --target total";
        Space.Write("drawn.csv", Sheet.Schools("sample.csv").With("weight", (_, _) => "30.97"));
        var equal = Survey.Replace("sample.csv", "drawn.csv");
        var (direct, sizes) = (Space.Run($"{equal} --method direct").Table, Sheet.Schools("counties.csv").Texts("schools"));
        var (n, mse) = (direct.Numbers("n"), direct.Numbers("mse"));
        var rows = direct.Rows.Select((row, i) =>
            $"{row[0]},{sizes[i]},{n[i]},{direct.Texts("estimate")[i]},{(n[i] > 1 ? Sheet.Text(mse[i] * n[i] / (n[i] - 1)) : "")}");
        Space.Write("counts.csv", string.Join('\n', rows.Prepend("area,people,n,y,v")));

        const string Model = "--prior pc:1,0.01 --aggregate all";
        var table = Space.Run($"{Table} --formula y~1 --variance v --sample-size n --smooth pooled {Model}").Table;
        var survey = Space.Run($"{equal} --method hb --family poisson {Model}").Table;
        Near.Relative(table.Numbers("estimate"), survey.Numbers("estimate"), 0.01);
    }

    [Fact]
    public void AGroupAddsUpTheCountsOfEveryMethod()
    {
        var result = Space.Run($"{Table.Replace("hb", "direct,hb")} --formula a~x --variance va --prior pc:1,0.01 --aggregate all").Table;
        double[][] estimates = [result.Where("method", "direct").Numbers("estimate"), result.Where("method", "hb").Numbers("estimate")];
        Assert.All(estimates, own => Near.Relative(own[..^1].Sum(), own[^1], 1e-12));
    }

    [Fact]
    public void CountsThatAreNotWholeRunWithAWarning()
    {
        var outcome = Space.Run($"{Table} --formula a~x --prior pc:1,0.01");
        Assert.Contains("give --se or --variance", outcome.Errors);
        Assert.All(outcome.Table.Numbers("estimate"), estimate => Assert.True(estimate > 0));
        Assert.DoesNotContain("not whole", Space.Run($"{Table} --formula a~x --prior pc:1,0.01 --variance va").Errors);
    }

    [Theory]
    [InlineData(Table + " --formula a~x --sampling-effects", "--variance")]
    [InlineData(Table + " --formula a~x --variance va --sampling-effects", "--sample-size")]
    [InlineData(Joint + " --sampling-effects", "--covariance")]
    [InlineData(Table + " --formula a~x --variance va --sample-size n --sampling-effects --prior pc:1,0.01", "effective counts")]
    [InlineData(Workspace.Schools + " --formula award~1 --method hb --family poisson --exposure schools", "rates already")]
    public void WhatTheModelLacksIsNamed(string command, string words) => Space.Run(command).Refuses(words);
}
