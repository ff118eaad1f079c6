using SaeFast.Jobs;

namespace SaeFast.Tests.Publishing;

public class GroupTests : CommandTests
{
    private const string Register = "--population ~/population.csv";
    private const string Awards = Workspace.Schools + " --formula 'award ~ meals'";

    private static readonly Sheet Counties = Sheet.Schools("counties.csv");

    /// <summary>Design-based groups come from their units, and one method needs columns of its own.</summary>
    public static TheoryData<string> ModelMethods => [.. Method.All.Select(own => own.Name).Except(["direct", "ht", "nonresponse-ratio"])];

    [Theory]
    [MemberData(nameof(ModelMethods))]
    public void AGroupIsTheMeanOfItsAreas(string method)
    {
        var options = $"--method {method} --aggregate region,all {(method is "ebp" or "simultaneous" ? "--replicates 20" : "")}";
        var result = Space.Run($"{Workspace.Schools} {Register} --formula score~score_prev {options}").Table;
        AssertAddsUp(result);
        var groups = result.Where("aggregate", "region");
        Assert.All(groups.Numbers("lower").Zip(groups.Numbers("estimate"), groups.Numbers("upper")), own =>
            Assert.True(own.First < own.Second && own.Second < own.Third));
    }

    [Fact]
    public void ADirectGroupIsTheEstimateOfThatDomain()
    {
        var regions = Counties.Texts("county").Zip(Counties.Texts("region")).ToDictionary();
        Space.Write("regions.csv", Sheet.Schools("sample.csv").With("county", (county, _) => regions[county]));
        const string Options = "--weight weight --strata type --fpc fpc --formula score~1 --indicator mean,gini,median --method direct";
        var grouped = Space.Run($"estimate --survey ~/sample.csv --area county --areas ~/counties.csv {Options} --aggregate region").Table;
        AssertSame(Space.Run($"estimate --survey ~/regions.csv --area county {Options}").Table, grouped.Where("aggregate", "region"));
    }

    [Fact]
    public void TotalsAreSummed()
    {
        var result = Space.Run($"{Workspace.Model} --method fh --target total --aggregate all").Table;
        var sum = result.Where("aggregate", "").Numbers("estimate").Sum();
        Near.Relative([sum], result.Where("aggregate", "all").Numbers("estimate"), 1e-12);
    }

    [Fact]
    public void AGroupsErrorCountsTheRegressionThatItsAreasShare()
    {
        // With equal variances and no covariate, the mean of all EBLUPs is that of the direct estimates, whose variance is ψ/m.
        var direct = new Random(1).Normals(400, 10, 2);
        Space.Write("a.csv", string.Join('\n', direct.Select((y, i) => $"{i},{Sheet.Text(y)},1,100").Prepend("area,y,se,size")));
        var result = Space.Run("estimate --areas ~/a.csv --area area --se se --size size --formula y~1 --method fh --aggregate all").Table;
        var whole = result.Where("aggregate", "all");
        Near.Relative(direct.Average(), whole.Numbers("estimate")[0], 1e-10);
        Near.Relative(1.0 / 400, whole.Numbers("mse")[0], 0.01);
        Assert.InRange(result.Where("aggregate", "").Numbers("mse").Sum() / 400 / 400, 0.7 / 400, 0.8 / 400);
    }

    [Theory]
    [InlineData("ratio")]
    [InlineData("difference")]
    public void NestedBenchmarksAddUpAndKeepSharesInRange(string rule)
    {
        // A rare outcome, whose smallest estimates a common difference would take below 0.
        const string Rare = Workspace.Schools + " --formula 'I(score > 850) ~ meals' --aggregate region,all";
        var result = Space.Run($"{Rare} --method fh --benchmark {rule} --benchmark-by region,all").Table;
        AssertAddsUp(result);
        Assert.All(result.Numbers("estimate"), share => Assert.InRange(share, 0, 1));
        var direct = Space.Run($"{Rare} --method direct").Table;
        Near.Relative(direct.Where("aggregate", "all").Numbers("estimate"), result.Where("aggregate", "all").Numbers("estimate"), 1e-12);
    }

    [Fact]
    public void LevelsThatAreNotNestedAreRefused()
    {
        Space.Write("counties.csv", Counties.With("ell", (_, row) => $"{row % 3}"));
        Space.Run($"{Awards} --method fh --benchmark ratio --benchmark-by region,ell").Refuses("nested");
    }

    [Fact]
    public void WithHouseholdSizesTheLevelsAreThoseOfPeople()
    {
        static Sheet WithSizes(string name) => Sheet.Schools(name).With("ell", (ell, _) => $"{1 + (int.Parse(ell, null) / 15)}");
        Space.Write("sample.csv", WithSizes("sample.csv"));
        Space.Write("population.csv", WithSizes("population.csv"));
        var result = Space.Run($"{Workspace.Schools} {Register} --formula score~meals --indicator headcount --poverty-line 600 "
            + "--household-size ell --method direct,ebp --replicates 10 --benchmark ratio --aggregate region,all").Table;

        var register = WithSizes("population.csv");
        var people = register.Texts("county").Zip(register.Numbers("ell")).ToLookup(own => own.First, own => own.Second);
        AssertAddsUp(result.Where("method", "ebp"), county => people[county].Sum());
        var sample = WithSizes("sample.csv");
        double[] weights = [.. sample.Numbers("weight").Zip(sample.Numbers("ell"), (weight, size) => weight * size)];
        var poor = weights.Where((_, k) => sample.Numbers("score")[k] < 600).Sum() / weights.Sum();
        Near.Relative([poor, poor], result.Where("aggregate", "all").Numbers("estimate"), 1e-12);
    }

    [Fact]
    public void AGroupsGiniComesFromAllItsUnits()
    {
        // Two kinds of area, far apart: the inequality between them is no part of any area's own.
        var random = new Random(2);
        var units = Enumerable.Range(0, 6000)
            .Select(k => (Area: k / 300, X: k / 3000, Y: Math.Exp(8 + (k / 3000) + (0.3 * random.Normal()))))
            .ToArray();
        string[] rows = [.. units.Select(unit => $"{unit.Area},{unit.X},{Sheet.Text(unit.Y)}")];
        Space.Write("p.csv", string.Join('\n', rows.Prepend("area,x,y")));
        Space.Write("s.csv", string.Join('\n', rows.Where((_, k) => k % 5 == 0).Prepend("area,x,y")));
        var result = Space.Run("estimate --survey ~/s.csv --population ~/p.csv --area area --formula y~x --method ebp "
            + "--indicator mean,gini,median,q90 --replicates 30 --aggregate all").Table;

        double[] incomes = [.. units.Select(unit => unit.Y).Order()];
        double[] truths = [.. new[] { Indicator.Mean, Indicator.Gini, Indicator.Quantile(0.5), Indicator.Quantile(0.9) }
            .Select(own => own.Of(incomes, Covariates.Ones(incomes.Length)))];
        var whole = result.Where("aggregate", "all");
        Assert.All(truths.Zip(whole.Numbers("estimate"), whole.Numbers("rmse")), own =>
        {
            Near.Absolute(own.First, own.Second, 3 * own.Third);
            Assert.InRange(own.Third / own.First, 0.003, 0.03);
        });
        var ginis = result.Where("aggregate", "").Where("variable", "y:gini").Numbers("estimate");
        Assert.All(ginis, gini => Assert.True(gini < 0.6 * truths[1]));
    }

    private static void AssertAddsUp(Sheet result, Func<string, double>? sizeOf = null)
    {
        var areas = result.Where("aggregate", "");
        var estimates = areas.Texts("county").Zip(areas.Numbers("estimate")).ToDictionary();
        var counties = Counties.Texts("county").Zip(Counties.Texts("region"), Counties.Numbers("schools"))
            .Select(own => (Region: own.Second, Size: sizeOf?.Invoke(own.First) ?? own.Third, Value: estimates[own.First]))
            .Where(own => !double.IsNaN(own.Value)).ToArray();
        double Mean(string group) => counties.Where(own => group == "all" || own.Region == group).ToArray() is var members
            ? members.Sum(own => own.Size * own.Value) / members.Sum(own => own.Size)
            : 0;
        var groups = new Sheet(result.Names, result.Rows[areas.Rows.Length..]);
        Assert.Equal(5, groups.Rows.Length);
        Near.Relative([.. groups.Texts("county").Select(Mean)], groups.Numbers("estimate"), 1e-11);
    }
}
