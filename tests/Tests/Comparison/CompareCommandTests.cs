namespace SaeFast.Tests.Comparison;

/// <summary>--compare on the schools.</summary>
public class CompareCommandTests : CommandTests
{
    private const string Register = Workspace.Units + " --strata type --fpc fpc --population ~/population.csv";
    private const string Four = Workspace.Model + " --method direct,ht,fh,eblup";

    private static readonly string[] Squares = ["mse", "mse_se", "gap", "gap_se"];

    [Fact]
    public void TheTableHoldsTheTrueErrorsAndSaysWhatCannotBeToldApart()
    {
        var outcome = Space.Run($"{Four} --compare --compare-out ~/table.csv");
        var (result, table) = (outcome.Table, Sheet.Read(Space.PathOf("table.csv")));
        var schools = Sheet.Schools("population.csv");
        var truth = schools.Texts("county").Zip(schools.Numbers("score")).ToLookup(school => school.First, school => school.Second);
        Assert.All(table.Texts("method").Index(), method =>
        {
            var own = result.Where("method", method.Item);
            double[] errors = [.. own.Numbers("estimate").Zip(own.Texts("county"), (y, county) => y - truth[county].Average())];
            errors = Array.FindAll(errors, double.IsFinite);
            Assert.Equal(errors.Length, table.Numbers("areas")[method.Index]);
            Near.Absolute(errors.Average(e => e * e), table.Numbers("mse")[method.Index], 2 * table.Numbers("mse_se")[method.Index]);
        });

        Assert.Equal(["worse", "worse", "tied", "best"], table.Texts("verdict"));
        Assert.Contains("cannot tell eblup from fh.", outcome.Errors);
        Assert.Equal(Space.Run(Four).Output, outcome.Output);
    }

    [Fact]
    public void TheSummaryHasTheTable()
    {
        var rows = Space.Summary($"{Four} --compare").GetProperty("comparison").EnumerateArray().ToArray();
        var table = Compared(Four);
        Assert.Equal(table.Texts("verdict"), rows.Select(row => row.GetProperty("verdict").GetString()));
        Assert.All(Squares, name => Assert.Equal(table.Numbers(name), rows.Select(row => row.GetProperty(name).GetDouble())));
        Assert.False(Space.Summary(Four).TryGetProperty("comparison", out _));
    }

    [Theory]
    [InlineData("")]
    [InlineData("--cluster district")]
    public void OnlyTheUnitOfMeasureAndTheSeedChangeIt(string clusters)
    {
        var command = $"{Workspace.Units} {clusters} --areas ~/counties.csv --size schools --formula score~meals --method direct,fh,eblup";
        var (before, random) = (Compared(command), new Random(1));
        void Check(string options, double factor)
        {
            var after = Compared(command + options);
            Assert.All(Squares, name => Near.Relative([.. before.Numbers(name).Select(x => x * factor)], after.Numbers(name), 1e-5));
        }

        Assert.NotEqual(before.Numbers("mse"), Compared($"{command} --seed 2").Numbers("mse"));
        foreach (var name in (string[])["sample.csv", "counties.csv"])
        {
            var sheet = Sheet.Schools(name);
            Space.Write(name, new Sheet(sheet.Names, [.. sheet.Rows.OrderBy(_ => random.Next())]));
        }

        Check(" --threads 1", 1);
        Space.Write("sample.csv", Sheet.Schools("sample.csv").With("score", (cell, _) => $"{cell}e-9"));
        Check("", 1e-18);
    }

    [Fact]
    public void ReplicateWeightsGiveWhatTheirClustersDo()
    {
        // A jackknife of 40 groups of schools, in the order in which the clusters are read from it.
        var sample = Sheet.Schools("sample.csv");
        var weights = sample.Numbers("weight");
        IEnumerable<string> Replicates(int k) =>
            Enumerable.Range(0, 40).Select(r => Sheet.Text(r == 39 - (k % 40) ? 0 : weights[k] * 40 / 39));
        Space.Write("sample.csv", new Sheet(
            [.. sample.Names, "group", .. Enumerable.Range(0, 40).Select(r => $"rep{r:D2}")],
            [.. sample.Rows.Select((row, k) => (string[])[.. row, $"{k % 40:D2}", .. Replicates(k)])]));

        const string Command = Workspace.Units + " --areas ~/counties.csv --size schools --formula score~meals --method direct,eblup";
        var named = Compared($"{Command} --cluster group");
        var read = Compared($"{Command} --replicate-weights rep* --replicate-type jk1");
        var both = Compared($"{Command} --replicate-weights rep* --replicate-type jk1 --cluster group");
        Assert.All(["mse", "gap"], name => Near.Relative(named.Numbers(name), both.Numbers(name), 1e-6));

        // Without the labels each school counts as a degree of freedom where the noise is pooled.
        Near.Absolute(named.Numbers("mse"), read.Numbers("mse"), named.Numbers("mse_se").Min() / 10);
    }

    [Fact]
    public void AreasThatServeTheFitOnlyAreNotScored()
    {
        var schools = Sheet.Schools("population.csv");
        Space.Write("population.csv", new Sheet(schools.Names, [.. schools.Rows.Where(row => row[1] is not ("Kern" or "Orange"))]));
        var table = Compared($"{Register} --formula score~meals --method direct,eblup");
        Assert.Equal([38, 55], table.Numbers("areas"));
        Assert.Equal(["worse", "best"], table.Texts("verdict"));
    }

    [Fact]
    public void EachPeriodOfAnAreaIsScoredAndAModelOfTimeGainsWhereNothingChanges()
    {
        // Three independent samples of the same schools.
        var (schools, random) = (Sheet.Schools("population.csv"), new Random(1));
        string[][] large = [.. schools.Rows.GroupBy(row => row[1]).Where(county => county.Count() > 80).SelectMany(rows => rows)];
        IEnumerable<string[]> Sample(string year) => large.GroupBy(row => row[1])
            .SelectMany(county => county.OrderBy(_ => random.Next()).Take(5), (_, row) => (string[])[.. row, year]);
        Space.Write("years.csv", new Sheet([.. schools.Names, "year"], [.. Sample("1"), .. Sample("2"), .. Sample("3")]));

        var table = Compared("estimate --survey ~/years.csv --area county --period year --formula score~1 --compare-repeats 1");
        Assert.All(table.Numbers("areas"), count => Assert.Equal(3 * large.DistinctBy(row => row[1]).Count(), count));
        Assert.Equal(["worse", "best"], table.Texts("verdict"));
    }

    [Fact]
    public void AGiniIsLeftOutSinceItsDirectEstimateIsBiased()
    {
        const string Command = Workspace.Model + " --method direct,fh --compare --compare-out ~/table.csv --indicator gini";
        Assert.Contains("--compare leaves out score:gini", Space.Run($"{Command},headcount --poverty-line 600").Errors);
        Assert.Equal(["score:headcount"], Sheet.Read(Space.PathOf("table.csv")).Texts("variable").Distinct());
        Space.Run(Command).Refuses("--compare", "biased");
    }

    [Theory]
    [InlineData(Workspace.Model + " --compare-out ~/table.csv", "needs --compare")]
    [InlineData(Workspace.Model + " --compare --method fh", "two or more methods")]
    [InlineData(Workspace.Model + " --compare --compare-folds 1", "--compare-folds")]
    [InlineData("estimate --areas ~/counties.csv --area county --se ell --formula score_prev~meals --compare", "Give --survey")]
    [InlineData("estimate --survey ~/sample.csv --area type --formula score~1 --compare", "needs 4 that have a sample")]
    [InlineData(Workspace.Units + " --cluster type --formula score~1 --compare", "the survey has 3")]
    [InlineData(Register + " --formula I(score<0)~1 --method direct,ht --compare", "whose answers differ")]
    public void WhatCannotBeComparedIsRefused(string command, string words) => Space.Run(command).Refuses(words);

    private Sheet Compared(string command)
    {
        var outcome = Space.Run($"{command} --compare --compare-out ~/table.csv");
        Assert.True(outcome.Status == 0, outcome.Errors);
        return Sheet.Read(Space.PathOf("table.csv"));
    }
}
