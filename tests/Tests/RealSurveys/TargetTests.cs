using SaeFast.Jobs;
using static SaeFast.Tests.Workspace;

namespace SaeFast.Tests.RealSurveys;

/// <summary>Subpopulations, ratios, design effects and groups of areas.</summary>
public class TargetTests : SurveyTests
{
    private const string Direct = Schools + " --formula score~1 --method direct";

    private static readonly string Labour = Repository.PathOf("examples", "labour");

    private static readonly string Force = $"estimate --survey \"{Labour}/survey.csv\" --strata region --cluster district,household "
        + $"--fpc districts,households --calibrate sex+age_group+region --totals \"{Labour}/totals.csv\" "
        + $"--areas \"{Labour}/municipalities.csv\" --area municipality --size people";

    public static TheoryData<string> AreaLevelMethods =>
    [
        .. Method.All.Where(method => method.Options.Contains(EstimateOption.Smooth)).Select(method => method.Name),
        "direct", "fh --transform logit", "fh --benchmark ratio",
    ];

    [Theory]
    [MemberData(nameof(AreaLevelMethods))]
    public void ARatioToAnIndicatorIsTheMeanInItsSubpopulation(string method)
    {
        var sample = Sheet.Schools("sample.csv");
        Space.Write("sample.csv", new Sheet([.. sample.Names, "poor", "both"], [.. sample.Rows
            .Zip(sample.Numbers("meals"), sample.Numbers("award"))
            .Select(own => (string[])[.. own.First, own.Second > 20 ? "yes" : "no", own.Second > 20 ? $"{own.Third}" : "0"])]));
        var command = $"{Schools} --formula both~ell --method {method}";
        var (within, ratio) = (Space.Run($"{command} --where 'meals > 20'").Table, Space.Run($"{command} --denominator poor").Table);
        Near.RelativeOrMissing(within.Numbers("estimate"), ratio.Numbers("estimate"), 1e-7);
        Near.RelativeOrMissing(within.Numbers("rmse"), ratio.Numbers("rmse"), 1e-7);
    }

    [Fact]
    public void AJointModelTakesASubpopulationAndADenominator()
    {
        const string Joint = Schools + " --formula cbind(score,award)~ell --method fh --where meals>10";
        Space.Write("sample.csv", Sheet.Schools("sample.csv").With("score_prev", (_, _) => "4"));
        var (means, ratios) = (Space.Run(Joint).Table, Space.Run($"{Joint} --denominator score_prev").Table);
        Near.Relative([.. means.Numbers("estimate").Select(mean => mean / 4)], ratios.Numbers("estimate"), 1e-5);
    }

    [Theory]
    [InlineData("meals >= 46 & award == 1", "!(meals < 46 | award != TRUE)")]
    [InlineData("type != 'E'", "type %in% c('H', 'M')")]
    [InlineData("award", "award %in% c(1, 2) && abs(score) > 0")]
    public void ConditionsThatSayTheSameGiveTheSame(string one, string other) =>
        Assert.Equal(Space.Run($"{Direct} --where \"{one}\"").Table.ToString(), Space.Run($"{Direct} --where \"{other}\"").Output);

    [Theory]
    [InlineData("--where 'meals = 3'", "--where", "such as ==")]
    [InlineData("--where meals", "true or false")]
    [InlineData("--where 'meals > 100'", "No unit")]
    [InlineData("--where 'type == E'", "no column 'E'")]
    [InlineData("--where 'type > 1'", "in quotes")]
    [InlineData("--denominator nothing", "--denominator")]
    public void ATargetThatMakesNoSenseIsRefused(string options, params string[] words) => Space.Run($"{Direct} {options}").Refuses(words);

    [Fact]
    public void WithoutItsSizeATotalIsThatOfAnswersThatAreZeroOutside() => AssertSame(
        Space.Run($"{Schools} --formula 'I(score * (meals > 40)) ~ ell' --method direct,ht,fh --target total").Table,
        Space.Run($"{Schools} --formula score~ell --where meals>40 --method direct,ht,fh --target total").Table, "estimate", "mse");

    [Theory]
    [InlineData("--population ~/population.csv")]
    [InlineData("--areas ~/a.csv --size all --subpopulation-size own")]
    [InlineData("--areas ~/a.csv --size own")]
    public void WithItsSizeATotalIsTheMeanTimesThat(string sizes)
    {
        var schools = Sheet.Schools("population.csv");
        var counts = schools.Texts("county").Zip(schools.Texts("type")).GroupBy(own => own.First, own => own.Second)
            .OrderBy(county => county.Key, StringComparer.Ordinal)
            .Select(own => (own.Key, All: own.Count(), Own: own.Count(type => type != "E")));
        Space.Write("a.csv", string.Join('\n', counts.Select(own => $"{own.Key},{own.All},{own.Own}").Prepend("county,all,own")));
        double[] Estimates(string target) =>
            Space.Run($"{Units} {sizes} --formula score~1 --where \"type != 'E'\" --method fh --target {target}").Table.Numbers("estimate");
        Near.Relative([.. Estimates("mean").Zip(counts, (mean, own) => mean * own.Own)], Estimates("total"), 1e-12);
    }

    [Fact]
    public void ASubpopulationKeepsThePovertyLineOfAll()
    {
        double Line(string where) => Space.Summary($"{Direct} --indicator headcount --poverty-line 90% {where}")
            .GetProperty("results")[0].GetProperty("parameters").GetProperty("poverty_line").GetDouble();
        Assert.Equal(Line(""), Line("--where meals>60"));
    }

    [Theory]
    [InlineData("--formula score~1")]
    [InlineData("--formula score~1 --denominator score_prev --where meals>30")]
    [InlineData("--formula score~1 --indicator gini,headcount --poverty-line 90%")]
    [InlineData("--formula score~1 --target total --mse bootstrap --replicates 20")]
    public void AGroupHasItsOwnDirectEstimate(string target)
    {
        var counties = Sheet.Schools("counties.csv");
        Space.Write("counties.csv", counties.With("ell", (_, row) => counties.Texts("county")[row][0] < 'S' ? "early" : "late"));
        var grouped = Space.Run($"{Schools} {target} --method direct --aggregate ell,all").Table;
        Assert.Equal(["", "ell", "all"], grouped.Texts("aggregate").Distinct());
        Space.Write("sample.csv", Sheet.Schools("sample.csv").With("county", (county, _) => county[0] < 'S' ? "early" : "late"));
        var late = counties.Numbers("schools").Where((_, row) => counties.Texts("county")[row][0] >= 'S').Sum();
        Space.Write("counties.csv", $"county,schools\nearly,{6194 - late}\nlate,{late}");
        AssertSame(Space.Run($"{Schools} {target} --method direct").Table, grouped.Where("aggregate", "ell"));
    }

    [Fact]
    public void GroupsOfATableWeighBySizeWithinEachPeriod()
    {
        Space.Write("t.csv", "area,year,y,v,size\na,1,1,1,10\nb,1,5,2,30\na,2,2,1,10\nb,2,2,1,10");
        var all = Space.Run("estimate --areas ~/t.csv --area area --period year --variance v --size size --formula y~1 --method direct "
            + "--aggregate all").Table.Where("area", "all");
        Assert.Equal(["1", "2"], all.Texts("year"));
        Near.Relative([4, 2, 19 / 16.0, 0.5], [.. all.Numbers("estimate"), .. all.Numbers("mse")], 1e-12);
    }

    [Fact]
    public void TheDesignEffectLeavesOutTheCorrectionForWeightsOnAnotherScale()
    {
        FormattableString[] rows = [$"a,1,1,10,1", $"a,3,1,10,1", $"a,5,2,10,1", $"a,7,2,10,1"];
        Sheet With(string weight) =>
            Estimate("area,y,psu,w,one", rows, $"--formula y~1 --method direct --cluster psu --weight {weight}").Table;
        Near.Relative([2.4 / 0.9, 2.4], [With("w").Numbers("deff")[0], With("one").Numbers("deff")[0]], 1e-12);
        Near.Relative(4 / 2.4, With("one").Numbers("n_effective")[0], 1e-12);
    }

    [Fact]
    public void EffectiveSizesGiveAProportionItsVariance()
    {
        var counts = Workspace.Answers("counts.csv");
        Space.Write("t.csv", counts);
        Sheet With(string options) => Space.Run($"estimate --areas ~/t.csv --area area --formula share~x {options}").Table;
        foreach (var method in (string[])["direct", "fh", "fh --transform logit"])
        {
            AssertSame(With($"--method {method} --variance v"), With($"--method {method} --effective-size n"), "estimate", "mse");
        }

        Assert.Equal(counts.Numbers("n"), With("--method direct --effective-size n").Numbers("n_effective"));
        Space.Change("t.csv", "share", 0, "0");
        var ends = With("--method direct,fh --transform logit --effective-size n").Numbers("upper");
        Assert.All(ends[..2], upper => Assert.InRange(upper, 0.03, 0.3));
    }

    [Fact]
    public void TheLabourForceSurveyGivesRatesNearTheTruth()
    {
        var truth = Sheet.Read($"{Labour}/municipalities.csv").Numbers("true_rate");
        var result = Space.Run($"{Force} --where \"status != 'inactive'\" --formula \"I(status == 'unemployed') ~ log(claimants)\" "
            + "--method direct,fh --transform logit").Table;
        double Error(Sheet rows) =>
            Math.Sqrt(rows.Numbers("estimate").Zip(truth, (a, b) => (a - b) * (a - b)).Where(double.IsFinite).Average());
        var model = result.Where("method", "fh");
        Assert.InRange(Error(model) / Error(result.Where("method", "direct")), 0.2, 0.6);
        Assert.InRange(truth.Where((rate, i) => model.Numbers("lower")[i] <= rate && rate <= model.Numbers("upper")[i]).Count(), 36, 40);
    }
}
