namespace SaeFast.Tests.Poverty;

public class PovertyWorkflowTests : CommandTests
{
    private const string Schools = Workspace.Units + " --population ~/population.csv";
    private const string Poor = Schools + " --formula score~meals --method direct,ebp --replicates 10 --indicator headcount";
    private const string Unweighted = "estimate --survey ~/sample.csv --area county --population ~/population.csv --fit ml --mse none";

    private static readonly Dictionary<string, double> Answers =
        Workspace.Answers("incomes.csv") is var sheet ? sheet.Texts("name").Zip(sheet.Numbers("value")).ToDictionary() : [];

    [Fact]
    public void SeveralLinesGiveWhatEachGivesAlone()
    {
        var both = Space.Run($"{Poor} --poverty-line 600,90%").Table;
        Assert.All((string[])["600", "90%"], line =>
            AssertSame(Space.Run($"{Poor} --poverty-line {line}").Table, both.Where("variable", $"score:headcount@{line}")));
    }

    [Fact]
    public void AColumnGivesEachAreaItsLine()
    {
        Space.Write("counties.csv", Sheet.Schools("counties.csv").With("ell", (_, row) => row % 2 == 0 ? "600" : "700"));
        double[] Estimates(string line) => Space.Run($"{Poor} --areas ~/counties.csv --poverty-line {line}").Table.Numbers("estimate");
        var (low, high) = (Estimates("600"), Estimates("700"));
        var counties = Space.Run($"{Poor} --areas ~/counties.csv --poverty-line 600").Table
            .Indices("county", Sheet.Schools("counties.csv").Texts("county"));
        Near.RelativeOrMissing([.. counties.Select((county, row) => county % 2 == 0 ? low[row] : high[row])], Estimates("ell"), 1e-9);
        Space.Run($"{Poor} --poverty-line score_prev").Refuses("population.csv", "one poverty line");
    }

    [Theory]
    [InlineData("eblup")]
    [InlineData("ebp --transform none")]
    public void AModelOfTheVarianceAgreesWithNlme(string method)
    {
        var fit = Space.Summary($"{Unweighted} --formula score~meals+ell --variance-formula ~meals --method {method}")
            .GetProperty("results")[0];
        Assert.All((string[])["area_variance", "log_unit_variance[(Intercept)]", "log_unit_variance[meals]", "log_likelihood"], name =>
            Near.Relative(Answers[name], fit.GetProperty("parameters").GetProperty(name).GetDouble(), 1e-4, name));
        Assert.All(fit.GetProperty("coefficients").EnumerateArray(), own =>
            Near.Relative(Answers[own.GetProperty("name").GetString()!], own.GetProperty("estimate").GetDouble(), 1e-5));
    }

    [Theory]
    [InlineData("eblup", "aic")]
    [InlineData("eblup", "bic")]
    [InlineData("ebp --transform none", "bic")]
    public void SelectionAgreesWithStepAic(string method, string criterion)
    {
        const string Formula = "score~meals+ell+type+award+district+score_prev";
        var fit = Space.Summary($"{Unweighted} --formula {Formula} --method {method} --select {criterion}");
        var kept = fit.GetProperty("results")[0].GetProperty("coefficients").EnumerateArray()
            .ToDictionary(own => $"{criterion} {own.GetProperty("name")}", own => own.GetProperty("estimate").GetDouble());
        Assert.Equal(Answers.Keys.Where(name => name.StartsWith(criterion, StringComparison.Ordinal)), kept.Keys);
        Assert.All(kept, own => Near.Relative(Answers[own.Key], own.Value, 1e-6));
    }

    [Fact]
    public void ACovariateOfTheVarianceIsNoneOfARatio()
    {
        const string Ratio = Schools + " --formula score~score_prev --mse none --method ratio,nearest";
        var beside = Space.Run($"{Ratio},eblup --variance-formula ~meals").Table;
        Assert.All((string[])["ratio", "nearest"], method =>
            AssertSame(Space.Run(Ratio).Table.Where("method", method), beside.Where("method", method), "estimate"));
    }

    [Theory]
    [InlineData(true, false, "--variance-formula ~x", "depends on the covariates")]
    [InlineData(false, true, "--residuals sample", "not normal")]
    public void TheRightModelTakesAwayTheBiasThatTheWrongOneWarnsOf(bool isUnequal, bool isSkewed, string remedy, string warning)
    {
        var random = new Random(1);
        double Error(int x) => (isUnequal && x == 1 ? 0.15 : 0.6) * (isSkewed ? 1 + Math.Log(random.NextDouble()) : random.Normal());
        var effects = random.Normals(40, 0, 0.1);
        var units = Enumerable.Range(0, 20_000).Select(k => (Area: k / 500, X: k / 500 % 2))
            .Select(unit => (unit.Area, unit.X, Y: Math.Exp(8 + effects[unit.Area] + Error(unit.X)))).ToArray();
        string[] rows = [.. units.Select(unit => $"{unit.Area},{unit.X},{Sheet.Text(unit.Y)}")];
        Space.Write("p.csv", string.Join('\n', rows.Prepend("area,x,y")));
        Space.Write("s.csv", string.Join('\n', rows.Where((_, k) => k % 5 == 0).Prepend("area,x,y")));
        const string Command = "estimate --survey ~/s.csv --population ~/p.csv --area area --formula y~x --method ebp --replicates 20 "
            + "--indicator headcount --poverty-line 2400";

        double[] truths = [.. units.Chunk(500).Select(own => own.Average(unit => unit.Y < 2400 ? 1.0 : 0))];
        double Mse(Outcome run) => run.Table.Numbers("estimate").Zip(truths, (estimate, truth) => Math.Pow(estimate - truth, 2)).Average();
        var (wrong, right) = (Space.Run(Command), Space.Run($"{Command} {remedy}"));
        Assert.Contains(warning, wrong.Errors);
        Assert.DoesNotContain(warning, right.Errors);
        Assert.InRange(Mse(right) / Mse(wrong), 0, 0.3);
        Assert.InRange(right.Table.Numbers("mse").Average() / Mse(right), 0.6, 1.6);
    }

    [Fact]
    public void ACovariateThatTheRegisterCodesOtherwiseIsNamed()
    {
        const string Command = Schools + " --strata type --formula score~meals+ell --method eblup";
        Assert.DoesNotContain("differs", Space.Run(Command).Errors);
        var meals = Space.Summary(Command).GetProperty("covariates")[0];
        var sample = Sheet.Schools("sample.csv");
        var mean = sample.Numbers("meals").Zip(sample.Numbers("weight"), (x, w) => x * w).Sum() / sample.Numbers("weight").Sum();
        Near.Relative(mean, meals.GetProperty("survey_mean").GetDouble(), 1e-12);
        Near.Relative(Sheet.Schools("population.csv").Numbers("meals").Average(), meals.GetProperty("population_mean").GetDouble(), 1e-12);

        Space.Write("population.csv", Sheet.Schools("population.csv").With("ell", (ell, _) => Sheet.Text(double.Parse(ell, null) / 100)));
        var errors = Space.Run(Command).Errors;
        Assert.Contains("The covariate ell differs", errors);
        Assert.DoesNotContain("meals differs", errors);
    }

    [Theory]
    [InlineData("eblup")]
    [InlineData("ebp --indicator headcount --poverty-line 600")]
    public void AreasThatTheRegisterLacksServeTheFitOnly(string method)
    {
        var command = $"{Schools} --formula score~meals --mse none --method {method}";
        var whole = Space.Run(command).Table;
        var register = Sheet.Schools("population.csv");
        static Sheet Rest(Sheet sheet) => new(sheet.Names, [.. sheet.Rows.Where(row => !row.Contains("Los Angeles"))]);
        Space.Write("population.csv", Rest(register));
        var part = Space.Run(command);
        Assert.Contains("'Los Angeles'", part.Errors);
        AssertSame(Rest(whole), part.Table, "estimate");
    }

    [Fact]
    public void ARegisterOnDiskGivesTheSameResults()
    {
        var random = new Random(2);
        int[] areas = [.. Enumerable.Range(0, 3000).Select(_ => random.Next(12))];
        var x = random.Normals(areas.Length);
        double[] y = [.. x[..300].Select((own, k) => Math.Exp(own + (areas[k] / 10.0) + random.Normal()))];
        AreaEstimates Gini(int mostHeld) => new EmpiricalBest { MostHeld = mostHeld }.Estimate(
            new(new Areas(12), Indicator.Surveys(new(new SurveyDesign(300), areas[..300], y), [Indicator.Gini])[0])
            {
                Units = new([x[..300]], null, ["x"], [new RegisterPart(areas, [x])]),
            },
            new() { Replicates = 5, Groups = [new([.. Enumerable.Range(0, 12).Select(area => area % 2)])] });
        var (held, stored) = (Gini(1 << 20), Gini(200));
        Near.Relative([.. held.Mse, .. held.Groups[0].Estimates], [.. stored.Mse, .. stored.Groups[0].Estimates], 1e-12);
    }
}
