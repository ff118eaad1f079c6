namespace SaeFast.Tests.UnitLevel;

public class IdentityTests : UnitTests
{
    private const string All = "unit-synthetic,greg,greg-hajek,unit-composite,eblup";

    [Fact]
    public void GregTotalsAddUpToTheGregOfTheWhole()
    {
        const string Model = "--formula 'score ~ meals + ell' --method greg --target total";
        var areas = Space.Run($"{WithRegister} {Model}").Table.Numbers("estimate");
        Space.Write("fifth.csv", Sample.With("county", (_, _) => "all"));
        Space.Write("population.csv", Sheet.Schools("population.csv").With("county", (_, _) => "all"));
        Near.Relative(Space.Run($"{WithRegister} {Model}").Table.Numbers("estimate")[0], areas.Sum(), 1e-12);
    }

    [Theory]
    [InlineData("score ~ county * meals", "", 1e-10)]
    [InlineData("award ~ county * meals", "--family binomial", 1e-5)]
    public void GregIsSyntheticUnderTheFixedDomainModel(string formula, string family, double tolerance)
    {
        var outcome = Space.Run($"{WithRegister} --formula '{formula}' --method unit-synthetic,greg --mse none {family}");
        var (synthetic, greg) = (outcome.Table.Where("method", "unit-synthetic"), outcome.Table.Where("method", "greg"));
        var withoutSlope = synthetic.Texts("county")
            .Select(county => Sample.Where("county", county).Numbers("meals").Distinct().Count() < 2);
        Assert.Equal(withoutSlope, synthetic.Texts("note").Select(note => note.Contains("not-estimable")));
        Near.Absolute(
            [.. synthetic.Numbers("estimate").Where(double.IsFinite)], [.. greg.Numbers("estimate").Where(double.IsFinite)], tolerance);
        Assert.Contains("too small for the area's own coefficients", outcome.Errors);
    }

    [Theory]
    [InlineData("band ~ meals")]
    [InlineData("band ~ meals + (1 | county)")]
    public void CategorySharesAddUpToOne(string formula)
    {
        var table = Space.Run($"{WithRegister} --formula '{formula}' --family multinomial --method {All} --mse none").Table;
        var sums = table.Texts("county").Zip(table.Texts("method")).Zip(table.Numbers("estimate")).GroupBy(row => row.First).ToArray();
        Assert.Equal(57 * 5, sums.Length);
        Assert.All(sums, shares => Near.Absolute(1, shares.Sum(share => share.Second), 1e-12));
    }

    [Fact]
    public void AMultinomialModelOfTwoCategoriesIsTheLogisticOne()
    {
        Sheet Run(string family) =>
            Space.Run($"{WithRegister} --formula 'high ~ meals + (1 | county)' --family {family} --method eblup --mse none").Table;
        Near.Absolute(Run("binomial").Numbers("estimate"), Run("multinomial").Where("variable", "high=1").Numbers("estimate"), 1e-9);
    }

    /// <summary>The covariance is unstructured, so the base category is only a matter of coding.</summary>
    [Fact]
    public void AMixedMultinomialFitDoesNotDependOnItsBase()
    {
        const string Command =
            WithRegister + " --formula 'band ~ meals + (1 | county)' --family multinomial --method unit-synthetic --mse none";
        var before = Space.Run(Command).Table.Where("variable", "band=low").Numbers("estimate");
        Space.Write("fifth.csv", Sample.With("band", (band, _) => band == "middle" ? "a" : band));
        Near.Absolute(before, Space.Run(Command).Table.Where("variable", "band=low").Numbers("estimate"), 1e-6);
    }

    [Theory]
    [InlineData("score ~ meals", "")]
    [InlineData("score ~ meals + (meals | county)", "--replicates 20")]
    [InlineData("award ~ meals", "--family binomial --replicates 20")]
    public void AFullySampledAreaGetsItsTrueMean(string formula, string options)
    {
        var napa = Sheet.Schools("population.csv").Where("county", "Napa");
        Space.Write("fifth.csv", new Sheet(
            Sample.Names, [.. Sample.Rows.Where(row => row[1] != "Napa"), .. napa.Rows.Select(row => (string[])[.. row, "1", "0"])]));
        var row = Space.Run($"{WithRegister} --formula '{formula}' --method eblup {options}").Table.Where("county", "Napa");
        Near.Relative(napa.Numbers(formula.Split(' ')[0]).Average(), row.Numbers("estimate")[0], 1e-14);
        Assert.Equal(0, row.Numbers("mse")[0]);
    }

    [Theory]
    [InlineData("--direct-weight 1 --direct-power 0 --synthetic-power 0", "direct")]
    [InlineData("--direct-weight 1 --direct-power=-1 --synthetic-power 0", "ratio")]
    [InlineData("--direct-weight 0 --direct-power 0 --synthetic-power=-1", "ratio-synthetic")]
    public void ThePowerCompositeHasItsSpecialCases(string constants, string method)
    {
        var table = Space.Run($"{WithMeans} --formula 'score ~ score_prev' --method power-composite,{method} {constants} --mse none").Table;
        double[] Sampled(string name) =>
            [.. table.Where("method", name).Rows.Where(row => row[3] != "0").Select(row => double.Parse(row[4], null))];
        Near.Relative(Sampled(method), Sampled("power-composite"), 1e-12);
    }

    [Fact]
    public void GroupsGiveThePostStratifiedSyntheticEstimator()
    {
        const string Constants = "--direct-weight 0 --direct-power 0 --synthetic-power 0";
        var grouped = Space.Run($"{WithRegister} --formula 'score ~ score_prev' --method power-composite --groups type {Constants}").Table;
        var model = Space.Run($"{WithRegister} --formula 'score ~ type' --method unit-synthetic").Table;
        Near.Relative(model.Numbers("estimate"), grouped.Numbers("estimate"), 1e-12);
    }

    [Theory]
    [InlineData("stretch", 1e-9)]
    [InlineData("normal", 0.03)]
    public void SimultaneousEffectsHaveTheModelsVariance(string ensemble, double tolerance)
    {
        var command = $"{WithMeans} --formula 'score ~ 1' --method simultaneous --ensemble {ensemble} --mse none";
        var table = Space.Run(command).Table;
        var sampled = table.Numbers("estimate").Where((_, i) => table.Numbers("n")[i] > 0).ToArray();
        var variance = Space.Summary(command).GetProperty("results")[0].GetProperty("parameters").GetProperty("area_variance").GetDouble();
        Near.Relative(variance, sampled.Sum(x => Math.Pow(x - sampled.Average(), 2)) / (sampled.Length - 1), tolerance);
    }

    /// <summary>The first covariates tie heavily, and the others hardly.</summary>
    [Theory]
    [InlineData("award", "type", 3)]
    [InlineData("meals", "ell", 2)]
    [InlineData("score_prev", "district", 5)]
    public void NearestMatchesATableOfAllDistances(string first, string second, int count)
    {
        var (county, y, w) = (Sample.Texts("county"), Sample.Numbers("score"), Sample.Numbers("weight"));
        double[][] columns = second == "type"
            ? [Sample.Numbers(first), .. "HM".Select(type => Sample.Texts("type").Select(t => t[0] == type ? 1.0 : 0).ToArray())]
            : [Sample.Numbers(first), Sample.Numbers(second)];
        var variances = columns.Select(x => x.Average(v => v * v) - Math.Pow(x.Average(), 2)).ToArray();
        double Borrowed(int k)
        {
            var others = Enumerable.Range(0, y.Length).Where(j => county[j] != county[k])
                .Select(j => (Y: y[j], D: columns.Select((x, c) => Math.Pow(x[j] - x[k], 2) / variances[c]).Sum()))
                .OrderBy(o => o.D).ToArray();
            var nearer = others.TakeWhile(o => o.D < others[count - 1].D * (1 - 1e-9)).ToArray();
            var tied = others[nearer.Length..].TakeWhile(o => o.D <= others[count - 1].D * (1 + 1e-9));
            return nearer.Sum(o => o.Y) + ((count - nearer.Length) * tied.Average(o => o.Y));
        }

        var table = Space.Run($"{Fifth} --formula 'score ~ {first} + {second}' --method nearest --nearest {count} --mse none").Table;
        var expected = table.Texts("county").Select(name => Enumerable.Range(0, y.Length).Where(k => county[k] == name).ToArray())
            .Select(own => own.Sum(k => w[k] * (y[k] + Borrowed(k))) / own.Sum(k => w[k] * (1 + count)));
        Near.Relative([.. expected], table.Numbers("estimate"), 1e-12);
    }

    [Fact]
    public void WeightsBetweenAreasServeAnUnsampledOne()
    {
        Space.Write("units.csv", "area,y\na,1\na,3\nb,10\nb,20\nb,30\n");
        Space.Write("areas.csv", "area\na\nb\nc\nd\n");
        Space.Write("links.csv", "area,donor,weight\na,b,0.5\nc,a,3\nc,b,1\n");
        const string Command = "estimate --survey ~/units.csv --areas ~/areas.csv --area area --formula y~1 --method nearest";
        var table = Space.Run($"{Command} --area-weights ~/links.csv").Table;
        Near.RelativeOrMissing([34 / 3.5, 20, 8, double.NaN], table.Numbers("estimate"), 1e-14);
        Assert.Equal([true, true, true, false], table.Numbers("mse").Select(mse => mse > 0));
        Space.Write("units.csv", "area,y,w\na,1,1\na,3,3\nb,10,2\nb,20,1\nb,30,1\n");
        Near.Relative(45 / 6.0, Space.Run($"{Command} --area-weights ~/links.csv --weight w").Table.Numbers("estimate")[0], 1e-14);
        Space.Write("links.csv", "area,donor\na,b\nc,e\n");
        Space.Run($"{Command} --area-weights ~/links.csv").Refuses("links.csv", "row 3", "'e'");
    }

    [Theory]
    [InlineData(All + ",simultaneous,nearest", "score ~ meals + ell", "")]
    [InlineData("ratio,ratio-synthetic,power-composite", "score ~ score_prev", "")]
    [InlineData("unit-synthetic,eblup", "high ~ meals", "--family binomial")]
    public void NeitherThreadsNorRowOrderChangeABootstrap(string methods, string formula, string family)
    {
        var command = $"{WithRegister} --formula '{formula}' --method {methods} {family} --mse bootstrap --replicates 20";
        var first = Space.Run($"{command} --threads 1");
        Assert.Equal(first.Output, Space.Run($"{command} --threads 3").Output);
        Space.Write("fifth.csv", new Sheet(Sample.Names, [.. Sample.Rows.Reverse()]));
        Near.RelativeOrMissing(first.Table.Numbers("mse"), Space.Run(command).Table.Numbers("mse"), 1e-5);
    }

    [Theory]
    [InlineData(1e-9, 0)]
    [InlineData(1e12, 0)]
    [InlineData(1, 1e9)]
    public void ResultsFollowTheUnitOfMeasure(double factor, double shift)
    {
        const string Command =
            $"{WithRegister} --formula 'score ~ meals + ell' --method {All},simultaneous --mse bootstrap --replicates 20";
        var plain = Space.Run(Command).Table;
        string Moved(string cell, int row) => Sheet.Text((double.Parse(cell, null) * factor) + shift);
        Space.Write("fifth.csv", Sample.With("score", Moved).With("meals", Moved));
        Space.Write("population.csv", Sheet.Schools("population.csv").With("meals", Moved));
        var moved = Space.Run(Command).Table;
        Near.Relative(plain.Numbers("estimate"), [.. moved.Numbers("estimate").Select(x => (x - shift) / factor)], 1e-8);
        Near.RelativeOrMissing(plain.Numbers("rmse"), [.. moved.Numbers("rmse").Select(x => x / factor)], 1e-5);
    }
}
