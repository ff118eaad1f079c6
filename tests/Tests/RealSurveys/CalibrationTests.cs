using static SaeFast.Tests.Workspace;

namespace SaeFast.Tests.RealSurveys;

public class CalibrationTests : CommandTests
{
    private const string Direct = Units + " --strata type --fpc fpc --formula score~1 --method direct";
    private const string Register = Direct + " --population ~/population.csv";

    public static MatrixTheoryData<CalibrationDistance, bool> Distances => new(Enum.GetValues<CalibrationDistance>(), [false, true]);

    /// <summary>A ratio F(x′λ) that meets the totals is the least distance, since that is convex.</summary>
    [Theory]
    [MemberData(nameof(Distances))]
    public void TheWeightsMeetTheTotalsAndHaveTheDistancesForm(CalibrationDistance distance, bool isBounded)
    {
        const double Lower = 0.925, Upper = 1.075;
        for (int seed = 0; seed < 20; seed++)
        {
            var sample = new StagedSample(seed, psus: 5);
            var (design, calibration) = (sample.Design(), sample.Calibration(sample.Design(), distance, isBounded ? (Lower, Upper) : null));
            var weights = design.Calibrated(calibration).GetWeights();
            Near.Relative(calibration.Totals!, [.. sample.Totals(weights).Values], 1e-9);
            double[] ratios = [.. weights.Zip(design.GetWeights(), (after, before) => after / before)];
            Assert.All(ratios, ratio => Assert.InRange(ratio, isBounded ? Lower - 1e-12 : 0, isBounded ? Upper + 1e-12 : 2));
            double Link(double ratio) => distance == CalibrationDistance.Linear ? ratio
                : Math.Log(isBounded ? (ratio - Lower) / (Upper - ratio) : ratio);
            var free = sample.Column(k => k).Where(k => sample.Groups[k] == 0 && ratios[k] is > Lower + 1e-4 and < Upper - 1e-4).ToArray();
            double[] slopes = [.. free[1..].Select(k => (Link(ratios[k]) - Link(ratios[free[0]])) / (sample.X[k] - sample.X[free[0]]))];
            Near.Relative([.. slopes.Select(_ => slopes[0])], slopes, 1e-5);
        }
    }

    [Fact]
    public void RakingFindsWeightsOnAFarScale()
    {
        var sample = new StagedSample(1, psus: 5);
        var calibration = sample.Calibration(sample.Design(), CalibrationDistance.Raking);
        var tiny = sample.Design().RescaledTo(1e-3, sample.Areas);
        Near.Relative(sample.Design().Calibrated(calibration).GetWeights(), tiny.Calibrated(calibration).GetWeights(), 1e-8);
    }

    [Theory]
    [InlineData("meals,297533\ntypeM,1018\n(Intercept),6194\ntypeH,755")]
    [InlineData("factor(type)E,4421\nfactor(type)H,755\nfactor(type)M,1018\nmeals,297533")]
    public void TotalsAreMatchedByNameAndAreThoseOfTheRegister(string totals)
    {
        Space.Write("t.csv", $"term,total\n{totals}");
        const string Command = Register + " --calibrate type+meals";
        AssertSame(Space.Run(Command).Table, Space.Run($"{Command} --totals ~/t.csv").Table);
    }

    [Fact]
    public void PostStrataThatAreTheStrataChangeNothing() =>
        Near.RelativeOrMissing(
            Space.Run(Register).Table.Numbers("mse"), Space.Run($"{Register} --calibrate ~type").Table.Numbers("mse"), 1e-5);

    [Fact]
    public void TheWrittenWeightsGiveTheSameEstimatesAndLoseNothing()
    {
        var made = Space.Run($"{Register} --calibrate ~meals*type --calibration raking --weights-out ~/w.csv").Table;
        var (before, written) = (Sheet.Schools("sample.csv"), Sheet.Read(Space.PathOf("w.csv")));
        Assert.Equal([.. before.Names.Select(name => name == "weight" ? "design_weight" : name), "weight"], written.Names);
        Assert.Equal(before.Rows, written.Rows.Select(row => row[..^1]));
        var declared = Space.Run($"{Register.Replace("sample.csv", "w.csv")} --calibrated-on ~meals*type").Table;
        AssertSame(made, declared, "estimate");
        Near.RelativeOrMissing(made.Numbers("rmse"), declared.Numbers("rmse"), 0.02);
    }

    [Theory]
    [InlineData("(Intercept),6194\ntypeH,755\ntypeM,1018", "type+meals", "no total for 'meals'")]
    [InlineData("typeH,755\ntypeM,1018", "type", "no total for '(Intercept)'")]
    [InlineData("(Intercept),6194\ntypeH,755\ntypeH,1018", "type", "listed twice")]
    [InlineData("(Intercept),6194\ntypeH,755\ntypeM,1018\ntypeX,9", "type", "no unit at this level")]
    [InlineData("(Intercept),6194\ntypeE,4000\ntypeH,755\ntypeM,1018", "type", "add up to 5773")]
    [InlineData("(Intercept),6194\nmeals,297533\nI(2*meals),1", "meals+I(2*meals)", "'I(2*meals)' follows from the other terms")]
    [InlineData("(Intercept),6194\ntypeH,1500\ntypeM,1018", "type --bounds 0.8,1.2", "'typeH' (1500, where 604 to 906 can be reached)")]
    [InlineData("(Intercept),5500\ntypeH,900\ntypeM,1200", "type --bounds 0.8,1.2", "'(Intercept)'", "together", "--bounds")]
    [InlineData("(Intercept),6194\nmeals,700000", "meals --calibration raking", "No positive weights", "'meals'")]
    public void TotalsAtFaultAreNamed(string totals, string terms, params string[] words)
    {
        Space.Write("t.csv", $"term,total\n{totals}");
        Space.Run($"{Direct} --totals ~/t.csv --calibrate {terms}").Refuses(words);
    }

    [Fact]
    public void NegativeWeightsAreReportedAndCanBeReadAgain()
    {
        Space.Write("t.csv", "term,total\n(Intercept),6194\nmeals,520000");
        var errors = Space.Run($"{Direct} --totals ~/t.csv --calibrate meals --weights-out ~/w.csv").Errors;
        var negative = Sheet.Read(Space.PathOf("w.csv")).Numbers("weight").Count(weight => weight < 0);
        Assert.Contains($"makes {negative} of the weights negative", errors);
        Space.Run(Direct.Replace("sample.csv", "w.csv")).Refuses("--calibrated-on");
        Assert.Equal(0, Space.Run($"{Direct.Replace("sample.csv", "w.csv")} --calibrated-on meals").Status);
    }

    /// <summary>Near its limit, linear calibration of a replicate would give weights of both signs, which can cancel.</summary>
    [Fact]
    public void TheBootstrapsErrorStaysWithinTheAnswersRange()
    {
        Space.Write("t.csv", "term,total\n(Intercept),6194\nmeals,400000");
        var outcome = Space.Run($"{Direct} --totals ~/t.csv --calibrate meals --mse bootstrap --replicates 5000");
        Assert.DoesNotContain("negative", outcome.Errors);
        Assert.All(outcome.Table.Numbers("rmse").Where(double.IsFinite), rmse => Assert.InRange(rmse, 0, 200));
    }

    /// <summary>The total of all areas' GREG estimates is that of linear calibration.</summary>
    [Fact]
    public void GregCountsTheNegativeWeightsThatCalibrationGives()
    {
        var population = Sheet.Schools("population.csv");
        Space.Write("population.csv", population.With("meals", (meals, _) => $"{int.Parse(meals, null) + 35}"));
        _ = Space.Run($"{Register} --calibrate meals --weights-out ~/w.csv").Table;
        var negative = Sheet.Read(Space.PathOf("w.csv")).Numbers("weight").Count(weight => weight < 0);
        var greg = Space.Summary($"{Units} --population ~/population.csv --formula score~meals --method greg");
        Assert.InRange(negative, 1, 100);
        Assert.Equal(negative, greg.GetProperty("results")[0].GetProperty("parameters").GetProperty("negative_weights").GetDouble());
        Assert.Contains($"negative weights: for {negative} units", greg.GetProperty("warnings").ToString());
    }

    [Theory]
    [InlineData("direct,fh,composite-two-step,greg")]
    [InlineData("direct,composite-two-step,greg --mse bootstrap --replicates 20")]
    public void NeitherTheRowsOrderNorACovariatesZeroChangesAResult(string methods)
    {
        var command = $"{Units} --strata type --fpc fpc --population ~/population.csv --formula score~ell "
            + $"--method {methods} --calibrate meals";
        var before = Space.Run(command).Table;
        foreach (var name in (string[])["sample.csv", "population.csv"])
        {
            var sheet = Sheet.Schools(name).With("meals", (meals, _) => $"{int.Parse(meals, null) + 100_000}");
            Space.Write(name, new Sheet(sheet.Names, [.. sheet.Rows.Reverse()]));
        }

        Near.RelativeOrMissing(before.Numbers("rmse"), Space.Run(command).Table.Numbers("rmse"), 1e-7);
    }
}
