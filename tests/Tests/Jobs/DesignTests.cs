namespace SaeFast.Tests.Jobs;

public class DesignTests : CommandTests
{
    private const string Stratify = "stratify ~/population.csv --x score";
    private const string Allocate = "allocate ~/strata.csv --stratum code --size size";
    private const string Clusters = "two-stage --clusters 100 --cluster-size 20 --cluster-cost 16 --unit-cost 2";

    public DesignTests() => Space.Write(
        "strata.csv",
        "code,size,sd,mean,sd2,mean2,cost,region\n03,50,4,10,1,3,2,n\n01,50,4,9,2,1,3,s\n02,300,1,-2,5,8,5,n\n04,90,0,6,1,2,1,s\n");

    [Fact]
    public void StrataFeedAnAllocationThatAgrees()
    {
        var strata = Space.Run($"{Stratify} --strata-count 4 --cv 0.01 --by type").Table;
        Assert.Equal(["E", "H", "M"], strata.Texts("type").Distinct());
        Assert.All(strata.Texts("proven"), proven => Assert.Equal("true", proven));
        Space.Write("strata.csv", strata);
        var allocation = Space.Run(
            "allocate ~/strata.csv --stratum type,stratum --size size --sd sd --mean mean --rule multivariate --by type --cv 0.01").Table;
        Assert.Equal(strata.Numbers("n"), allocation.Numbers("n"));
        Near.Relative(strata.Numbers("total_cv"), allocation.Numbers("group_cv"), 1e-12);
    }

    [Fact]
    public void ARangeGivesALineForEachCount()
    {
        var table = Space.Run($"{Stratify} --strata-count 3..6 --cv 0.003").Table;
        Assert.Equal(["strata_count", "n", "cv", "bound", "proven"], table.Names);
        Assert.Equal([3, 4, 5, 6], table.Numbers("strata_count"));
        var design = Space.Summary($"{Stratify} --strata-count 5 --cv 0.003").GetProperty("designs")[0];
        Assert.All((string[])["n", "cv", "bound"], name => Assert.Equal(table.Numbers(name)[2], design.GetProperty(name).GetDouble()));
        Assert.True(design.GetProperty("proven").GetBoolean());
    }

    [Fact]
    public void TheAssignedFrameKeepsEveryCellAsTyped()
    {
        Space.Write("frame.csv", "id;x;note\n007;1,50;NA\n008;90;=1+1\n009;2;\n010;80;a,b\n");
        Assert.Equal([2, 2], Space.Run("stratify ~/frame.csv --x x --strata-count 2 --n 4 --assign ~/out.csv").Table.Numbers("size"));
        Assert.Equal(
            "id,x,note,stratum\n007,\"1,50\",NA,1\n008,90,'=1+1,2\n009,2,,1\n010,80,\"a,b\",2\n",
            File.ReadAllText(Space.PathOf("out.csv")));
        Space.Run("stratify ~/out.csv --x x --strata-count 2 --n 4 --assign ~/again.csv").Refuses("'stratum' already");
    }

    [Fact]
    public void AssignedStrataFollowEachGroupsDesign()
    {
        var strata = Space.Run($"{Stratify} --strata-count 3 --n 30 --by type --assign ~/out.csv").Table;
        var frame = Sheet.Read(Space.PathOf("out.csv"));
        var counts = frame.Texts("type").Zip(frame.Texts("stratum")).CountBy(pair => pair).ToDictionary();
        Assert.Equal(strata.Numbers("size"), strata.Texts("type").Zip(strata.Texts("stratum")).Select(pair => (double)counts[pair]));
    }

    [Theory]
    [InlineData("7", "--cv 0.01", 1, 1, "a census, in 1 stratum")]
    [InlineData("1 20 300", "--cv 0.01 --take-all", 1, 3, "a census, in 1 stratum")]
    [InlineData("100 101 102 103 104", "--cv 0.01", 1, 2, "a sample of 2 of its 5 units")]
    [InlineData("1 1 1 1 90 90 90", "--cv 0.01", 2, 4, "a sample of 4 of its 7 units, in 2 strata")]
    [InlineData("1 2 3 4 5 6 7", "--n 8", 3, 7, "fewer than 8 units, so it gets a census")]
    [InlineData("1 2 3 4 9 9 9 9 9 9", "--n 6 --take-all", 2, 8, "does not fit into a sample of 6")]
    [InlineData("0 0 0 0 0 0", "--cv 0.01", 1, 2, "total is zero")]
    [InlineData("-5 -3 -1 0 1 3 5", "--cv 0.01 --method simplex", 3, 7, "total is zero")]
    public void ASmallGroupGetsTheBestDesignThatItCanHave(string values, string goal, int strata, int n, string words)
    {
        var large = string.Concat(Enumerable.Range(1, 60).Select(k => $"large,{k * k}\n"));
        Space.Write("large.csv", $"group,x\n{large}");
        Space.Write("frame.csv", $"group,x\n{large}{string.Concat(values.Split(' ').Select(value => $"small,{value}\n"))}");
        var options = $"--x x --by group --strata-count 3 {goal}";
        var outcome = Space.Run($"stratify ~/frame.csv {options} --assign ~/assigned.csv --report ~/report.html --summary ~/summary.json");
        var small = outcome.Table.Where("group", "small");
        Assert.Equal((strata, n), (small.Rows.Length, (int)small.Numbers("n").Sum()));
        Assert.Contains(outcome.Errors.Split('\n'), line => line.Contains("group 'small'") && line.Contains(words));
        Assert.Equal(Space.Run($"stratify ~/large.csv {options}").Table.Rows, outcome.Table.Where("group", "large").Rows);

        Space.Write("plan.csv", outcome.Output);
        var drawn = Space.Run("sample ~/assigned.csv --design stratified --allocation ~/plan.csv").Table.Where("group", "small");
        Near.Relative(values.Split(' ').Length, drawn.Numbers("weight").Sum(), 1e-12);
    }

    [Fact]
    public void ARangeStopsAtTheMostStrataThatAGroupCanHave()
    {
        Space.Write("frame.csv", $"group,x\n{string.Concat(Enumerable.Range(1, 30).Select(k => $"{(k > 6 ? "a" : "b")},{k * k}\n"))}");
        var table = Space.Run("stratify ~/frame.csv --x x --by group --strata-count 2..5 --cv 0.05").Table;
        Assert.Equal([2, 3, 4, 5, 2, 3], table.Numbers("strata_count"));
    }

    [Fact]
    public void AFrameOfOneColumnHidesNoMissingSize()
    {
        const string Command = "stratify ~/frame.csv --x x --strata-count 2 --n 4";
        Space.Write("frame.csv", "x\n1,5\n2,5\n\n30,25\n40\n\n");
        Assert.Equal([1.5, 30.25], Space.Run(Command).Table.Numbers("lower"));
        Assert.Contains("row 4: empty rows are skipped", Space.Run(Command).Errors);
        Space.Write("frame.csv", "x\n1\n2\n30\n40\n\n");
        Assert.Empty(Space.Run(Command).Errors);
        Space.Write("frame.csv", "x\n1\n2\n\"\"\n30\n40\n");
        Space.Run(Command).Refuses("row 4", "needs a size");
    }

    [Theory]
    [InlineData("1 1 1 2 2 3", "--strata-count 3 --cv 0.1", "3 strata", "most is 2")]
    [InlineData("1 2 3 4 9 9 9", "--strata-count 3 --n 6 --take-all", "sample of 6", "at least 7")]
    [InlineData("1 2 3 4", "--strata-count 2 --n 5", "sample of 5", "4 units")]
    [InlineData("1 2 50 60 70 80", "--strata-count 2 --n 4 --take-all --method geometric", "rule's strata", "at least 6")]
    [InlineData("0 0 0 0", "--strata-count 1 --cv 0.1", "total is zero")]
    [InlineData("0.1 0.2 -0.3 0", "--strata-count 2 --cv 0.1", "total is zero")]
    [InlineData("5", "--strata-count 1 --cv 0.1", "one unit")]
    [InlineData("1 NA 3 4", "--strata-count 2 --cv 0.1", "row 3", "value 'NA'")]
    [InlineData("-1 2 3 4", "--strata-count 2 --cv 0.1 --method geometric", "0 or more")]
    [InlineData("1 2 3 4", "--strata-count 2 --cv 5", "0.05 for 5%")]
    [InlineData("1 2 3 4", "--strata-count 2", "--cv or --n")]
    [InlineData("1 2 3 4", "--strata-count 3..2 --n 4", "range")]
    [InlineData("1 2 3 4", "--strata-count 1..2 --n 4 --assign ~/a.csv", "not a range")]
    [InlineData("1 2 3 4", "--strata-count 2 --n 4 --assign ~/frame.csv", "also an input")]
    [InlineData("1 2 3 4", "--strata-count 2 --n 4 --classes 9", "cum-sqrt-f")]
    [InlineData("1 1 3 4", "--strata-count 2 --n 3 --by x", "group '1'", "at least 4")]
    public void AnImpossibleStratificationIsRefused(string values, string options, params string[] words)
    {
        Space.Write("frame.csv", $"x\n{values.Replace(' ', '\n')}\n");
        Space.Run($"stratify ~/frame.csv --x x {options}").Refuses(words);
    }

    [Theory]
    [InlineData("--rule neyman --sd sd --n 7", "sample of 7", "8")]
    [InlineData("--rule equal --n 491", "491", "490")]
    [InlineData("--rule equal --budget 21 --cost cost", "21", "22")]
    [InlineData("--rule neyman --sd sd --mean mean --cv 0.01 --max 10", "0.01 cannot be reached", "gives 0.1381")]
    [InlineData("--rule multivariate --sd sd --mean mean --cv 0.01 --max 10 --by region", "for 'mean' in")]
    [InlineData("--rule neyman --sd sd --cv 0.1", "--mean")]
    [InlineData("--rule neyman --budget 100", "--cost")]
    [InlineData("--rule neyman --n 50 --priority 1", "area-direct")]
    [InlineData("--rule neyman --n 50 --sd sd,sd2", "multivariate")]
    [InlineData("--rule neyman --n 50 --sd mean", "row 4 (stratum '02')", "value '-2'")]
    [InlineData("--rule neyman --n 50 --cost sd", "row 5", "positive")]
    [InlineData("--rule neyman --n 50 --min 5 --max 4", "--max is below --min")]
    [InlineData("--rule area-composite --n 50", "--variance-ratio")]
    [InlineData("--rule multivariate --n 50", "needs --cv")]
    [InlineData("--rule multivariate --sd sd,sd2 --mean mean --cv 0.1", "as many columns")]
    [InlineData("--rule multivariate --sd sd,sd2 --mean mean,mean2 --cv 0.1,0.1,0.1", "one for each")]
    public void AnImpossibleAllocationIsRefused(string options, params string[] words) => Space.Run($"{Allocate} {options}").Refuses(words);

    [Theory]
    [InlineData("code", "03", "twice, first in row 2")]
    [InlineData("size", "", "needs a size")]
    [InlineData("size", "-4", "value '-4'")]
    [InlineData("mean", "-20.8", "total is zero")]
    public void ABadStratumIsNamed(string column, string value, string words)
    {
        Space.Change("strata.csv", "mean", 2, "0");
        Space.Change("strata.csv", column, 1, value);
        Space.Run($"{Allocate} --rule neyman --sd sd --mean mean --cv 0.1").Refuses("strata.csv", words);
    }

    [Fact]
    public void RowOrderDoesNotBreakTies()
    {
        var table = Space.Run($"{Allocate} --rule equal --n 41").Table;
        Assert.Equal([("03", 10.0), ("01", 11), ("02", 10), ("04", 10)], table.Texts("code").Zip(table.Numbers("n")));
        Near.Relative(Math.Sqrt((1.0 / 10) - (1.0 / 50)), table.Numbers("se_per_sd")[0], 1e-14);
    }

    [Fact]
    public void EachVariableMeetsItsLimitInEachGroup()
    {
        var table = Space.Run(
            $"{Allocate} --rule multivariate --sd sd,sd2 --mean mean,mean2 --by region --cv 0.5,0.2 --national-cv 0.06 --cost cost").Table;
        Assert.InRange(table.Numbers("group_cv:mean").Max(), 0.4, 0.5);
        Assert.InRange(table.Numbers("group_cv:mean2").Max(), 0, 0.2);
        Assert.InRange(table.Numbers("national_cv:mean2")[0], 0.059, 0.06);
        var (n, size, sd) = (table.Numbers("n"), table.Numbers("size"), Sheet.Read(Space.PathOf("strata.csv")).Numbers("sd2"));
        double[] errors = [.. n.Select((_, h) => sd[h] * Math.Sqrt((1 / n[h]) - (1 / size[h])))];
        Near.Absolute(errors, table.Numbers("se:mean2"), 1e-12);
        var variance = errors.Zip(size, (se, units) => Math.Pow(se * units, 2)).Sum();
        Near.Relative(Math.Sqrt(variance) / 490, table.Numbers("national_se:mean2")[0], 1e-12);
    }

    /// <summary>Areas' means have the variance ω about a known one, and the composite shrinks the mean of each possible sample.</summary>
    [Theory]
    [InlineData(2)]
    [InlineData(5)]
    [InlineData(6)]
    public void TheCompositesErrorIsThatOfAllPossibleSamples(int n)
    {
        const double Ratio = 0.25;
        double[] units = [-4, -3, -1, 0, 2, 6];
        var variance = units.Sum(x => x * x) / (units.Length - 1);
        var direct = Optimization.BruteForce.Samples(units, n).Average(sample => Math.Pow(sample.Average(), 2));
        var least = Enumerable.Range(0, 10_001).Select(k => k / 1e4).Min(w => (w * w * direct) + ((1 - w) * (1 - w) * Ratio * variance));
        Space.Write("strata.csv", $"code,size,sd\na,6,{Sheet.Text(Math.Sqrt(variance))}\n");
        var table = Space.Run($"{Allocate} --sd sd --rule area-composite --variance-ratio 0.25 --n {n}").Table;
        Near.Absolute([Math.Sqrt(direct)], table.Numbers("se"), 1e-12);
        Near.Absolute([Math.Sqrt(least)], table.Numbers("composite_se"), 1e-7);
    }

    [Fact]
    public void AStratumThatIsLeftOutIsNamed()
    {
        const string Command = $"{Allocate} --rule neyman --sd sd --n 40";
        Assert.Contains("get no sample: '04'", Space.Run($"{Command} --min 0").Errors);
        Assert.Equal("", Space.Run(Command).Errors);
    }

    [Fact]
    public void TwoStageListsTheBestBeforeItsRivals()
    {
        var table = Space.Run($"{Clusters} --between 1 --within 9 --budget 2000").Table;
        Assert.Equal(["real-optimum", "best", "rival"], table.Texts("design").Distinct());
        Assert.All(table.Where("design", "rival").Numbers("variance_ratio"), ratio => Assert.InRange(ratio, 1, 10));
        Space.Run($"{Clusters} --between 1 --within 9 --budget 30").Refuses("30", "36");
        Space.Run($"{Clusters} --between 0 --within 0 --budget 300").Refuses("zero");
    }
}
