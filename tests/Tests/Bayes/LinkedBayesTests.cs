namespace SaeFast.Tests.Bayes;

/// <summary>hb's integrated models as a command: their identities, options and refusals.</summary>
public class LinkedBayesTests : BayesTests
{
    /// <summary>With no pair of neighbours the lattice integrates the plain model, as its own rule does.</summary>
    [Theory]
    [InlineData("uniform-sd")]
    [InlineData("uniform-variance")]
    [InlineData("inverse-gamma:0.001,0.001")]
    [InlineData("inverse-gamma:2,0.001")]
    public void WithoutNeighboursItIsThePlainModel(string prior)
    {
        Space.Write("none.csv", "area,neighbour,weight\na01,a02,0\n");
        var plain = Space.Run($"{Normal} --prior {prior}").Table;
        var outcome = Space.Run($"{Normal} --prior {prior} --neighbours ~/none.csv");
        Assert.Contains("No area has a neighbour", outcome.Errors);
        foreach (var column in (string[])["estimate", "rmse", "lower", "upper"])
        {
            AssertWithin(0.01, plain.Numbers("rmse"), plain.Numbers(column), outcome.Table.Numbers(column));
        }
    }

    [Theory]
    [InlineData(1e-9, "walk")]
    [InlineData(1e12, "walk")]
    [InlineData(1e12, "ar1")]
    public void ResultsScaleWithTheUnit(double unit, string effects)
    {
        Sheet Run(double factor)
        {
            var panel = Workspace.Answers("bayes-panel.csv")
                .With("share", (cell, _) => cell == "" ? "" : Sheet.Text(factor * double.Parse(cell, null)))
                .With("n", (cell, _) => Sheet.Text(factor * 2 / double.Parse(cell, null)));
            Space.Write("scaled.csv", panel);
            return Space.Run($"{Hb} --areas ~/scaled.csv --period year --formula share~x --se n {Map} --period-effects {effects}").Table;
        }

        var (plain, scaled) = (Run(1), Run(unit));
        foreach (var column in (string[])["estimate", "rmse", "upper", "change_rmse"])
        {
            Near.RelativeOrMissing([.. plain.Numbers(column).Select(value => unit * value)], scaled.Numbers(column), 1e-7);
        }
    }

    [Fact]
    public void ThreadsAndRowOrderChangeNothing()
    {
        var first = Space.Run($"{Clusters} {Map} --threads 1 --posterior-draws ~/one.csv");
        Assert.Equal(first.Output, Space.Run($"{Clusters} {Map} --threads 3 --posterior-draws ~/three.csv").Output);
        Assert.Equal(File.ReadAllText(Space.PathOf("one.csv")), File.ReadAllText(Space.PathOf("three.csv")));
        foreach (var name in (string[])["areas.csv", "pairs.csv", "units.csv"])
        {
            var sheet = Sheet.Read(Space.PathOf(name));
            Space.Write(name, new Sheet(sheet.Names, [.. sheet.Rows.Reverse()]));
        }

        AssertSame(first.Table, Space.Run($"{Clusters} {Map}").Table);
    }

    [Fact]
    public void PeriodsAreLinkedOnlyOnRequest()
    {
        var alone = Space.Run($"{Years} --smooth pooled");
        Assert.Contains("--period-effects walk links them", alone.Errors);
        Near.Relative(alone.Table.Numbers("estimate")[1] - alone.Table.Numbers("estimate")[0], alone.Table.Numbers("change")[1], 1e-12);

        var walk = Space.Run($"{Years} --smooth pooled {Map}");
        Assert.DoesNotContain("links them", walk.Errors);
        Assert.Equal(walk.Output, Space.Run($"{Years} --smooth pooled {Map} --period-effects walk").Output);
        var estimates = walk.Table.Numbers("estimate");
        Near.Relative(estimates[1] - estimates[0], walk.Table.Numbers("change")[1], 1e-12);
        Assert.All(Space.Run($"{Years} --smooth pooled {Map} --mse none").Table.Texts("change_rmse"), Assert.Empty);
    }

    [Theory]
    [InlineData(Counts)]
    [InlineData(Logit)]
    [InlineData(LogShare)]
    [InlineData(Clusters)]
    public void SelectionDropsNoiseOnEveryScale(string command)
    {
        var random = new Random(2);
        var (rows, units) = (new List<string> { "area,signal,noise,exposure,count,share,share_se,missed,missed_se" }, new List<string>());
        for (int i = 1; i <= 20; i++)
        {
            var signal = random.Normal();
            var chance = Math.Exp(-2.5 + (0.5 * signal) + (0.1 * random.Normal()));
            int[] answers = [.. Enumerable.Range(0, 300).Select(_ => random.NextDouble() < chance ? 1 : 0)];
            var cases = answers.Sum();
            rows.Add(FormattableString.Invariant($"a{i:D2},{signal},{random.Normal()},300,{cases},{cases / 300.0},0.015,{cases},5"));
            units.AddRange(answers.Select((y, k) => $"a{i:D2},{(30 * i) + (k / 10)},{y}"));
        }

        Space.Write("areas.csv", string.Join('\n', rows));
        Space.Write("units.csv", string.Join('\n', units.Prepend("area,cluster,y")));
        var summary = Space.Summary($"{command.Replace("~x", "~signal+noise")} {Map} --select bic").GetProperty("results")[0];
        Assert.Equal(
            ["(Intercept)", "signal"],
            summary.GetProperty("coefficients").EnumerateArray().Select(term => term.GetProperty("name").GetString()));
    }

    [Fact]
    public void TotalsAreSizesTimesPrevalencesAndCanBeBenchmarked()
    {
        Space.Write("areas.csv", Workspace.Answers("bayes-areas.csv").With("exposure", (cell, _) => cell + "00"));
        var sizes = Sheet.Read(Space.PathOf("areas.csv")).Numbers("exposure");
        var command = $"{Clusters} {Map} --size exposure";
        var (means, totals) = (Space.Run(command).Table, Space.Run($"{command} --target total").Table);
        Near.Relative([.. means.Numbers("upper").Zip(sizes, (end, size) => end * size)], totals.Numbers("upper"), 1e-12);

        var overall = Sheet.Read(Space.PathOf("units.csv")).Numbers("y").Average();
        var moved = Space.Run($"{command} --target total --benchmark ratio").Table;
        Near.Relative(overall * sizes.Sum(), moved.Numbers("estimate").Sum(), 1e-9);
    }

    [Fact]
    public void AnAreaThatIsCountedWholeHasItsOwnShare()
    {
        Space.Write("areas.csv", Workspace.Answers("bayes-areas.csv").With("exposure", (_, row) => row == 0 ? "60" : "5000"));
        var result = Space.Run($"{Clusters} --size exposure").Table;
        var answers = Sheet.Read(Space.PathOf("units.csv")).Where("area", "a01").Numbers("y");
        Near.Absolute(answers.Average(), result.Numbers("estimate")[0], 1e-12);
        Assert.Equal(0, result.Numbers("mse")[0]);
        Assert.All(result.Numbers("mse")[1..], mse => Assert.True(mse > 1e-5));
    }

    [Fact]
    public void SubpopulationsAndHeadcountsAreCountsToo()
    {
        var units = Sheet.Read(Space.PathOf("units.csv"));
        var inside = Space.Run($"{Clusters} --where 'unit < 7'").Table;
        var whole = Space.Run(Clusters).Table;

        Space.Write("units.csv", units.With("y", (cell, k) => k % 10 < 7 ? cell : ""));
        AssertSame(Space.Run(Clusters).Table, inside);
        Space.Write("units.csv", units.With("y", (cell, k) => cell == "1" ? "50" : $"{200 + k}"));
        AssertSame(whole, Space.Run($"{Clusters} --indicator headcount --poverty-line 100").Table);
        Space.Run(Clusters).Refuses("all 0 or 1");
    }

    [Fact]
    public void SampleSizesAloneMakeBinomialCounts()
    {
        const string Command = Years + " --family binomial --period-effects fixed";
        AssertSame(Space.Run(Command).Table, Space.Run(Command.Replace("--effective-size", "--sample-size")).Table, "estimate", "mse");
    }

    [Fact]
    public void TheReportChecksTheBinomialModel()
    {
        var summary = Space.Summary($"{Clusters} {Map} --report ~/r.html").GetProperty("results")[0];
        Assert.InRange(summary.GetProperty("diagnostics").GetProperty("residual_normality_p").GetDouble(), 0.01, 1);
        Assert.InRange(summary.GetProperty("parameters").GetProperty("posterior_predictive_p").GetDouble(), 0.05, 0.95);
        Assert.Contains("overdispersion", File.ReadAllText(Space.PathOf("r.html")));
    }

    [Fact]
    public void IslandsAndOneSidedWeightsAreReported()
    {
        var errors = Space.Run($"{Normal} {Map}").Errors;
        Assert.Contains("area 'a20' no neighbour is given", errors);
        Assert.DoesNotContain("one weight both ways", errors);
        Space.Change("pairs.csv", "weight", 0, "7");
        Assert.Contains("one weight both ways", Space.Run($"{Normal} {Map}").Errors);
    }

    [Theory]
    [InlineData(Normal + " --prior pc:1,1", "pc:u,alpha")]
    [InlineData(Normal + " --prior pc:0,0.1", "pc:u,alpha")]
    [InlineData(Clusters + " --link log", "can only be logit")]
    [InlineData(Normal + " --family binomial", "needs proportions")]
    [InlineData(Table + " --formula cbind(count,exposure)~x --family poisson " + Map, "one variance")]
    [InlineData(Table + " --formula cbind(count,exposure)~x --family poisson --select aic", "one set for all")]
    public void WhatHasNoMeaningIsRefused(string command, string words) => Space.Run(command).Refuses(words);

    [Fact]
    public void AFlatPriorNeedsAreasAndNotOnlyPeriods()
    {
        var panel = Workspace.Answers("bayes-panel.csv");
        Space.Write("panel.csv", new Sheet(panel.Names, panel.Rows[..5]));
        const string Command = Hb + " --areas ~/panel.csv --period year --formula share~1 --variance n --period-effects walk";
        Space.Run($"{Command} --prior uniform-sd").Refuses("improper", "at least 3", "there are 2");
        Assert.Equal(5, Space.Run(Command).Table.Numbers("rmse").Count(rmse => rmse > 0));
    }
}
